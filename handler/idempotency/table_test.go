package idempotency_test

import (
	"database/sql"
	"fmt"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/internal/testdb"
)

// The fixture is what version 1 wrote. It never changes: every later release must replay it.
func TestVersion1IsReplayed(t *testing.T) {
	fixture, err := os.ReadFile("testdata/version1.sql")
	must(t, err)
	eachDB(t, func(t *testing.T, db *sql.DB) {
		testdb.Exec(t, db, string(fixture))
		older, newer := releases(t, db)
		for _, srv := range []http.Handler{older, newer} {
			for _, caller := range [][2]string{{"X-User", "ann"}, {"Cookie", "cart=7"}} {
				got := post(srv, place, purchase, key, "first", caller[0], caller[1])
				if h := got.Header(); !isReplay(got) || got.Code != http.StatusCreated || got.Body.String() != `"order 1"` ||
					h.Get("Location") != "/orders/1" || h.Get("Content-Type") != "application/json" || h.Get("Vary") != "X-Tenant" {
					t.Errorf("%s: got %d %v %s", caller, got.Code, h, got.Body)
				}
				other := strings.Replace(purchase, "tea", "rum", 1)
				wantRefusal(t, post(srv, place, other, key, "first", caller[0], caller[1]), 422, "other arguments")
			}
		}
		wantRows(t, db, "runs", 0)
	})
}

func TestANewerLayoutIsRefused(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		testdb.Exec(t, db, idempotency.Schema(), "UPDATE structrpc_idempotency_version SET version = 2")
		wantText(t, newServer().Register(Shop{}, guarded(db)), "layout version 2", "upgrade")
		wantRows(t, db, "structrpc_idempotency_version WHERE version = 1", 0)
	})
}

func TestReplicasStartTogether(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		var starts sync.WaitGroup
		for range 8 {
			starts.Go(func() {
				if err := newServer().Register(Shop{}, guarded(db)); err != nil {
					t.Error(err)
				}
			})
		}
		starts.Wait()
		wantRows(t, db, "structrpc_idempotency_version", 1)
	})
}

func TestOwnMigrations(t *testing.T) {
	db := testdb.SQLite(t)
	db.SetMaxOpenConns(1) // the pragma holds for one connection
	testdb.Exec(t, db, "PRAGMA query_only = 1")
	wantText(t, newServer().Register(Shop{}, guarded(db)), "idempotency.Schema()", "readonly")
	testdb.Exec(t, db, "PRAGMA query_only = 0", idempotency.Schema(), "PRAGMA query_only = 1")
	must(t, newServer().Register(Shop{}, guarded(db)))
	testdb.Exec(t, db, "PRAGMA query_only = 0", "ALTER TABLE structrpc_idempotency DROP COLUMN verb")
	wantText(t, newServer().Register(Shop{}, guarded(db)), "verb")

	page, err := os.ReadFile("../../docs/idempotency.md")
	must(t, err)
	if !strings.Contains(string(page), idempotency.Schema()) {
		t.Error("the manual does not show the schema")
	}
}

func TestKeysExpire(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		pass := func(d time.Duration) {
			testdb.Exec(t, db, fmt.Sprint("UPDATE structrpc_idempotency SET expires_at = expires_at - ", d.Milliseconds()))
		}
		closer := framework.Method("Place", framework.With(idempotency.Keys(idempotency.TTL(72*time.Hour))))
		for ttl, srv := range map[time.Duration]http.Handler{
			24 * time.Hour: serve(t, Shop{}, guarded(db)),
			72 * time.Hour: serve(t, Shop{}, guarded(db, idempotency.TTL(time.Hour)), closer),
		} {
			first := wantFresh(t, post(srv, place, tea, key, ttl.String()))
			pass(ttl - time.Hour)
			wantReplay(t, post(srv, place, tea, key, ttl.String()), first)
			pass(2 * time.Hour)
			second := wantFresh(t, post(srv, place, `{"item":"gin"}`, key, ttl.String()))
			wantReplay(t, post(srv, place, `{"item":"gin"}`, key, ttl.String()), second)
		}
		wantRows(t, db, "runs", 4)
	})
}

func TestExpiredRowsGoInBatches(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		srv := serve(t, Shop{}, guarded(db))
		testdb.Exec(t, db, `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300)
			INSERT INTO structrpc_idempotency SELECT 'old' || i, i, '', '', '', '', '', 200, '', NULL FROM n`)
		wantFresh(t, post(srv, place, tea, key, "first"))
		wantRows(t, db, "structrpc_idempotency", 300-256+1)
		for i := range 70 {
			wantFresh(t, post(srv, place, tea, key, strconv.Itoa(i)))
		}
		wantRows(t, db, "structrpc_idempotency", 71)
	})
}
