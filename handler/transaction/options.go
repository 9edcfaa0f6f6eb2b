package transaction

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// Option changes how [Required] or [Run] works. Of two that set the same thing, the later one wins.
// The zero Option changes nothing.
type Option struct{ apply func(*settings) error }

// scope is how work relates to a transaction that is open already.
type scope uint8

const (
	joining scope = iota
	separate
	suppressed
)

type settings struct {
	db        *sql.DB
	scope     scope
	isolation sql.IsolationLevel
	timeout   time.Duration
	retries   int
	retryIf   []func(error) bool
	// dialect is learnt only for a ReadOnly method.
	dialect dialect
}

// Isolation sets the isolation level. The default is the database's own.
func Isolation(level sql.IsolationLevel) Option {
	return Option{func(s *settings) error {
		if level < sql.LevelDefault || level > sql.LevelLinearizable {
			return fmt.Errorf("transaction.Isolation(%d) is no level: use one such as sql.LevelSerializable", level)
		}
		s.isolation = level
		return nil
	}}
}

// Timeout limits the work, with all its attempts and the wait for a connection. Work that ends late is rolled back
// even if it reports success.
func Timeout(d time.Duration) Option {
	return Option{func(s *settings) error {
		if d <= 0 {
			return fmt.Errorf("transaction.Timeout(%s) leaves no time: give a positive duration, or leave it out", d)
		}
		s.timeout = d
		return nil
	}}
}

// Retry repeats the work up to n more times, each in a new transaction, after a serialization failure, a deadlock or
// a locked SQLite database. What the work does outside the transaction is repeated too.
func Retry(n int) Option {
	return Option{func(s *settings) error {
		if n < 0 {
			return fmt.Errorf("transaction.Retry(%d) is negative: give the number of further attempts, or 0", n)
		}
		s.retries = n
		return nil
	}}
}

// RetryIf makes [Retry] repeat the work after more errors, such as another driver's or a failed optimistic lock. They
// then count as a lost race in every way: with no retry left, the call answers 503. isContention is asked about the
// work's error, and about each that it wraps. Several add up.
func RetryIf(isContention func(error) bool) Option {
	return Option{func(s *settings) error {
		if isContention == nil {
			return errors.New("transaction.RetryIf(nil): give it a function")
		}
		s.retryIf = append(s.retryIf, isContention)
		return nil
	}}
}

// RequiresNew makes [Run] use a transaction of its own, on another connection, whose outcome is independent of any
// that is open.
func RequiresNew() Option { return inScope(separate) }

// Suppress makes [Run] use no transaction: [From] returns nil within it.
func Suppress() Option { return inScope(suppressed) }

func inScope(wanted scope) Option {
	return Option{func(s *settings) error {
		if s.scope != joining && s.scope != wanted {
			return errors.New("transaction.RequiresNew and transaction.Suppress exclude each other: keep one")
		}
		s.scope = wanted
		return nil
	}}
}

// newSettings reports every mistake at once.
func newSettings(db *sql.DB, opts []Option) (*settings, error) {
	s := &settings{db: db}
	var errs []error
	if db == nil {
		errs = append(errs, errors.New("a transaction's database is nil: open it first, with sql.Open"))
	}
	for _, opt := range opts {
		if opt.apply != nil {
			errs = append(errs, opt.apply(s))
		}
	}
	if s.scope == suppressed && (s.isolation != sql.LevelDefault || s.retries > 0 || s.retryIf != nil) {
		errs = append(errs, errors.New("transaction.Suppress opens no transaction: remove Isolation and Retry or RetryIf"))
	}
	return s, errors.Join(errs...)
}

func (s *settings) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, s.timeout)
}
