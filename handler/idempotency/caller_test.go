package idempotency_test

import (
	"database/sql"
	"os"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/handler/internal/testdb"
)

func TestAnotherCallersTokenIsRefusedHoweverLongTheKey(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		srv := serve(t, Shop{}, guarded(db))
		names := []string{"Authorization", "X-Api-Key", "Api-Key", "apikey", "X_API_KEY", "X-Auth-Token", "Ocp-Apim-Subscription-Key"}
		for _, name := range names {
			first := wantFresh(t, post(srv, place, tea, key, randomKey+name, name, "ann", "Cookie", "lb=1"))
			wantRefusal(t, post(srv, place, tea, key, randomKey+name, name, "bob", "Cookie", "lb=1"), 422, "other credentials")
			wantRefusal(t, post(srv, place, tea, key, randomKey+name, "Cookie", "lb=1"), 422, "other credentials")
			wantReplay(t, post(srv, place, tea, key, randomKey+name, name, "ann", "Cookie", "lb=2"), first)
		}
		wantFresh(t, post(srv, place, tea, key, randomKey))
		wantRefusal(t, post(srv, place, tea, key, randomKey, "Authorization", "bob"), 422, "other credentials")
		wantRows(t, db, "runs", len(names)+1)
	})
}

func TestVersion1RowsOfCallersWithTokensAreReplayed(t *testing.T) {
	fixture, err := os.ReadFile("testdata/version1_tokens.sql")
	must(t, err)
	eachDB(t, func(t *testing.T, db *sql.DB) {
		srv := serve(t, Shop{}, guarded(db))
		testdb.Exec(t, db, string(fixture))
		for _, retry := range [][]string{
			{key, randomKey + "-token", "Authorization", "Bearer ann"},
			{key, randomKey + "-key", "X-Api-Key", "ann"},
			{key, randomKey + "-both", "Authorization", "Bearer ann", "Cookie", "lb=2"},
		} {
			if got := post(srv, place, tea, retry...); !isReplay(got) || !strings.Contains(got.Body.String(), `"item":"tea"`) {
				t.Errorf("%s: got %d %s", retry, got.Code, got.Body)
			}
		}
		wantRefusal(t, post(srv, place, tea, key, randomKey+"-token", "Authorization", "Bearer bob"), 422, "other credentials")
		wantRows(t, db, "runs", 0)
	})
}
