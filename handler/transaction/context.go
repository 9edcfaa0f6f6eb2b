package transaction

import (
	"context"
	"database/sql"
)

type frameKey struct{}

// frame is what one Run or Required adds to a context. Frames form a stack, so that a context can hold transactions on
// several databases. A frame never changes.
type frame struct {
	outer *frame
	db    *sql.DB
	// shared is nil under Suppress, and then hides any outer transaction on db.
	shared *sharedTx
}

func frameOf(ctx context.Context) *frame {
	f, _ := ctx.Value(frameKey{}).(*frame)
	return f
}

func withFrame(ctx context.Context, db *sql.DB, shared *sharedTx) context.Context {
	return context.WithValue(ctx, frameKey{}, &frame{outer: frameOf(ctx), db: db, shared: shared})
}

// transactionOn returns the context's transaction on db, or nil if there is none or it is suppressed.
func transactionOn(ctx context.Context, db *sql.DB) *sharedTx {
	for f := frameOf(ctx); f != nil; f = f.outer {
		if f.db == db {
			return f.shared
		}
	}
	return nil
}

// From returns the transaction of the nearest [Required] or [Run], or nil if there is none. Pass ctx to its statements,
// and leave Commit and Rollback to this package. Once it has ended, its statements fail with [sql.ErrTxDone].
func From(ctx context.Context) *sql.Tx {
	if f := frameOf(ctx); f != nil && f.shared != nil {
		return f.shared.tx
	}
	return nil
}

// Querier runs statements: it is a *sql.DB or a *sql.Tx. It has the methods of sqlc's DBTX and of gorm.ConnPool.
type Querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// Using returns the context's transaction on db, or db itself if there is none. It is for code that runs both inside
// and outside transactions. Transactions on other databases are ignored. A transaction that has ended is still
// returned, so that a late statement fails with [sql.ErrTxDone] instead of being committed on its own.
func Using(ctx context.Context, db *sql.DB) Querier {
	if shared := transactionOn(ctx, db); shared != nil {
		return shared.tx
	}
	return db
}
