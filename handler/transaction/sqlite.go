package transaction

import (
	"context"
	"database/sql"
	"strings"
	"sync/atomic"
)

type rowQuerier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// isSQLite asks the database, since a driver may be wrapped for tracing. Only SQLite tells the text '1' from the
// number, and no database answers with an error, which would spoil a PostgreSQL transaction.
func isSQLite(ctx context.Context, db rowQuerier) bool {
	var differs int
	err := db.QueryRowContext(ctx, "SELECT CASE WHEN '1' = 1 THEN 0 ELSE 1 END").Scan(&differs)
	return err == nil && differs == 1
}

// dialect remembers what [isSQLite] said. It asks in a call, since registration needs no database.
type dialect struct{ isSQLite atomic.Pointer[bool] }

func (d *dialect) usesSQLite(ctx context.Context, db *sql.DB) bool {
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
// Such a write does not wait its turn. The words are SQLite's own, and so the same with every driver.
func needsWriteLock(err error) bool {
	return anyInTree(err, func(err error) bool {
		text := err.Error()
		return strings.Contains(text, "database is locked") || strings.Contains(text, "database table is locked") ||
			strings.Contains(text, "readonly database")
	})
}
