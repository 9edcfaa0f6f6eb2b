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
// If a method is given Required more than once, it still gets one transaction. Where options conflict, the method's
// beat the service's, and those the server's. Registration fails if the databases differ, or if the method streams or
// takes an http.ResponseWriter.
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
	// Package handler drops the result and the status of a step that fails. With the retry loop in one hook and the
	// commit in the next, it does that after a failed commit too, so each attempt starts clean.
	chain.At(handler.Acquire, s.repeatCall)
	chain.At(handler.Acquire, s.attemptCall)
	return nil
}

// settingsFor merges the options of all the method's Required modules. r's own come first, because r is missing from
// m.Modules if another module wraps it.
func (r *required) settingsFor(m *handler.Method) *settings {
	opts := slices.Clone(r.opts)
	for _, module := range m.Modules() {
		if other, ok := module.(*required); ok {
			opts = append(opts, other.opts...)
		}
	}
	s, _ := newSettings(r.db, opts) // each module reports the errors in its own options
	return s
}

// TransactionTimeout tells package idempotency how long a call of m may wait for a duplicate. Zero is no limit.
func (r *required) TransactionTimeout(m *handler.Method) time.Duration {
	return r.settingsFor(m).timeout
}

func (r *required) check(m *handler.Method) error {
	s, err := newSettings(r.db, r.opts)
	errs := []error{err}
	if s.scope != scopeJoin {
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

// repeatCall is the outer hook. It applies the timeout and the retries.
func (s *settings) repeatCall(c *handler.Call, next handler.Step) error {
	ctx := c.Context()
	if s.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.timeout)
		c.Defer(cancel) // after the reply, since a download may still be reading under this context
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
	ctx := c.Context()
	attempt := func() error { return next(c) }
	switch {
	case consumesBody(c):
		return s.retry(ctx, 0, attempt)
	case c.Method().ReadOnly() && s.sqlite.detect(ctx, s.db):
		attempt = readOnlyFirst(c, withFreshArgs(c, next))
	case s.retries > 0:
		attempt = withFreshArgs(c, next)
	}
	return s.retry(ctx, s.retries, attempt)
}

// readOnlyKey marks the context of an attempt that begins read-only. The key includes the call, so that the mark does
// not apply to another call which the method makes with its context.
type readOnlyKey struct{ call *handler.Call }

// readOnlyFirst tries attempt in a read-only transaction, so that a ReadOnly method does not take SQLite's one write
// lock. Nothing enforces ReadOnly, so a method that turns out to need the lock runs again in an ordinary transaction.
func readOnlyFirst(c *handler.Call, attempt func() error) func() error {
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

// withFreshArgs gives each attempt, the first included, its own copy of the arguments. So no attempt sees what an
// earlier one changed through a pointer, a slice or a map.
func withFreshArgs(c *handler.Call, next handler.Step) func() error {
	originals := c.Args()
	model := c.Method().Input().Model()
	return func() error {
		for i, arg := range originals {
			if err := c.SetArg(i, deepCopy(model, arg)); err != nil {
				return err
			}
		}
		return next(c)
	}
}

// attemptCall is the inner hook. It runs the rest of the call once, in a transaction.
//
// After a rollback it restores the reply's headers, since one such as Location may describe work that was undone. It
// keeps them if the work returned an error meant for the caller, such as a 409, and no other attempt may follow.
func (s *settings) attemptCall(c *handler.Call, next handler.Step) error {
	before := c.Header().Clone()
	var workErr error
	readOnly := c.Context().Value(readOnlyKey{c}) != nil
	err := s.attempt(c.Context(), readOnly, func(ctx context.Context) error {
		c.SetContext(ctx)
		workErr = next(c)
		return workErr
	})
	if err == nil {
		return nil
	}
	if isDeliberate(workErr) && !s.mayRepeat(err, readOnly) {
		return err
	}
	clear(c.Header())
	maps.Copy(c.Header(), before)
	return err
}

// mayRepeat reports whether retry or readOnlyFirst may answer err with another attempt.
func (s *settings) mayRepeat(err error, readOnly bool) bool {
	return s.isContention(err) || (readOnly && needsWriteLock(err))
}

// isDeliberate reports whether err has a code that the work chose for its caller, as opposed to a fault or a timeout.
func isDeliberate(err error) bool {
	if err == nil {
		return false
	}
	code := handler.CodeOf(err)
	return code != handler.Internal && code != handler.DeadlineExceeded && code != handler.Canceled
}
