package transaction

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// Run calls fn in a transaction on db. It commits if fn returns nil before the context ends, and otherwise rolls back.
// If fn panics, Run rolls back and lets the panic continue.
//
// If ctx already has a transaction on db, Run joins it, unless [RequiresNew] or [Suppress] is given. Then:
//
//   - If fn fails, the whole transaction is rolled back at once. The [Required] or Run that began it, its owner, fails
//     too, even if it ignores this Run's error.
//   - Only the owner retries.
//   - fn cannot have a stricter [Isolation] than the owner, except on SQLite, which is always serializable.
//   - fn must return before the owner's work does.
func Run(ctx context.Context, db *sql.DB, fn func(context.Context) error, opts ...Option) error {
	s, err := newSettings(db, opts)
	if err != nil {
		return err
	}
	if fn == nil {
		return errors.New("transaction.Run has a nil function: give it the work to do")
	}
	if s.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.timeout)
		defer cancel()
	}
	if s.scope == scopeSuppress {
		err := fn(withFrame(ctx, db, nil))
		return withContextError(ctx, err)
	}
	if s.toJoin(ctx) != nil {
		return s.attempt(ctx, false, fn)
	}
	return s.retry(ctx, s.retries, func() error { return s.attempt(ctx, false, fn) })
}

// toJoin returns the open transaction that work with these settings joins, or nil if it needs a new one.
func (s *settings) toJoin(ctx context.Context) *sharedTx {
	if s.scope != scopeJoin {
		return nil
	}
	return transactionOn(ctx, s.db)
}

// attempt calls fn once, in the open transaction or in a new one. readOnly applies only to a new one.
func (s *settings) attempt(ctx context.Context, readOnly bool, fn func(context.Context) error) error {
	if open := s.toJoin(ctx); open != nil {
		return open.join(withFrame(ctx, s.db, open), s.isolation, fn)
	}
	shared, err := begin(ctx, s.db, &sql.TxOptions{Isolation: s.isolation, ReadOnly: readOnly})
	if err != nil {
		return withContextError(ctx, err)
	}
	defer shared.release()
	workErr := fn(withFrame(ctx, s.db, shared))
	return withContextError(ctx, shared.finish(ctx, workErr))
}

// withContextError adds the context's error to err if the context has ended. Drivers and sql.Tx report an ended context
// with errors of their own, such as sql.ErrTxDone, which would turn a timeout into a 500.
func withContextError(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctxErr := ctx.Err(); ctxErr != nil && !errors.Is(err, ctxErr) {
		return fmt.Errorf("%w: %w", err, ctxErr)
	}
	return err
}
