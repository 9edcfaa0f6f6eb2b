package transaction

import (
	"context"
	"database/sql"
)

// Querier runs statements: it is a *sql.DB or a *sql.Tx. It has the methods of sqlc's DBTX and of gorm.ConnPool.
type Querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// Using returns the context's transaction on db, or else db itself, for code that runs both in and out of one.
// Transactions on other databases are passed over. One that has ended is still returned, so that a late statement
// fails with [sql.ErrTxDone] and is not committed by itself.
func Using(ctx context.Context, db *sql.DB) Querier {
	if u := unitOn(ctx, db); u != nil {
		return u.tx
	}
	return db
}
