package idempotency

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/structrpc/structrpc/handler/transaction"
)

// version covers the tables, and the way in which ids and digests are made.
const version = 1

const schema = `CREATE TABLE IF NOT EXISTS structrpc_idempotency_version (version INTEGER PRIMARY KEY);
CREATE TABLE IF NOT EXISTS structrpc_idempotency (
    id          TEXT PRIMARY KEY,
    expires_at  BIGINT NOT NULL,
    verb        TEXT NOT NULL,
    arguments   TEXT NOT NULL,
    credentials TEXT NOT NULL,
    protocol    TEXT NOT NULL,
    format      TEXT NOT NULL,
    status      INTEGER NOT NULL,
    header      TEXT NOT NULL,
    body        BYTEA
);
CREATE INDEX IF NOT EXISTS structrpc_idempotency_expiry ON structrpc_idempotency (expires_at);
INSERT INTO structrpc_idempotency_version SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM structrpc_idempotency_version);
`

const (
	prepareTimeout  = 30 * time.Second
	prepareAttempts = 5
	preparePause    = 20 * time.Millisecond
)

var errNewerLayout = errors.New("upgrade structrpc")

// Schema returns the SQL that creates the tables, on SQLite and on PostgreSQL, for those who run their own migrations.
// Where the tables exist, [Keys] needs no right to create any.
func Schema() string { return schema }

// prepare creates the tables unless they exist. When replicas create them at the same time, all but one may fail. So a
// failure is not final: the next attempt finds the tables.
func prepare(db *sql.DB) error {
	ctx, cancel := context.WithTimeout(context.Background(), prepareTimeout)
	defer cancel()
	var createErr error
	for attempt := 0; ; attempt++ {
		err := verify(ctx, db)
		switch {
		case err == nil, errors.Is(err, errNewerLayout):
			return err
		case attempt == 0 && isOtherDatabase(ctx, db):
			return errors.New("idempotency.Keys needs SQLite or PostgreSQL, and this database is neither: " +
				"keep the method's data in one of those, or remove Keys")
		case attempt == prepareAttempts:
			return fmt.Errorf("idempotency.Keys cannot use or create its tables, on SQLite or PostgreSQL: check the connection, "+
				"or run idempotency.Schema() as a user who may: %w", errors.Join(createErr, err))
		}
		time.Sleep(time.Duration(attempt) * preparePause)
		createErr = transaction.Run(ctx, db, create)
	}
}

// isOtherDatabase reports whether db answers, but not to the SQL that this package writes. That must be known before
// any table is made, since MySQL cannot roll one back.
func isOtherDatabase(ctx context.Context, db *sql.DB) bool {
	answers := func(query string, args ...any) bool {
		return db.QueryRowContext(ctx, query, args...).Scan(new(string)) == nil
	}
	const dialect = "SELECT CAST($1 AS TEXT) || '' LIMIT 1"
	if answers(dialect, "a") || !answers("SELECT 'a'") {
		return false
	}
	return !answers(dialect, "a") // again, in case the first failed only because the database was still starting
}

// verify returns nil if the tables exist and have a layout that this release can use.
func verify(ctx context.Context, db *sql.DB) error {
	var found int
	if err := db.QueryRowContext(ctx, "SELECT max(version) FROM structrpc_idempotency_version").Scan(&found); err != nil {
		return err
	}
	if found > version {
		return fmt.Errorf("the table structrpc_idempotency has layout version %d, and this program knows only %d: %w",
			found, version, errNewerLayout)
	}
	_, err := db.ExecContext(ctx, loadRow, "") // fails if a column is missing
	return err
}

func create(ctx context.Context) error {
	for statement := range strings.SplitSeq(strings.TrimSuffix(schema, ";\n"), ";\n") {
		if _, err := transaction.From(ctx).ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}
