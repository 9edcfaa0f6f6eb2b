// Package transaction runs methods in database/sql transactions.
//
// [Required] is a module that commits if the method succeeds and its reply can be encoded, and otherwise rolls back.
// The method gets the transaction with [From] or [Using]. [Run] does the same for a function, inside a call or outside one.
package transaction

import (
	"context"
	"database/sql"
	"errors"
)

type frameKey struct{}

// frame is what one Run, or one Required, adds to a context. It never changes.
type frame struct {
	outer *frame
	db    *sql.DB
	// unit is nil under Suppress.
	unit *unit
}

func frameOf(ctx context.Context) *frame {
	f, _ := ctx.Value(frameKey{}).(*frame)
	return f
}

func withFrame(ctx context.Context, db *sql.DB, u *unit) context.Context {
	return context.WithValue(ctx, frameKey{}, &frame{outer: frameOf(ctx), db: db, unit: u})
}

// unitOn returns the context's transaction on db, or nil if it has none or that is suppressed.
func unitOn(ctx context.Context, db *sql.DB) *unit {
	for f := frameOf(ctx); f != nil; f = f.outer {
		if f.db == db {
			return f.unit
		}
	}
	return nil
}

// From returns the transaction of the nearest [Required] or [Run], or nil if there is none. Give its statements ctx,
// and leave Commit and Rollback to this package. Once it has ended, its statements fail with [sql.ErrTxDone].
func From(ctx context.Context) *sql.Tx {
	if f := frameOf(ctx); f != nil && f.unit != nil {
		return f.unit.tx
	}
	return nil
}

// Run calls fn in a transaction on db, which it commits if fn returns nil before the context ends. Otherwise it rolls
// back; a panic then carries on.
//
// If ctx has a transaction on db, Run joins it, unless [RequiresNew] or [Suppress] is given. When joined work fails,
// the whole transaction is rolled back at once and its owner fails, even if Run's error is ignored. Only the owner
// retries. Joined work cannot have a stricter [Isolation] than the owner, except on SQLite, which is always
// serializable. It must return before the owner does.
func Run(ctx context.Context, db *sql.DB, fn func(context.Context) error, opts ...Option) error {
	s, err := newSettings(db, opts)
	if err != nil {
		return err
	}
	if fn == nil {
		return errors.New("transaction.Run has a nil function: give it the work to do")
	}
	ctx, cancel := s.withTimeout(ctx)
	defer cancel()
	if s.scope == suppressed {
		return withContextError(ctx, fn(withFrame(ctx, db, nil)))
	}
	if s.toJoin(ctx) != nil {
		return s.attempt(ctx, false, fn)
	}
	return s.retry(ctx, s.retries, func() error { return s.attempt(ctx, false, fn) })
}

// toJoin returns the transaction that work with these settings joins, or nil.
func (s *settings) toJoin(ctx context.Context) *unit {
	if s.scope != joining {
		return nil
	}
	return unitOn(ctx, s.db)
}

// attempt calls fn once, in the open transaction or in a new one.
func (s *settings) attempt(ctx context.Context, readOnly bool, fn func(context.Context) error) error {
	if open := s.toJoin(ctx); open != nil {
		return open.join(withFrame(ctx, s.db, open), s.isolation, fn)
	}
	u, err := begin(ctx, s.db, &sql.TxOptions{Isolation: s.isolation, ReadOnly: readOnly})
	if err != nil {
		return withContextError(ctx, err)
	}
	defer u.discard()
	return withContextError(ctx, u.finish(ctx, fn(withFrame(ctx, s.db, u))))
}
