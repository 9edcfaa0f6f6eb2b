package transaction

import (
	"context"
	"database/sql"
	"strings"
	"sync/atomic"
)

// isSQLite asks the database itself, since the driver's type says nothing if it is wrapped for tracing. Only SQLite finds
// the text '1' unequal to the number 1. The query is valid on every database, which matters because an error would
// abort a PostgreSQL transaction.
func isSQLite(ctx context.Context, db Querier) bool {
	var differs int
	err := db.QueryRowContext(ctx, "SELECT CASE WHEN '1' = 1 THEN 0 ELSE 1 END").Scan(&differs)
	return err == nil && differs == 1
}

// sqliteDetector remembers what [isSQLite] said. It first asks during a call, so that registration needs no connection.
type sqliteDetector struct{ isSQLite atomic.Pointer[bool] }

func (d *sqliteDetector) detect(ctx context.Context, db *sql.DB) bool {
	if known := d.isSQLite.Load(); known != nil {
		return *known
	}
	answer := isSQLite(ctx, db)
	if ctx.Err() == nil {
		d.isSQLite.Store(&answer)
	}
	return answer
}

// needsWriteLock reports whether work failed because it wrote in a SQLite transaction that was begun for reading.
// SQLite fails such a write at once instead of waiting for the lock. The texts are SQLite's own, so every driver has them.
func needsWriteLock(err error) bool {
	return anyInTree(err, func(err error) bool {
		text := err.Error()
		return strings.Contains(text, "database is locked") || strings.Contains(text, "database table is locked") ||
			strings.Contains(text, "readonly database")
	})
}
