package transaction

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"time"
)

// gracePeriod is how long a commit or a rollback may go on after its context has ended.
const gracePeriod = 5 * time.Second

// unit is one transaction, shared by its owner and the work that joins it from any goroutine.
type unit struct {
	tx        *sql.Tx
	isolation sql.IsolationLevel
	// rollBack does nothing once a commit has begun. It waits for a rollback that another goroutine began.
	rollBack     func()
	stopWatching func() bool
	hangUp       context.CancelFunc

	mu sync.Mutex
	// joined counts the joined work that has yet to return.
	joined int
	// failure is why joined work rolled the transaction back.
	failure error
	// closed says that the owner's work has returned, so that nothing more may join.
	closed bool
}

// begin opens a transaction that is rolled back when ctx ends, unless its commit has begun. The driver gets another
// context: given ctx, it would abandon a COMMIT that is under way, and so report a failure for work that was saved.
func begin(ctx context.Context, db *sql.DB, opts *sql.TxOptions) (*unit, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	driverCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, hangUp)
	tx, err := db.BeginTx(driverCtx, opts)
	if !stop() {
		err = ctx.Err() // hangUp rolls back anything that was begun
	}
	if err != nil {
		hangUp()
		return nil, fmt.Errorf("begin the transaction: %w", err)
	}
	u := &unit{tx: tx, isolation: opts.Isolation, hangUp: hangUp}
	u.rollBack = sync.OnceFunc(func() { _ = tx.Rollback() }) // nothing is saved either way; the work's error says more
	u.stopWatching = context.AfterFunc(ctx, func() {
		time.AfterFunc(gracePeriod, hangUp)
		// At once: SQLite answers an interrupted write by leaving the transaction, unknown to sql.Tx, and later
		// statements would commit by themselves.
		u.rollBack()
	})
	return u, nil
}

// finish commits if nothing speaks against it. workErr is what the owner's work returned.
func (u *unit) finish(ctx context.Context, workErr error) error {
	joined, failure := u.close()
	switch {
	case workErr != nil && failure != nil && !errors.Is(workErr, failure):
		return fmt.Errorf("%w: %w", workErr, &abortedError{failure})
	case workErr != nil:
		return workErr
	case ctx.Err() != nil:
		return ctx.Err()
	case failure != nil:
		return &abortedError{failure}
	case joined > 0:
		return errors.New("the transaction was rolled back because a transaction.Run that joined it had not returned: " +
			"wait for its goroutine")
	}
	if err := u.tx.Commit(); err != nil {
		return fmt.Errorf("commit the transaction: %w", err)
	}
	return nil
}

func (u *unit) close() (joined int, failure error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.closed = true
	return u.joined, u.failure
}

// discard rolls back unless the transaction has ended, and leaves its connection free.
func (u *unit) discard() {
	_, _ = u.close()
	u.rollBack()
	u.stopWatching()
	u.hangUp()
}

// join calls fn as a part of the transaction, which does not survive its failure.
func (u *unit) join(ctx context.Context, isolation sql.IsolationLevel, fn func(context.Context) error) (err error) {
	if isolation > cmp.Or(u.isolation, sql.LevelReadCommitted) && !isSQLite(ctx, u.tx) {
		return fmt.Errorf("work that needs isolation %s cannot join a transaction that has %s: "+
			"give that one the same transaction.Isolation, or use transaction.RequiresNew", isolation, u.isolation)
	}
	if err := u.enter(); err != nil {
		return err
	}
	// This context may end before the transaction's own: see begin.
	stop := context.AfterFunc(ctx, func() { u.abort(ctx.Err()) })
	err = errors.New("it panicked") // stands unless fn returns
	defer func() {
		stop()
		err = u.leave(err)
	}()
	if err = fn(ctx); err == nil {
		stop() // before the check, so that success is never followed by an abort
		err = ctx.Err()
	}
	return withContextError(ctx, err)
}

func (u *unit) enter() error {
	u.mu.Lock()
	defer u.mu.Unlock()
	err := u.obstacle()
	if err == nil {
		u.joined++
	}
	return err
}

// obstacle returns why joined work can no longer be saved, or nil. The caller holds mu.
func (u *unit) obstacle() error {
	switch {
	case u.closed:
		return fmt.Errorf("%w: work that outlives it needs transaction.RequiresNew", sql.ErrTxDone)
	case u.failure != nil:
		return &abortedError{u.failure}
	}
	return nil
}

// leave returns the outcome of joined work that returned err: its success is none if the transaction is gone.
func (u *unit) leave(err error) error {
	if err != nil {
		u.abort(err)
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.joined--
	if err != nil {
		return err
	}
	return u.obstacle()
}

// abort rolls back now, not when the owner returns, so that no later statement can take effect.
func (u *unit) abort(cause error) {
	u.mu.Lock()
	if u.failure == nil {
		u.failure = cause
	}
	u.mu.Unlock()
	u.rollBack()
}

// abortedError does not unwrap: the code of an error that the method chose to ignore is not the call's.
type abortedError struct{ cause error }

func (e *abortedError) Error() string {
	return "the transaction was rolled back because work that joined it failed: " + e.cause.Error()
}

// withContextError adds the context's error to err, since drivers and sql.Tx report an ended context in other words.
func withContextError(ctx context.Context, err error) error {
	if ended := ctx.Err(); err != nil && ended != nil && !errors.Is(err, ended) {
		return fmt.Errorf("%w: %w", err, ended)
	}
	return err
}
