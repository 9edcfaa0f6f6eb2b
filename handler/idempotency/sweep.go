package idempotency

import (
	"context"
	"database/sql"
	"sync/atomic"
	"time"

	"github.com/structrpc/structrpc/handler"
)

const (
	// A sweep removes more rows than were stored since the last, so a backlog shrinks.
	rowsBetweenSweeps = 64
	rowsPerSweep      = 256
	// sweepTimeout is below PostgreSQL's deadlock_timeout, so that in a deadlock the sweep fails, and not a call.
	sweepTimeout = 500 * time.Millisecond

	// The outer test of expires_at keeps a row that a call has claimed again since the inner query saw it.
	deleteExpired = `DELETE FROM structrpc_idempotency WHERE expires_at <= $1 AND id IN
		(SELECT id FROM structrpc_idempotency WHERE expires_at <= $1 ORDER BY expires_at LIMIT $2)`
)

// sweeper deletes expired rows. It has no goroutine: every so often, a call that has stored rows does the work.
type sweeper struct {
	db *sql.DB
	// rowsLeft is how many rows may be stored before the next sweep. It starts at zero, so the first call sweeps.
	rowsLeft atomic.Int64
}

// count notes that c has stored rows. If a sweep is due, it runs after c's transaction, so that it cannot fail the call.
func (s *sweeper) count(c *handler.Call, rows int) {
	left := s.rowsLeft.Add(-int64(rows))
	if left >= 0 {
		return
	}
	if !s.rowsLeft.CompareAndSwap(left, rowsBetweenSweeps) {
		return // a concurrent call has counted since, and sweeps instead
	}
	c.Defer(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(c.Context()), sweepTimeout)
		defer cancel()
		if _, err := s.db.ExecContext(ctx, deleteExpired, time.Now().UnixMilli(), rowsPerSweep); err != nil {
			c.Logger().Warn("expired idempotency keys could not be removed", "error", err)
		}
	})
}
