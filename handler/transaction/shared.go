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

// sharedTx is one transaction, shared by its owner and by the work that joins it from any goroutine.
//
// Invariant: it commits only if the owner's work and all joined work have returned without error, and the owner's
// context has not ended. Joined work calls enter before it runs and leave afterwards. When the owner's work returns,
// close stops further work from entering and, under the same lock, reads how much is still running and whether any has
// failed. So no joined work can start or fail between that check and the commit.
//
// The rollback happens as soon as joined work fails or a context ends, without waiting for the owner. The reason is
// SQLite: it rolls back by itself when a write is interrupted, and sql.Tx does not notice. Later statements would each
// commit on their own. After an explicit rollback they fail with sql.ErrTxDone instead.
type sharedTx struct {
	tx        *sql.Tx
	isolation sql.IsolationLevel
	// rollBack does nothing once a commit has begun. If another goroutine is rolling back, it waits for that one.
	rollBack func()
	// stopWatching cancels the rollback that begin has scheduled for the end of the owner's context.
	stopWatching func() bool
	// cancelDriver ends the context that the driver was given, which interrupts even a commit.
	cancelDriver context.CancelFunc

	mu sync.Mutex
	// running counts the joined work that has yet to return.
	running int
	// joinedErr is the first failure of joined work.
	joinedErr error
	// isClosed says that the owner's work has returned, so that nothing more may join.
	isClosed bool
}

// begin opens a transaction that is rolled back when ctx ends, unless its commit has begun.
//
// The driver does not get ctx itself. If ctx ended during COMMIT, the driver would stop waiting for the answer, and
// report a failure for work that the database has saved. The driver's context ends gracePeriod later.
func begin(ctx context.Context, db *sql.DB, opts *sql.TxOptions) (*sharedTx, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	driverCtx, cancelDriver := context.WithCancel(context.WithoutCancel(ctx))
	// Until the transaction is open there is nothing to lose, so the end of ctx cancels the driver at once.
	stop := context.AfterFunc(ctx, cancelDriver)
	tx, err := db.BeginTx(driverCtx, opts)
	if !stop() {
		err = ctx.Err() // cancelDriver makes database/sql roll back anything that was begun
	}
	if err != nil {
		cancelDriver()
		return nil, fmt.Errorf("begin the transaction: %w", err)
	}
	s := &sharedTx{tx: tx, isolation: opts.Isolation, cancelDriver: cancelDriver}
	s.rollBack = sync.OnceFunc(func() { _ = tx.Rollback() }) // nothing is saved either way; the work's error says more
	s.stopWatching = context.AfterFunc(ctx, func() {
		time.AfterFunc(gracePeriod, cancelDriver)
		s.rollBack()
	})
	return s, nil
}

// finish commits if the invariant allows it, and otherwise returns why not. workErr is what the owner's work returned.
func (s *sharedTx) finish(ctx context.Context, workErr error) error {
	running, joinedErr := s.close()
	switch {
	case workErr != nil && joinedErr != nil && !errors.Is(workErr, joinedErr):
		// workErr may be only a consequence, such as sql.ErrTxDone. The cause decides whether to retry.
		return fmt.Errorf("%w: %w", workErr, &abortedError{joinedErr})
	case workErr != nil:
		return workErr
	case ctx.Err() != nil:
		return ctx.Err()
	case joinedErr != nil:
		return &abortedError{joinedErr}
	case running > 0:
		return errors.New("the transaction was rolled back because a transaction.Run that joined it had not returned: " +
			"wait for its goroutine")
	}
	if err := s.tx.Commit(); err != nil {
		return fmt.Errorf("commit the transaction: %w", err)
	}
	return nil
}

// close stops further work from joining, and returns the state of the work that has joined.
func (s *sharedTx) close() (running int, joinedErr error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.isClosed = true
	return s.running, s.joinedErr
}

// release rolls back unless the transaction has ended, which frees its connection. The owner defers it.
func (s *sharedTx) release() {
	_, _ = s.close() // after a panic, finish has not run
	s.rollBack()
	s.stopWatching()
	s.cancelDriver()
}

// join calls fn as a part of the transaction. If fn fails or panics, or ctx ends first, the transaction is rolled back.
func (s *sharedTx) join(ctx context.Context, isolation sql.IsolationLevel, fn func(context.Context) error) (err error) {
	ownerIsolation := cmp.Or(s.isolation, sql.LevelReadCommitted) // the most that a database's default surely gives
	if isolation > ownerIsolation && !isSQLite(ctx, s.tx) {
		return fmt.Errorf("work that needs isolation %s cannot join a transaction that has %s: "+
			"give that one the same transaction.Isolation, or use transaction.RequiresNew", isolation, s.isolation)
	}
	if err := s.enter(); err != nil {
		return err
	}
	// begin watches only the owner's context, and this one may end sooner.
	stop := context.AfterFunc(ctx, func() { s.abort(ctx.Err()) })
	err = errors.New("it panicked") // what leave gets if fn does not return
	defer func() {
		stop()
		err = s.leave(err)
	}()
	err = fn(ctx)
	if err == nil {
		stop() // before ctx is checked, so that no abort can follow a reported success
		err = ctx.Err()
	}
	return withContextError(ctx, err)
}

// enter counts one more piece of joined work, unless the transaction can no longer commit it.
func (s *sharedTx) enter() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.checkOpen(); err != nil {
		return err
	}
	s.running++
	return nil
}

// leave records that joined work has returned workErr, and returns its outcome. Work that succeeded still gets an
// error if the transaction has ended meanwhile, since its changes are lost.
func (s *sharedTx) leave(workErr error) error {
	if workErr != nil {
		s.abort(workErr)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running--
	if workErr != nil {
		return workErr
	}
	return s.checkOpen()
}

// checkOpen returns an error if joined work can no longer be committed. The caller holds mu.
func (s *sharedTx) checkOpen() error {
	switch {
	case s.isClosed:
		return fmt.Errorf("%w: work that outlives it needs transaction.RequiresNew", sql.ErrTxDone)
	case s.joinedErr != nil:
		return &abortedError{s.joinedErr}
	}
	return nil
}

// abort records a failure of joined work, and rolls back.
func (s *sharedTx) abort(cause error) {
	s.mu.Lock()
	if s.joinedErr == nil {
		s.joinedErr = cause
	}
	s.mu.Unlock()
	s.rollBack()
}

// abortedError reports that joined work has rolled the transaction back. It has no Unwrap method on purpose: if a
// method ignores a NotFound from joined work, the call has failed with a 500, and must not answer 404.
type abortedError struct{ cause error }

func (e *abortedError) Error() string {
	return "the transaction was rolled back because work that joined it failed: " + e.cause.Error()
}
