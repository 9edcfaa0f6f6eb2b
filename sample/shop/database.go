// Package shop is a small shop's business logic, on SQLite or PostgreSQL. It has no handler code.
package shop

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	_ "github.com/jackc/pgx/v5/stdlib" // the driver "pgx"
	_ "modernc.org/sqlite"             // the driver "sqlite"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/transaction"
)

const maxConnections = 16

// migrations takes the schema from each version to the next. Add to it; never change what is there.
func migrations() []string {
	return []string{`
		CREATE TABLE products (sku TEXT PRIMARY KEY, name TEXT NOT NULL, cents BIGINT NOT NULL, stock BIGINT NOT NULL);
		CREATE TABLE orders (id TEXT PRIMARY KEY, customer TEXT NOT NULL, status TEXT NOT NULL, revision BIGINT NOT NULL);
		CREATE INDEX orders_by_revision ON orders (revision);
		CREATE TABLE order_lines (
			order_id TEXT NOT NULL REFERENCES orders, position INTEGER NOT NULL,
			sku TEXT NOT NULL REFERENCES products, qty BIGINT NOT NULL, cents BIGINT NOT NULL,
			PRIMARY KEY (order_id, position));
		CREATE TABLE attachments (order_id TEXT PRIMARY KEY REFERENCES orders, name TEXT NOT NULL, content BYTEA NOT NULL);
		CREATE TABLE last_revision (revision BIGINT NOT NULL);
		INSERT INTO last_revision VALUES (0);
		INSERT INTO products VALUES
			('coffee', 'Coffee beans', 1200, 1000000), ('tea', 'Green tea', 450, 1000000), ('teapot', 'Iron teapot', 5900, 10)`,
	}
}

// Open opens a SQLite file or a postgres:// URL, and brings its schema up to date.
func Open(ctx context.Context, location string) (*sql.DB, error) {
	// SQLite's writers must take the lock when they begin, and wait for it.
	driver, dsn := "sqlite", "file:"+url.PathEscape(location)+
		"?_txlock=immediate&_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_pragma=foreign_keys(1)"
	switch {
	case strings.HasPrefix(location, "postgres://"), strings.HasPrefix(location, "postgresql://"):
		driver, dsn = "pgx", location
	case location == "" || location == ":memory:" || strings.Contains(location, "://"):
		return nil, errors.New("the database must be a file or a postgres:// URL")
	}
	db, err := sql.Open(driver, dsn)
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(maxConnections)
	db.SetMaxIdleConns(maxConnections)
	if err := transaction.Run(ctx, db, func(ctx context.Context) error { return migrate(ctx, driver) }); err != nil {
		return nil, errors.Join(fmt.Errorf("prepare the database: %w", err), db.Close())
	}
	return db, nil
}

func migrate(ctx context.Context, driver string) error {
	tx, steps := transaction.From(ctx), migrations()
	prepare := `CREATE TABLE IF NOT EXISTS shop_schema (version INTEGER PRIMARY KEY)`
	if driver == "pgx" { // replicas may start together
		prepare = `SELECT pg_advisory_xact_lock(hashtext('shop_schema')); ` + prepare
	}
	if _, err := tx.ExecContext(ctx, prepare); err != nil {
		return err
	}
	var version int
	if err := tx.QueryRowContext(ctx, `SELECT COALESCE(MAX(version), 0) FROM shop_schema`).Scan(&version); err != nil {
		return err
	}
	if version > len(steps) {
		return fmt.Errorf("its schema has version %d, and this program knows only %d", version, len(steps))
	}
	for ; version < len(steps); version++ {
		if _, err := tx.ExecContext(ctx, fmt.Sprintf("%s; INSERT INTO shop_schema VALUES (%d)", steps[version], version+1)); err != nil {
			return err
		}
	}
	return nil
}

// each runs a query, and after scanning each row into targets calls visit.
func each(ctx context.Context, db transaction.Querier, query string, args, targets []any, visit func()) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		visit()
	}
	return rows.Err()
}

// MapError gives codes to the database's errors.
func MapError(err error) error {
	const badCharacter = "22021"
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok && refused.Code == badCharacter {
		return handler.Errorf(handler.InvalidArgument, "text must not contain a NUL character")
	}
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return handler.Errorf(handler.Unavailable, "the database is away")
	}
	return err
}
