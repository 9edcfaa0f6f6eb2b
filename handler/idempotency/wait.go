package idempotency

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"hash/fnv"
	"sync"
	"time"

	"github.com/structrpc/structrpc/handler"
)

const (
	// The pause between attempts at a key that another process holds starts at firstPause, and doubles up to longestPause.
	firstPause   = 10 * time.Millisecond
	longestPause = 320 * time.Millisecond

	// assumedPoolSize stands in for the limit of a pool that has none, since the database has one all the same.
	assumedPoolSize = 20
)

var (
	errKeyInUse    = errors.New("another transaction holds the key")
	errLockTimeout = errors.New("the wait for the key outlasted lock_timeout")
)

// waiter makes the duplicates of a running call wait without using up the pool of connections.
//
// It is only an optimisation. The lock on the row is what keeps work from being done twice, so no harm is done if the
// waiter misses a duplicate. But a call that waits for that lock holds a connection, and a burst of retries could take
// them all. So:
//
//   - Within a process, one call for each key goes to the database, and the others wait in memory.
//   - On PostgreSQL, that call first tries an advisory lock, to learn whether another process holds the key. If so, it
//     waits in the database only while at least half of the pool is free. Otherwise it rolls back, which frees its
//     connection, and tries again after a pause.
type waiter struct {
	db *sql.DB
	// timeout is the method's transaction.Timeout, and lockTimeout PostgreSQL's setting. Zero is no limit.
	timeout, lockTimeout time.Duration
	hasAdvisoryLocks     bool
	// running maps a row's id to a channel that is closed when this process's call with that id has finished.
	running sync.Map
}

// timeoutReporter is implemented by the module that transaction.Required returns.
type timeoutReporter interface {
	TransactionTimeout(*handler.Method) time.Duration
}

func newWaiter(m *handler.Method, db *sql.DB) *waiter {
	w := &waiter{db: db}
	for _, module := range m.Modules() {
		if required, ok := module.(timeoutReporter); ok {
			w.timeout = required.TransactionTimeout(m)
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), prepareTimeout)
	defer cancel()
	// SQLite fails this query, and so gets neither advisory locks nor a lock timeout.
	const probe = "SELECT CAST(setting AS BIGINT), pg_try_advisory_xact_lock(0) FROM pg_settings WHERE name = 'lock_timeout'"
	var millis int64
	w.hasAdvisoryLocks = db.QueryRowContext(ctx, probe).Scan(&millis, new(bool)) == nil
	w.lockTimeout = time.Duration(millis) * time.Millisecond
	return w
}

// run runs the rest of the call once no duplicate is running.
func (w *waiter) run(c *handler.Call, k *keyedCall, next handler.Step) error {
	if k.isNested {
		return next(c)
	}
	if w.timeout > 0 { // the transaction's timeout starts here, so that it covers the wait too
		ctx, cancel := context.WithTimeout(c.Context(), w.timeout)
		c.Defer(cancel)
		c.SetContext(ctx)
	}
	waitCtx := c.Context()
	if w.lockTimeout != 0 { // a wait in memory has the same limit as one in the database
		var cancel context.CancelFunc
		waitCtx, cancel = context.WithTimeoutCause(waitCtx, w.lockTimeout, errLockTimeout)
		defer cancel()
	}
	err := w.exclusively(waitCtx, k.ids[0], func() error { return next(c) })
	if errors.Is(err, errLockTimeout) {
		k.lostRace = true
	}
	return err
}

// exclusively waits until no other call in this process has id. Then it calls attempt, and repeats it for as long as
// another process holds the key. ctx limits only the waits.
func (w *waiter) exclusively(ctx context.Context, id string, attempt func() error) error {
	done := make(chan struct{})
	for {
		holderDone, isTaken := w.running.LoadOrStore(id, done)
		if !isTaken {
			break
		}
		select {
		case <-holderDone.(chan struct{}):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	defer close(done)
	defer w.running.Delete(id) // runs first, so that the waiters find id free
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		if err := attempt(); !errors.Is(err, errKeyInUse) {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// lock takes an advisory lock for each of the call's rows. Unlike an insert, that can be tried without waiting. If a lock
// is taken and the pool is busy, lock returns errKeyInUse.
func (w *waiter) lock(ctx context.Context, tx *sql.Tx, k *keyedCall) error {
	if !w.hasAdvisoryLocks {
		return nil
	}
	for _, id := range k.ids {
		var isLocked bool
		err := tx.QueryRowContext(ctx, "SELECT pg_try_advisory_xact_lock($1)", lockNumber(id)).Scan(&isLocked)
		switch {
		case err != nil:
			return err
		case isLocked:
			continue
		case !k.isNested && w.isPoolBusy():
			return errKeyInUse
		}
		if _, err := tx.ExecContext(ctx, "SELECT pg_advisory_xact_lock($1)", lockNumber(id)); err != nil {
			return err
		}
	}
	return nil
}

// isPoolBusy reports whether more than half of the pool is in use, counting the caller's own connection.
func (w *waiter) isPoolBusy() bool {
	stats := w.db.Stats()
	size := cmp.Or(stats.MaxOpenConnections, assumedPoolSize)
	return 2*stats.InUse > size
}

// lockNumber returns the advisory lock for a row. If two rows get the same one, a call only waits needlessly.
func lockNumber(id string) int64 {
	sum := fnv.New64a()
	_, _ = sum.Write([]byte(id)) // a hash cannot fail
	return int64(sum.Sum64())    //nolint:gosec // any 64 bits will do
}
