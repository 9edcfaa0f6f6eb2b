package idempotency

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"time"

	json "github.com/goccy/go-json"
)

// These statements mean the same to SQLite and PostgreSQL. A first call only inserts: under serializable isolation a
// SELECT or an UPDATE would lock a range of the table, and make calls with different keys fail each other.
const (
	columns = "expires_at, verb, arguments, credentials, protocol, format, status, header, body"

	// claimRow inserts an empty row, or takes over an expired one. It affects no row if a live one exists. The empty row
	// is never committed: either saveRow fills it, or the transaction is rolled back.
	claimRow = `INSERT INTO structrpc_idempotency (id, ` + columns + `) VALUES ($1, 0, '', '', '', '', '', 0, '', NULL)
		ON CONFLICT (id) DO UPDATE SET expires_at = 0 WHERE structrpc_idempotency.expires_at <= $2`
	saveRow = `INSERT INTO structrpc_idempotency (id, ` + columns + `) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
		ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at, verb = excluded.verb, arguments = excluded.arguments,
		credentials = excluded.credentials, protocol = excluded.protocol, format = excluded.format,
		status = excluded.status, header = excluded.header, body = excluded.body`
	loadRow = `SELECT ` + columns + ` FROM structrpc_idempotency WHERE id = $1`
)

// claim locks the rows for this transaction, and waits for any other transaction that holds one. If a row has a record
// that has not expired, claim returns it. Otherwise it returns nil, and the caller must save a record or roll back.
func claim(ctx context.Context, tx *sql.Tx, ids []string) (*record, error) {
	for i, id := range ids {
		result, err := tx.ExecContext(ctx, claimRow, id, time.Now().UnixMilli())
		if err != nil {
			return nil, err
		}
		claimed, err := result.RowsAffected()
		if err != nil {
			return nil, err
		}
		if claimed > 0 {
			continue
		}
		first, err := load(ctx, tx, id) // the statement has locked the row, so no sweep can take it
		if err != nil {
			return nil, err
		}
		// The rows claimed so far are for names that the method did not have at the first call. They get its record too.
		return first, save(ctx, tx, ids[:i], first)
	}
	return nil, nil
}

// isLostRace reports whether PostgreSQL ended a claim because a duplicate has committed since this transaction's
// snapshot was taken, or has outlasted lock_timeout.
func isLostRace(err error) bool {
	const serializationFailure, lockNotAvailable = "40001", "55P03"
	type sqlStateError interface {
		error
		SQLState() string
	}
	coded, ok := errors.AsType[sqlStateError](err)
	return ok && (coded.SQLState() == serializationFailure || coded.SQLState() == lockNotAvailable)
}

func save(ctx context.Context, tx *sql.Tx, ids []string, r *record) error {
	arguments, err := json.Marshal(r.arguments)
	if err != nil {
		return err
	}
	for _, id := range ids {
		_, err := tx.ExecContext(ctx, saveRow,
			id, r.expiresAt, r.verb, string(arguments), r.credentials, r.protocol, r.format, r.status, r.header.Encode(), r.body)
		if err != nil {
			return err
		}
	}
	return nil
}

func load(ctx context.Context, tx *sql.Tx, id string) (*record, error) {
	var r record
	var arguments, header string
	err := tx.QueryRowContext(ctx, loadRow, id).
		Scan(&r.expiresAt, &r.verb, &arguments, &r.credentials, &r.protocol, &r.format, &r.status, &header, &r.body)
	if err != nil {
		return nil, err
	}
	r.header, err = url.ParseQuery(header)
	if err := errors.Join(err, json.Unmarshal([]byte(arguments), &r.arguments)); err != nil {
		return nil, fmt.Errorf("the row %s is damaged: %w", id, err)
	}
	return &r, nil
}
