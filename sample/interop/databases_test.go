package interop_test

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-sql-driver/mysql"
	mssql "github.com/microsoft/go-mssqldb"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/transaction"
	"github.com/structrpc/structrpc/sample/testkit"
)

// freshMySQL opens a new database on the server that STRUCTRPC_TEST_MYSQL names.
func freshMySQL(t *testing.T) *sql.DB {
	t.Helper()
	config, err := mysql.ParseDSN(testkit.Env(t, "STRUCTRPC_TEST_MYSQL"))
	must(t, err)
	open := func() *sql.DB {
		db, err := sql.Open("mysql", config.FormatDSN())
		must(t, err)
		t.Cleanup(func() { _ = db.Close() })
		return db
	}
	admin, name := open(), "test_"+strings.ToLower(rand.Text())
	execute(t, admin, "CREATE DATABASE "+name)
	t.Cleanup(func() { execute(t, admin, "DROP DATABASE "+name) })
	config.DBName = name
	return open()
}

func execute(t *testing.T, db *sql.DB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := db.Exec(statement)
		must(t, err)
	}
}

func wantNumber(t *testing.T, db *sql.DB, query string, want int) {
	t.Helper()
	var got int
	if err := db.QueryRow(query).Scan(&got); err != nil || got != want {
		t.Errorf("%s: got %d, %v; want %d", query, got, err, want)
	}
}

// Bank's first two attempts each lock one row, and then want the other's.
type Bank struct {
	attempts atomic.Int64
	locked   sync.WaitGroup
}

func (b *Bank) Move(ctx context.Context, from, to int) error {
	const update = "UPDATE accounts SET moves = moves + 1 WHERE id = ?"
	_, err := transaction.From(ctx).ExecContext(ctx, update, from)
	if b.attempts.Add(1) <= 2 {
		b.locked.Done()
		b.locked.Wait()
	}
	if err == nil {
		_, err = transaction.From(ctx).ExecContext(ctx, update, to)
	}
	return err
}

func TestADeadlockOnMySQLIsRetried(t *testing.T) {
	db, bank, srv := freshMySQL(t), &Bank{}, newServer()
	execute(t, db, "CREATE TABLE accounts (id INT PRIMARY KEY, moves INT)", "INSERT INTO accounts VALUES (1, 0), (2, 0)")
	srv.MustRegister(bank, framework.Method("Move", framework.Params("from", "to")), framework.With(transaction.Required(db, transaction.Retry(3))))
	bank.locked.Add(2)
	var calls sync.WaitGroup
	for _, query := range []string{"from=1&to=2", "from=2&to=1"} {
		calls.Go(func() { wantReply(t, send(srv, "POST /service/Bank/Move?"+query), 204, "") })
	}
	calls.Wait()
	wantNumber(t, db, "SELECT sum(moves) FROM accounts", 4)
	if bank.attempts.Load() < 3 {
		t.Error("there was no deadlock")
	}
}

// No SQL Server runs here, so its errors are made with the driver's type.
func TestWhichDriverErrorsAreRetried(t *testing.T) {
	db := freshMySQL(t)
	for _, tc := range []struct {
		err      error
		attempts int
	}{
		{fmt.Errorf("move: %w", mssql.Error{Number: 1205}), 3},
		{mssql.Error{Number: 2627}, 1},
		{&mysql.MySQLError{Number: 1062}, 1},
	} {
		attempts := 0
		err := transaction.Run(t.Context(), db, func(context.Context) error {
			attempts++
			return tc.err
		}, transaction.Retry(2))
		if err == nil || attempts != tc.attempts {
			t.Errorf("%#v: %d attempts, want %d: %v", tc.err, attempts, tc.attempts, err)
		}
	}
}

func TestKeysOnMySQLSayWhatTheyNeedAndLeaveNoTable(t *testing.T) {
	db := freshMySQL(t)
	err := newServer().Register(&Bank{}, framework.Method("Move", framework.Params("from", "to")),
		framework.With(transaction.Required(db), idempotency.Keys()))
	if err == nil || !strings.Contains(err.Error(), "needs SQLite or PostgreSQL") {
		t.Errorf("got %v", err)
	}
	wantNumber(t, db, "SELECT count(*) FROM information_schema.tables WHERE table_schema = database()", 0)
}
