package main

import (
	"crypto/rand"
	"database/sql"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/sample/internal/shoptest"
	"github.com/structrpc/structrpc/sample/shop"
	"github.com/structrpc/structrpc/sample/testkit"
)

const (
	staffToken = "let-me-in"
	oneTea     = `{"customer":"Ann","lines":[{"sku":"tea","qty":1}]}`
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func freshSQLite(t *testing.T) string { return filepath.Join(t.TempDir(), "a shop?#%.db") }

func freshPostgres(t *testing.T) string {
	t.Helper()
	location, err := url.Parse(testkit.Env(t, "STRUCTRPC_TEST_POSTGRES"))
	must(t, err)
	admin, err := sql.Open("pgx", location.String())
	must(t, err)
	schema := "shop_" + strings.ToLower(rand.Text())
	_, err = admin.Exec("CREATE SCHEMA " + schema)
	must(t, err)
	t.Cleanup(func() {
		_, err := admin.Exec("DROP SCHEMA " + schema + " CASCADE")
		must(t, err)
		must(t, admin.Close())
	})
	query := location.Query()
	query.Set("search_path", schema)
	location.RawQuery = query.Encode()
	return location.String()
}

func onEachDatabase(t *testing.T, test func(t *testing.T, location string)) {
	t.Run("SQLite", func(t *testing.T) { test(t, freshSQLite(t)) })
	t.Run("PostgreSQL", func(t *testing.T) { test(t, freshPostgres(t)) })
}

// runningShop is the sample on a loopback port.
type runningShop struct {
	*httptest.Server
	shoptest.Caller
	srv *framework.Server
	db  *sql.DB
}

func startShop(t *testing.T, location string, trusted ...string) runningShop {
	t.Helper()
	db, err := shop.Open(t.Context(), location)
	must(t, err)
	srv, err := newServer(db, config{staffToken: staffToken, sessionSecret: "secret", origins: trusted})
	must(t, err)
	server := httptest.NewServer(srv)
	server.Client().Jar, _ = cookiejar.New(nil)
	t.Cleanup(func() {
		server.Close()
		must(t, db.Close())
	})
	return runningShop{server, shoptest.Caller{BaseURL: server.URL, HTTP: server.Client()}, srv, db}
}
