package transaction_test

import (
	"context"
	"database/sql"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

func TestWorkJoinsWithAnyIsolationOnSQLite(t *testing.T) {
	db := withNotes(t, testdb.SQLite(t))
	wantStatus(t, call(t, func(ctx context.Context) (any, error) {
		return nil, transaction.Run(ctx, db, writing(1), transaction.Isolation(sql.LevelSerializable))
	}, required(db)), 200)
	wantNotes(t, db, 1)
}

func TestAReadOnlyMethodLeavesSQLitesWriteLockFree(t *testing.T) {
	db := withNotes(t, testdb.SQLiteWith(t, "_txlock=immediate&_pragma=journal_mode(wal)"))
	wantStatus(t, call(t, func(ctx context.Context) (any, error) {
		var n int
		if err := transaction.From(ctx).QueryRowContext(ctx, "SELECT count(*) FROM notes").Scan(&n); err != nil {
			return nil, err
		}
		return n, transaction.Run(t.Context(), db, writing(1)) // with no busy timeout, it fails if the lock is held
	}, required(db), framework.ReadOnly()), 200)
	wantNotes(t, db, 1)
}

func TestAReadOnlyMethodThatWritesStillWorks(t *testing.T) {
	const callers = 8
	eachDB(t, "at once", func(t *testing.T, db *sql.DB) {
		var ids atomic.Int64
		srv := serve(func(ctx context.Context) (any, error) {
			var n int
			if err := transaction.From(ctx).QueryRowContext(ctx, "SELECT count(*) FROM notes").Scan(&n); err != nil {
				return nil, err
			}
			return n, write(ctx, int(ids.Add(1)))
		}, required(db), framework.ReadOnly())
		var calls sync.WaitGroup
		for range callers {
			calls.Go(func() { wantStatus(t, post(t.Context(), srv, "Job/Do", ""), 200) })
		}
		calls.Wait()
		if got := testdb.Int(t, db, "SELECT count(*) FROM notes"); got != callers {
			t.Errorf("%d notes were saved, want %d", got, callers)
		}
	})
}
