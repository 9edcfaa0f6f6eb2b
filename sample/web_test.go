package main

import (
	"cmp"
	"context"
	"embed"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/explorer"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/framework/source"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/transaction"
	"github.com/structrpc/structrpc/sample/internal/shoptest"
	"github.com/structrpc/structrpc/sample/shop"
	"github.com/structrpc/structrpc/sample/testkit"
)

// node runs Node.js in a folder. It needs `npm ci` in sample/web.
func node(t *testing.T, dir string, args ...string) string {
	t.Helper()
	testkit.Env(t, "STRUCTRPC_TEST_CHROMIUM")
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	run := exec.CommandContext(ctx, "node", args...)
	run.Dir = dir
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("node %s: %v\n%s", args[0], err, output)
	}
	return string(output)
}

// customers returns who has ordered, in alphabetical order.
func (s runningShop) customers(t *testing.T) (names string) {
	t.Helper()
	must(t, s.db.QueryRow(`SELECT COALESCE(GROUP_CONCAT(customer, ', ' ORDER BY customer), '') FROM orders`).Scan(&names))
	return names
}

func TestExplorerCallsTheShop(t *testing.T) {
	s := startShop(t, freshSQLite(t))
	node(t, "web", "explorer.mjs", s.URL)
	if got := s.customers(t); got != "Ada" {
		t.Errorf("the orders are by %q", got)
	}
}

func emptySite(t *testing.T) string {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<!doctype html><title>Another site</title>")
	}))
	t.Cleanup(site.Close)
	return site.URL
}

func TestOnlyTrustedOriginsPlaceOrders(t *testing.T) {
	trusted, other := emptySite(t), emptySite(t)
	s := startShop(t, freshSQLite(t), trusted)
	// Orders.Place answers only POST, which would stop an image whatever its origin.
	s.srv.MustRegister(&shop.Orders{DB: s.db}, framework.Name("AnyVerb"), framework.Only("Place"), framework.With(transaction.Required(s.db)))
	for _, site := range []string{other, strings.Replace(other, "127.0.0.1", "localhost", 1)} {
		node(t, "web", "origins.mjs", site, s.URL+"/service/Orders/Place")
		node(t, "web", "origins.mjs", site, s.URL+"/service/AnyVerb/Place")
	}
	if got := s.customers(t); got != "" {
		t.Fatalf("other origins placed orders by: %s", got)
	}
	node(t, "web", "origins.mjs", trusted, s.URL+"/service/AnyVerb/Place")
	// A plain image does not say which origin it is for, so it is never trusted.
	if got := s.customers(t); got != "CORS image, blind fetch, fetch, form" {
		t.Errorf("the trusted origin placed orders by: %s", got)
	}
}

// named gives a loopback URL a host name. Chromium resolves every name under localhost to loopback by itself.
func named(url, host string) string { return strings.Replace(url, "127.0.0.1", host, 1) }

func TestOnlySubdomainsOfAWildcardPlaceOrders(t *testing.T) {
	site, otherPort := emptySite(t), emptySite(t)
	s := startShop(t, freshSQLite(t), named(site, "*.shop.localhost"))
	for _, other := range []string{
		named(site, "shop.localhost"), named(site, "evil-shop.localhost"), named(site, "a.shop.localhost.evil.localhost"),
		named(otherPort, "a.shop.localhost"),
	} {
		node(t, "web", "origins.mjs", other, s.URL+"/service/Orders/Place")
	}
	if got := s.customers(t); got != "" {
		t.Fatalf("other origins placed orders by: %s", got)
	}
	node(t, "web", "origins.mjs", named(site, "a.b.shop.localhost"), s.URL+"/service/Orders/Place")
	if got := s.customers(t); got != "blind fetch, fetch, form" {
		t.Errorf("a subdomain placed orders by: %s", got)
	}
}

// Guestbook notes who has signed it, and by which way.
type Guestbook struct{ entries chan string }

func (Guestbook) SignIn(call *handler.Call) string {
	call.Header().Set("Set-Cookie", "user=Ada")
	return "welcome"
}

// Sign also tries to replace the user's cookie.
func (g Guestbook) Sign(call *handler.Call, way string) string {
	credentials := cmp.Or(call.Request().Header.Get("Authorization"), call.Request().Header.Get("Cookie"), "nobody")
	g.entries <- way + ": " + credentials
	call.Header().Set("Set-Cookie", "user=Eve")
	return credentials
}

func (g Guestbook) read() (entries []string) {
	for len(g.entries) > 0 {
		entries = append(entries, <-g.entries)
	}
	return entries
}

