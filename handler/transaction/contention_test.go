package transaction_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

func TestRetryIf(t *testing.T) {
	errStale := errors.New("the row has another version")
	isStale := transaction.RetryIf(func(err error) bool { return errors.Is(err, errStale) })
	for name, tc := range map[string]struct {
		err              error
		failures         int
		attempts, status int
	}{
		"retried until it works": {fmt.Errorf("save: %w", errStale), 2, 3, 200},
		"no retry left":          {errStale, 9, 4, 503},
		"another error":          {errBroken, 9, 1, 500},
	} {
		t.Run(name, func(t *testing.T) {
			db, attempts := withNotes(t, testdb.SQLite(t)), 0
			wantStatus(t, call(t, func(ctx context.Context) (any, error) {
				attempts++
				mustWrite(ctx, t, attempts)
				if attempts <= tc.failures {
					return nil, tc.err
				}
				return nil, nil
			}, required(db, transaction.Retry(3), isStale)), tc.status)
			if attempts != tc.attempts {
				t.Errorf("%d attempts, want %d", attempts, tc.attempts)
			}
			if tc.status == 200 {
				wantNotes(t, db, tc.attempts)
			} else {
				wantNotes(t, db)
			}
		})
	}
	wantMention(t, transaction.Run(t.Context(), testdb.SQLite(t), writing(1), transaction.RetryIf(nil)), "RetryIf(nil)")
}

func TestTheLogNamesAForgottenRequired(t *testing.T) {
	var nowhere *sql.DB
	for isAdvised, do := range map[bool]work{
		true:  func(ctx context.Context) (any, error) { return nil, write(ctx, 1) },
		false: func(ctx context.Context) (any, error) { return nil, nowhere.PingContext(ctx) },
	} {
		var log strings.Builder
		srv := framework.New(framework.Logger(slog.New(slog.NewTextHandler(&log, nil))))
		srv.MustRegister(Job{do})
		wantStatus(t, post(t.Context(), srv, "Job/Do", ""), 500)
		if strings.Contains(log.String(), "transaction.Required") != isAdvised {
			t.Errorf("want advice %t, got %.300s", isAdvised, &log)
		}
	}
}
