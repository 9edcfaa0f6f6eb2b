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
	// The bounds of the pause between looks at a key that another process holds. It doubles from one to the other.
	firstPause   = 10 * time.Millisecond
	longestPause = 320 * time.Millisecond

	// assumedPoolSize stands in for the limit of a pool that has none, since the database has one all the same.
	assumedPoolSize = 20
)

var (
	errKeyInUse     = errors.New("another transaction holds the key")
	errWaitedEnough = errors.New("the wait for the key outlasted lock_timeout")
)

// waiter makes the duplicates of a running call wait without using up the pool of connections.
//
// Within a process they queue in memory. The one at the head of the queue may still find the key held by another
// process. On PostgreSQL it then waits in the database only while half of the pool is free; otherwise it gives its
// connection back, and looks again after a pause. The row's own lock is what keeps work from being done twice, so
// all of this may fail to notice a duplicate without harm.
type waiter struct {
	db *sql.DB
	// timeout is the method's transaction.Timeout, and lockTimeout PostgreSQL's setting. Zero is no limit.
	timeout, lockTimeout time.Duration
	hasAdvisoryLocks     bool
	// running maps a row's id to a channel that is closed when the call which has its turn is over.
	running sync.Map
}

func newWaiter(m *handler.Method, db *sql.DB) *waiter {
	w := &waiter{db: db}
	for _, module := range m.Modules() {
		if required, ok := module.(interface {
			TransactionTimeout(*handler.Method) time.Duration
		}); ok {
			w.timeout = required.TransactionTimeout(m)
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), prepareTimeout)
	defer cancel()
	const probe = "SELECT CAST(setting AS BIGINT), pg_try_advisory_xact_lock(0) FROM pg_settings WHERE name = 'lock_timeout'"
	var millis int64
	w.hasAdvisoryLocks = db.QueryRowContext(ctx, probe).Scan(&millis, new(bool)) == nil
	w.lockTimeout = time.Duration(millis) * time.Millisecond
	return w
}

// runInTurn runs the rest of the call once no duplicate is running.
func (w *waiter) runInTurn(c *handler.Call, t *ticket, next handler.Step) error {
	if t.isNested {
		return next(c)
	}
	if w.timeout > 0 {
		ctx, cancel := context.WithTimeout(c.Context(), w.timeout)
		c.Defer(cancel)
		c.SetContext(ctx)
	}
	waiting, stop := w.withLockTimeout(c.Context())
	defer stop()
	err := w.inTurn(waiting, t.ids[0], func() error { return next(c) })
	t.lostRace = t.lostRace || errors.Is(err, errWaitedEnough)
	return err
}

func (w *waiter) withLockTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if w.lockTimeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, w.lockTimeout, errWaitedEnough)
}

// inTurn calls attempt when id is free in this process, and again while it finds the key in use. ctx limits the waits.
func (w *waiter) inTurn(ctx context.Context, id string, attempt func() error) error {
	over := make(chan struct{})
	for {
		holder, isTaken := w.running.LoadOrStore(id, over)
		if !isTaken {
			break
		}
		select {
		case <-holder.(chan struct{}):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	defer close(over)
	defer w.running.Delete(id)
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

// lock takes an advisory lock for each of the ticket's rows, because unlike a row's it can be tried without waiting.
func (w *waiter) lock(ctx context.Context, tx *sql.Tx, t *ticket) error {
	if !w.hasAdvisoryLocks {
		return nil
	}
	for _, id := range t.ids {
		var isLocked bool
		err := tx.QueryRowContext(ctx, "SELECT pg_try_advisory_xact_lock($1)", lockNumber(id)).Scan(&isLocked)
		switch {
		case err != nil:
			return err
		case isLocked:
			continue
		case !t.isNested && w.isPoolBusy():
			return errKeyInUse
		}
		if _, err := tx.ExecContext(ctx, "SELECT pg_advisory_xact_lock($1)", lockNumber(id)); err != nil {
			return err
		}
	}
	return nil
}

// isPoolBusy counts the caller's own connection too.
func (w *waiter) isPoolBusy() bool {
	stats := w.db.Stats()
	return 2*stats.InUse > cmp.Or(stats.MaxOpenConnections, assumedPoolSize)
}

func lockNumber(id string) int64 {
	sum := fnv.New64a()
	_, _ = sum.Write([]byte(id)) // a hash cannot fail
	return int64(sum.Sum64())    //nolint:gosec // any 64 bits will do
}
