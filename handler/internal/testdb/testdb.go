// Package testdb gives a test an empty database of its own, which is removed when the test ends.
//
// [SQLite] needs no server. [Postgres] needs one, whose URL is in STRUCTRPC_TEST_POSTGRES. [Each] runs a test on both.
package testdb

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite" // registers the driver

	"github.com/structrpc/structrpc/sample/testkit"
)

// maxConns keeps packages that are tested together within one server's limit on connections.
const maxConns = 10

// Each runs test as a subtest on SQLite and on PostgreSQL. Both take $1 for a placeholder.
func Each(t *testing.T, test func(t *testing.T, db *sql.DB)) {
	t.Helper()
	t.Run("SQLite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("PostgreSQL", func(t *testing.T) { test(t, Postgres(t)) })
}

// SQLite opens a new file in which writers wait their turn and foreign keys hold.
func SQLite(t testing.TB) *sql.DB {
	t.Helper()
	return SQLiteWith(t, "_txlock=immediate&_pragma=busy_timeout(5000)&_pragma=foreign_keys(1)")
}

// SQLiteWith opens a new file with the given query in its address.
func SQLiteWith(t testing.TB, query string) *sql.DB {
	t.Helper()
	path := url.URL{Path: filepath.ToSlash(filepath.Join(t.TempDir(), "test.db"))}
	db, err := sql.Open("sqlite", "file:"+path.EscapedPath()+"?_pragma=synchronous(off)&"+query)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// Postgres opens a new schema on the server that STRUCTRPC_TEST_POSTGRES names. Without that variable it skips the
// test, or fails it if STRUCTRPC_TEST_REQUIRED is set.
func Postgres(t testing.TB) *sql.DB {
	t.Helper()
	config, err := pgx.ParseConfig(testkit.Env(t, "STRUCTRPC_TEST_POSTGRES"))
	if err != nil {
		t.Fatalf("STRUCTRPC_TEST_POSTGRES: %v", err)
	}
	schema := "test_" + strings.ToLower(rand.Text())
	config.RuntimeParams["search_path"] = schema
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(maxConns)
	db.SetMaxIdleConns(maxConns)
	t.Cleanup(func() {
		_ = db.Close()
		admin := stdlib.OpenDB(*config) // the test may have closed db
		defer admin.Close()
		// The timeout turns a transaction that was left open into a failure, not a hang.
		Exec(t, admin, "SET lock_timeout = '10s'; DROP SCHEMA IF EXISTS "+schema+" CASCADE")
	})
	Exec(t, db, "CREATE SCHEMA "+schema)
	return db
}

// Exec runs each statement, and fails the test at the first error.
func Exec(t testing.TB, db *sql.DB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if _, err := db.Exec(statement); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

// Int returns the one number that query selects.
func Int(t testing.TB, db *sql.DB, query string) int {
	t.Helper()
	var n int
	if err := db.QueryRow(query).Scan(&n); err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return n
}
