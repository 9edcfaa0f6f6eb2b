package transaction

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/structrpc/structrpc/handler"
)

type required struct {
	db   *sql.DB
	opts []Option
}

// Required returns a module that runs each call in a transaction on db, from the Acquire stage on. It commits once
// the method has succeeded and its result is encoded, and before anything is sent.
//
// Given more than once for a method, it makes one transaction, and each option comes from the closest Required that
// has it. Registration fails if their databases differ, or if the method streams or takes an http.ResponseWriter.
func Required(db *sql.DB, opts ...Option) handler.Module {
	return &required{db: db, opts: slices.Clone(opts)}
}

// DB returns the database of the [Required] module that m was given, or nil if it has none.
func DB(m *handler.Method) *sql.DB {
	for _, module := range slices.Backward(m.Modules()) {
		if r, ok := module.(*required); ok {
			return r.db
		}
	}
	return nil
}

// Attach gives every Required of a method the same settings. The first to run begins the transaction; the rest join.
func (r *required) Attach(m *handler.Method, chain *handler.Chain) error {
	if err := r.check(m); err != nil {
		return err
	}
	s := r.settingsFor(m)
	// Two hooks, so that a failed commit is a failed step, whose result and status the handler drops before a retry.
	chain.At(handler.Acquire, s.repeatCall)
	chain.At(handler.Acquire, s.attemptCall)
	return nil
}

func (r *required) settingsFor(m *handler.Method) *settings {
	opts := slices.Clone(r.opts)
	for _, module := range m.Modules() {
		if other, ok := module.(*required); ok {
			opts = append(opts, other.opts...)
		}
	}
	s, _ := newSettings(r.db, opts) // each module reports the mistakes in its own options
	return s
}

// TransactionTimeout tells package idempotency how long a call of m may wait for a duplicate. Zero is no limit.
func (r *required) TransactionTimeout(m *handler.Method) time.Duration {
	return r.settingsFor(m).timeout
}

func (r *required) check(m *handler.Method) error {
	s, err := newSettings(r.db, r.opts)
	errs := []error{err}
	if s.scope != joining {
		errs = append(errs, errors.New("transaction.Required takes neither RequiresNew nor Suppress: "+
			"give them to transaction.Run inside the method"))
	}
	if m.Reply() == handler.StreamReply || m.TakesWriter() {
		errs = append(errs, errors.New("a method that streams or takes an http.ResponseWriter replies before "+
			"transaction.Required could commit: give Required to the other methods only, and call transaction.Run in this one"))
	}
	if closest := DB(m); r.db != nil && closest != nil && closest != r.db {
		errs = append(errs, errors.New("transaction.Required is given for two databases, which cannot commit as one: "+
			"keep one, and use transaction.Run for the other"))
	}
	return errors.Join(errs...)
}

// repeatCall applies the timeout and the retries.
func (s *settings) repeatCall(c *handler.Call, next handler.Step) error {
	ctx := c.Context()
	if s.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = s.withTimeout(ctx)
		c.Defer(cancel) // not sooner: a download may still be reading under this context
		c.SetContext(ctx)
	}
	if s.toJoin(ctx) != nil {
		return next(c)
	}
	err := s.runAttempts(c, next)
	if s.isContention(err) {
		c.Header().Set("Retry-After", "1")
	}
	return err
}

func (s *settings) runAttempts(c *handler.Call, next handler.Step) error {
	ctx, attempt := c.Context(), func() error { return next(c) }
	switch {
	case consumesBody(c):
		return s.retry(ctx, 0, attempt)
	case c.Method().ReadOnly() && s.dialect.usesSQLite(ctx, s.db):
		attempt = readingFirst(c, withFreshArgs(c, next))
	case s.retries > 0:
		attempt = withFreshArgs(c, next)
	}
	return s.retry(ctx, s.retries, attempt)
}

// readOnlyKey marks the context of an attempt that begins read-only. It holds the call, since a method may make
// another call with its own context.
type readOnlyKey struct{ call *handler.Call }

// readingFirst keeps a ReadOnly method from taking SQLite's one write lock. Nothing checks ReadOnly, so a method that
// turns out to need the lock is run again, with it.
func readingFirst(c *handler.Call, attempt func() error) func() error {
	ctx := c.Context()
	return func() error {
		c.SetContext(context.WithValue(ctx, readOnlyKey{c}, true))
		err := attempt()
		if !needsWriteLock(err) || ctx.Err() != nil {
			return err
		}
		c.SetContext(ctx)
		return attempt()
	}
}

// consumesBody reports whether a second attempt could find the request's body already read.
func consumesBody(c *handler.Call) bool {
	return c.Method().ReadsBody() && c.Request().ContentLength != 0
}

// withFreshArgs gives each attempt its own copy of the arguments. The originals reach no attempt.
func withFreshArgs(c *handler.Call, next handler.Step) func() error {
	originals := c.Args()
	return func() error {
		for i, arg := range originals {
			if err := c.SetArg(i, deepCopy(c.Method().Input().Model(), arg)); err != nil {
				return err
			}
		}
		return next(c)
	}
}

// attemptCall runs the rest of the call once. Headers set by work that is rolled back go with it, unless they
// accompany an error that the work chose.
func (s *settings) attemptCall(c *handler.Call, next handler.Step) error {
	before := c.Header().Clone()
	var workErr error
	readOnly := c.Context().Value(readOnlyKey{c}) != nil
	err := s.attempt(c.Context(), readOnly, func(ctx context.Context) error {
		c.SetContext(ctx)
		workErr = next(c)
		return workErr
	})
	if err != nil && (!isDeliberate(workErr) || s.isContention(err) || readOnly && needsWriteLock(err)) {
		clear(c.Header())
		maps.Copy(c.Header(), before)
	}
	return err
}

func isDeliberate(err error) bool {
	code := handler.CodeOf(err)
	return err != nil && code != handler.Internal && code != handler.DeadlineExceeded && code != handler.Canceled
}