func TestAnyPageCallsAPublicAPIButOnlyATrustedOneAsTheUser(t *testing.T) {
	site, book := emptySite(t), Guestbook{make(chan string, 20)}
	srv := framework.New(framework.AnyOrigin(), framework.TrustOrigins(named(site, "*.app.shop.localhost")))
	srv.MustRegister(book, framework.Method("Sign", framework.Params("way")))
	var cookiesSent atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Cookie") != "" && srv.IsCrossSite(r) {
			cookiesSent.Add(1)
		}
		srv.ServeHTTP(w, r)
	}))
	defer server.Close()
	api := named(server.URL, "api.shop.localhost") + "/service/Guestbook"

	// Both pages are under shop.localhost like the API, so the browser sends its cookie for both.
	got := node(t, "web", "public.mjs", named(site, "blog.shop.localhost"), api)
	if got != "Bearer key, unreadable, user=Ada\n" || cookiesSent.Load() == 0 {
		t.Errorf("an untrusted page got %q, and the browser sent %d cookies for it", got, cookiesSent.Load())
	}
	if entries := book.read(); !slices.Equal(entries, []string{"token: Bearer key", "fetch: nobody", "form: nobody"}) {
		t.Errorf("an untrusted page signed as %q", entries)
	}
	got = node(t, "web", "public.mjs", named(site, "eu.app.shop.localhost"), api)
	if got != "Bearer key, user=Ada, user=Eve\n" {
		t.Errorf("a trusted page got %q", got)
	}
	if entries := book.read(); !slices.Equal(entries, []string{"token: Bearer key", "fetch: user=Ada", "form: user=Eve"}) {
		t.Errorf("a trusted page signed as %q", entries)
	}
}

//go:embed web_test.go
var markupCode embed.FS

// Markup has <img src="/markup.png" onerror="alert(1)"> in its comment.
type Markup struct{}

// Marked is a <mark>type</mark>.
type Marked struct {
	// Text has ![a picture](/markup.png) and [a link](/markup).
	Text string `json:"text" default:"<mark>default</mark>"`
	Tone Tone   `json:"tone"`
}

type Tone string

func (Tone) Values() []Tone { return []Tone{"<mark>member</mark>"} }

// Show has <script>alert(2)</script> in its comment.
func (Markup) Show(in Marked, _ string) Marked { return in }

func TestMarkupStaysTextInTheExplorer(t *testing.T) {
	srv := framework.New(source.From(markupCode))
	srv.MustRegister(Markup{}, framework.Method("Show", framework.Params("<mark>name</mark>"), framework.ParamAlias("<mark>name</mark>", "<mark>old</mark>")))
	must(t, srv.Handle("/openapi.json", openapi.Handler(srv, openapi.Title("<mark>title</mark>"))))
	must(t, srv.Handle("/docs", explorer.Handler("/openapi.json")))
	server := httptest.NewServer(srv)
	defer server.Close()
	node(t, "web", "markup.mjs", server.URL, `<img src="/markup.png" onerror="alert(1)">`, "<mark>type</mark>",
		"![a picture](/markup.png)", "[a link](/markup)", "<mark>default</mark>", "<script>alert(2)</script>",
		"<mark>member</mark>", "<mark>name</mark>", "<mark>title</mark>")
}

func TestTypeScriptClientPlacesAnOrder(t *testing.T) {
	testkit.Env(t, "STRUCTRPC_TEST_CHROMIUM")
	s, dir := startShop(t, freshSQLite(t)), t.TempDir()
	for _, name := range []string{"node_modules", "package.json", "order.ts", "mistakes.ts"} {
		original, err := filepath.Abs(filepath.Join("web", name))
		must(t, err)
		must(t, os.Symlink(original, filepath.Join(dir, name)))
	}
	node(t, dir, "node_modules/.bin/openapi-typescript", s.URL+"/openapi.json", "--default-non-nullable=false", "-o", "api.d.ts")
	node(t, dir, "node_modules/.bin/tsc", "--strict", "--module", "nodenext", "--skipLibCheck", "order.ts", "mistakes.ts")
	id, rest, _ := strings.Cut(node(t, dir, "order.js", s.URL), " ")
	if order := shoptest.Decoded[shop.Order](t, s.Send(t, "GET Orders/Get?id="+id, "")); order.Customer != "Ann" || rest != "placed 900\n" {
		t.Errorf("the client printed %q for %+v", rest, order)
	}
}

func TestTheTypeScriptInTheDocsIsWhatRuns(t *testing.T) {
	page, err := os.ReadFile("../docs/typescript.md")
	must(t, err)
	program, err := os.ReadFile("web/order.ts")
	must(t, err)
	if !strings.Contains(string(page), string(program)) {
		t.Error("docs/typescript.md does not show web/order.ts")
	}
}
