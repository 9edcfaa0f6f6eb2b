package transaction_test

import (
	"context"
	"database/sql"
	"errors"
	"testing"

	"github.com/structrpc/structrpc/handler/transaction"
)

func TestUsing(t *testing.T) {
	eachDB(t, "finds the transaction on its own database", func(t *testing.T, db *sql.DB) {
		other, err := sql.Open("sqlite", ":memory:")
		if err != nil {
			t.Fatal(err)
		}
		defer other.Close()
		want := func(ctx context.Context, where string, on *sql.DB, want transaction.Querier) {
			if got := transaction.Using(ctx, on); got != want {
				t.Errorf("%s: got %T %[2]p, want %T %[3]p", where, got, want)
			}
		}
		want(t.Context(), "outside", db, db)
		err = transaction.Run(t.Context(), db, func(ctx context.Context) error {
			outer := transaction.From(ctx)
			want(ctx, "inside", db, outer)
			want(ctx, "for another database", other, other)
			return errors.Join(
				transaction.Run(ctx, other, func(ctx context.Context) error {
					want(ctx, "past another database's", db, outer)
					want(ctx, "the other's own", other, transaction.From(ctx))
					return nil
				}),
				transaction.Run(ctx, db, func(ctx context.Context) error {
					want(ctx, "suppressed", db, db)
					return nil
				}, transaction.Suppress()))
		})
		if err != nil {
			t.Error(err)
		}
	})
	eachDB(t, "does not outlive it", func(t *testing.T, db *sql.DB) {
		var late func() error
		err := transaction.Run(t.Context(), db, func(ctx context.Context) error {
			late = func() error {
				_, err := transaction.Using(ctx, db).ExecContext(t.Context(), "INSERT INTO notes VALUES (1)")
				return err
			}
			return nil
		})
		if lateErr := late(); err != nil || !errors.Is(lateErr, sql.ErrTxDone) {
			t.Errorf("got %v, then %v", err, lateErr)
		}
	})
}
