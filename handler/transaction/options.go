package transaction

import (
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// Option changes how [Required] or [Run] works. Of two that set the same thing, the later one wins.
// The zero Option changes nothing.
type Option struct{ apply func(*settings) error }

// scope says what work does about a transaction that is open already.
type scope uint8

const (
	scopeJoin     scope = iota // it joins that transaction
	scopeNew                   // it begins one of its own
	scopeSuppress              // it runs outside any
)

type settings struct {
	db        *sql.DB
	scope     scope
	isolation sql.IsolationLevel
	timeout   time.Duration
	retries   int
	retryIf   []func(error) bool
	// sqlite is consulted only for a ReadOnly method.
	sqlite sqliteDetector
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

// RetryIf makes more errors count as contention, such as another driver's deadlock or a failed optimistic lock. [Retry]
// repeats the work after them, and a call with no retry left answers 503. isContention is called with the work's error
// and with each error that it wraps. If RetryIf is given several times, any of the functions may match.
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
func RequiresNew() Option { return inScope(scopeNew) }

// Suppress makes [Run] use no transaction: [From] returns nil within it.
func Suppress() Option { return inScope(scopeSuppress) }

func inScope(wanted scope) Option {
	return Option{func(s *settings) error {
		if s.scope != scopeJoin && s.scope != wanted {
			return errors.New("transaction.RequiresNew and transaction.Suppress exclude each other: keep one")
		}
		s.scope = wanted
		return nil
	}}
}

// newSettings applies the options, and returns all their errors together. The settings are never nil.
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
	needsTransaction := s.isolation != sql.LevelDefault || s.retries > 0 || s.retryIf != nil
	if s.scope == scopeSuppress && needsTransaction {
		errs = append(errs, errors.New("transaction.Suppress opens no transaction: remove Isolation and Retry or RetryIf"))
	}
	return s, errors.Join(errs...)
}
