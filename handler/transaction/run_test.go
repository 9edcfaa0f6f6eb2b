package transaction_test

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func TestRunOutsideACall(t *testing.T) {
	eachDB(t, "commits only success", func(t *testing.T, db *sql.DB) {
		run := func(id int, then func(context.Context) error, opts ...transaction.Option) error {
			return transaction.Run(t.Context(), db, func(ctx context.Context) error {
				mustWrite(ctx, t, id)
				return then(ctx)
			}, opts...)
		}
		wantError(t, run(1, writing(2)), nil)
		wantError(t, run(3, func(context.Context) error { return errBroken }), errBroken)
		wantError(t, run(4, func(ctx context.Context) error { <-ctx.Done(); return nil }, transaction.Timeout(brief)),
			context.DeadlineExceeded)
		if value := panicOf(func() { _ = run(5, func(context.Context) error { panic("broken") }) }); value != "broken" {
			t.Errorf("the panic became %v", value)
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		wantError(t, transaction.Run(ended, db, func(context.Context) error { return errBroken }), context.Canceled)
		wantNotes(t, db, 1, 2)
	})
	if transaction.From(t.Context()) != nil {
		t.Error("a plain context has a transaction")
	}
}

func TestScopes(t *testing.T) {
	for _, tt := range []struct {
		name         string
		scope        transaction.Option
		has          string
		inner, outer error
		status       int
		saved        []int
	}{
		{name: "joined", has: "same", status: 200, saved: []int{1, 2}},
		{name: "joined, owner fails", has: "same", outer: errBroken, status: 500},
		{name: "new", scope: transaction.RequiresNew(), has: "other", status: 200, saved: []int{1, 2}},
		{name: "new, owner fails", scope: transaction.RequiresNew(), has: "other", outer: errBroken, status: 500, saved: []int{1}},
		{name: "new fails", scope: transaction.RequiresNew(), has: "other", inner: errBroken, status: 200, saved: []int{2}},
		{name: "suppressed, owner fails", scope: transaction.Suppress(), has: "none", outer: errBroken, status: 500, saved: []int{1}},
		{name: "suppressed fails", scope: transaction.Suppress(), has: "none", inner: errBroken, status: 200, saved: []int{1, 2}},
	} {
		test := func(t *testing.T, db *sql.DB) {
			reply := call(t, func(outer context.Context) (any, error) {
				wantError(t, transaction.Run(outer, db, func(ctx context.Context) error {
					has := "other"
					switch transaction.From(ctx) {
					case nil:
						has = "none"
						testdb.Exec(t, db, "INSERT INTO notes VALUES (1)")
					case transaction.From(outer):
						has = "same"
						fallthrough
					default:
						mustWrite(ctx, t, 1)
					}
					if has != tt.has {
						t.Errorf("the transaction is %s, want %s", has, tt.has)
					}
					return tt.inner
				}, tt.scope), tt.inner)
				mustWrite(outer, t, 2)
				return "done", tt.outer
			}, required(db))
			wantStatus(t, reply, tt.status)
			wantNotes(t, db, tt.saved...)
		}
		// SQLite has one writer at a time, so here it takes its lock at the first write.
		t.Run(tt.name+"/SQLite", func(t *testing.T) { test(t, withNotes(t, testdb.SQLiteWith(t, "_txlock=deferred"))) })
		t.Run(tt.name+"/PostgreSQL", func(t *testing.T) { test(t, withNotes(t, testdb.Postgres(t))) })
	}
}

func TestRunWithinSuppressBeginsAnew(t *testing.T) {
	db := withNotes(t, testdb.SQLiteWith(t, "_txlock=deferred"))
	wantStatus(t, call(t, func(ctx context.Context) (any, error) {
		wantError(t, transaction.Run(ctx, db, func(ctx context.Context) error {
			return transaction.Run(ctx, db, writing(1))
		}, transaction.Suppress()), nil)
		return nil, errBroken
	}, required(db)), 500)
	wantNotes(t, db, 1)
}

func TestRunJoinsOnlyItsOwnDatabase(t *testing.T) {
	db, other := withNotes(t, testdb.SQLite(t)), withNotes(t, testdb.SQLite(t))
	wantStatus(t, call(t, func(ctx context.Context) (any, error) {
		wantError(t, transaction.Run(ctx, other, func(ctx context.Context) error {
			mustWrite(ctx, t, 1)
			return transaction.Run(ctx, db, writing(2))
		}), nil)
		return nil, errBroken
	}, required(db)), 500)
	wantNotes(t, other, 1)
	wantNotes(t, db)
}

func TestIgnoredFailureOfJoinedWorkSavesNothing(t *testing.T) {
	for _, tt := range []struct {
		name   string
		fail   func(context.Context) error
		option transaction.Option
	}{
		{name: "error", fail: func(context.Context) error { return errBroken }},
		{name: "coded error", fail: func(context.Context) error { return handler.Errorf(handler.NotFound, "no note") }},
		{name: "panic", fail: func(context.Context) error { panic("broken") }},
		{name: "late success", fail: func(ctx context.Context) error { <-ctx.Done(); return nil }, option: transaction.Timeout(brief)},
	} {
		eachDB(t, tt.name, func(t *testing.T, db *sql.DB) {
			reply := call(t, func(ctx context.Context) (any, error) {
				mustWrite(ctx, t, 1)
				panicOf(func() {
					_ = transaction.Run(ctx, db, func(ctx context.Context) error {
						mustWrite(ctx, t, 2)
						return tt.fail(ctx)
					}, tt.option)
				})
				wantError(t, write(ctx, 3), sql.ErrTxDone)
				wantMention(t, transaction.Run(ctx, db, writing(4)), "rolled back")
				return "done", nil
			}, required(db))
			wantStatus(t, reply, 500)
			wantNotes(t, db)
		})
	}
}

func TestJoinedWorkPassesItsCodeOn(t *testing.T) {
	db := withNotes(t, testdb.SQLite(t))
	wantStatus(t, call(t, func(ctx context.Context) (any, error) {
		return nil, transaction.Run(ctx, db, func(context.Context) error { return handler.Errorf(handler.NotFound, "no note") })
	}, required(db)), 404)
}

func TestJoinedWorkCannotBeStricter(t *testing.T) {
	db := withNotes(t, testdb.Postgres(t))
	wantStatus(t, call(t, func(ctx context.Context) (any, error) {
		wantMention(t, transaction.Run(ctx, db, writing(1), transaction.Isolation(sql.LevelSerializable)), "cannot join")
		return nil, transaction.Run(ctx, db, writing(2), transaction.Isolation(sql.LevelReadCommitted))
	}, required(db, transaction.Isolation(sql.LevelRepeatableRead))), 200)
	wantNotes(t, db, 2)
}

func TestRunRefuses(t *testing.T) {
	db := withNotes(t, testdb.SQLite(t))
	ctx := t.Context()
	for want, err := range map[string]error{
		"database is nil":      transaction.Run(ctx, nil, writing(1)),
		"nil function":         transaction.Run(ctx, db, nil),
		"leaves no time":       transaction.Run(ctx, db, writing(1), transaction.Timeout(-time.Second)),
		"exclude each other":   transaction.Run(ctx, db, writing(1), transaction.RequiresNew(), transaction.Suppress()),
		"opens no transaction": transaction.Run(ctx, db, writing(1), transaction.Suppress(), transaction.Retry(1)),
	} {
		wantMention(t, err, want)
	}
	wantNotes(t, db)
}

// SQLite leaves the transaction when a write is interrupted, and would commit each later statement by itself.
func TestInterruptedWriteOnSQLite(t *testing.T) {
	endlessWrite := func(ctx context.Context) error {
		_, err := transaction.From(ctx).ExecContext(ctx,
			"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i+1 FROM n) INSERT INTO notes SELECT i FROM n WHERE i < 0")
		return err
	}
	t.Run("by the call's timeout", func(t *testing.T) {
		db := withNotes(t, testdb.SQLite(t))
		wantStatus(t, call(t, func(ctx context.Context) (any, error) {
			mustWrite(ctx, t, 1)
			wantError(t, endlessWrite(ctx), context.DeadlineExceeded)
			wantError(t, write(ctx, 2), context.DeadlineExceeded)
			eventually(t, "the transaction ends", func() bool { return db.Stats().InUse == 0 })
			wantError(t, write(context.WithoutCancel(ctx), 3), sql.ErrTxDone)
			return "done", nil
		}, required(db, transaction.Timeout(brief))), 504)
		wantNotes(t, db)
	})
	t.Run("by the timeout of joined work", func(t *testing.T) {
		db := withNotes(t, testdb.SQLite(t))
		wantStatus(t, call(t, func(ctx context.Context) (any, error) {
			mustWrite(ctx, t, 1)
			wantError(t, transaction.Run(ctx, db, endlessWrite, transaction.Timeout(brief)), context.DeadlineExceeded)
			wantError(t, write(ctx, 2), sql.ErrTxDone)
			return "done", nil
		}, required(db)), 500)
		wantNotes(t, db)
	})
}
