package framework_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"github.com/structrpc/structrpc/framework"
)

type Wiki struct{}

func (Wiki) Home() string            { return "home" }
func (Wiki) Page(path string) string { return "<" + path + ">" }

func wikiServer(opts ...framework.ServerOption) *framework.Server {
	srv := newServer(opts...)
	srv.MustRegister(Wiki{}, framework.Method("Home", framework.Route("/")),
		framework.Method("Page", framework.Params("path"), framework.Route("/{path...}")))
	return srv
}

func wantPage(t *testing.T, h http.Handler, target, want string) {
	t.Helper()
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
	var got string
	if err := json.Unmarshal(w.Body.Bytes(), &got); err != nil || got != want {
		t.Errorf("%s: got %d %s, want %s", target, w.Code, w.Body, want)
	}
}

func muxWith(h http.Handler, patterns ...string) http.Handler {
	mux := http.NewServeMux()
	for _, pattern := range patterns {
		mux.Handle(pattern, h)
	}
	return mux
}

func chiWith(h http.Handler, prefix string) http.Handler {
	router := chi.NewRouter()
	router.Mount(prefix, h)
	return router
}

// twice serves each request again, as middleware that retries does, and keeps the second reply.
func twice(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(httptest.NewRecorder(), r)
		next.ServeHTTP(w, r)
	})
}

func TestEveryPathOfAMountedServer(t *testing.T) {
	srv := wikiServer()
	strip := http.StripPrefix
	for name, outer := range map[string]http.Handler{
		"ServeMux":                       muxWith(srv, "/v1/docs/"),
		"ServeMux, with verb and host":   muxWith(srv, "GET example.com/v1/docs/"),
		"ServeMux, placeholders":         muxWith(srv, "/{version}/docs/{rest...}"),
		"ServeMux, stripped":             muxWith(strip("/v1/docs", srv), "/v1/docs/"),
		"ServeMux, slash stripped too":   muxWith(strip("/v1/docs/", srv), "/v1/docs/"),
		"ServeMux, partly stripped":      muxWith(strip("/v1", srv), "/v1/docs/"),
		"ServeMux, more stripped":        muxWith(strip("/v1/docs", srv), "/v1/"),
		"ServeMux, placeholder stripped": muxWith(strip("/v1/docs", srv), "/{a}/{b}/"),
		"ServeMux within another":        muxWith(strip("/v1", muxWith(srv, "/{section}/")), "/v1/"),
		"ServeMux, stripped twice":       muxWith(strip("/v1", muxWith(strip("/docs", srv), "/docs/")), "/v1/"),
		"ServeMux, served twice":         muxWith(twice(srv), "/v1/docs/"),
		"ServeMux, served twice in Use":  muxWith(wikiServer(framework.Use(twice)), "/v1/docs/"),
		"StripPrefix alone":              strip("/v1/docs", twice(srv)),
		"chi":                            chiWith(srv, "/v1/docs"),
		"chi, with a slash":              chiWith(srv, "/v1/docs/"),
		"chi, stripped":                  chiWith(strip("/v1/docs", srv), "/v1/docs"),
		"chi, nested":                    chiWith(chiWith(srv, "/{section}"), "/v1"),
		"chi, with middleware":           chiWith(wikiServer(framework.Use(middleware.CleanPath)), "/v1/docs"),
	} {
		t.Run(name, func(t *testing.T) {
			for path, want := range map[string]string{
				"/": "home", "/a": "<a>", "/docs": "<docs>", "/docs/a": "<docs/a>", "/v1/docs/a": "<v1/docs/a>", "/a%2Fb%2541": "<a/b%41>",
				"/service/Wiki/Home": "home", "/service/wiki/home": "home",
			} {
				wantPage(t, outer, "/v1/docs"+path, want)
			}
		})
	}
}

func TestTheRootOfAMountWithoutItsSlash(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Wiki{}, framework.Only("Home"), framework.Method("Home", framework.Route("/")))
	for _, outer := range []http.Handler{
		chiWith(wikiServer(), "/docs"), chiWith(http.StripPrefix("/docs", wikiServer()), "/docs"),
		muxWith(srv, "/docs", "/docs/"), muxWith(http.StripPrefix("/docs", wikiServer()), "/docs", "/docs/"),
	} {
		wantPage(t, outer, "/docs", "home")
	}
	wantPage(t, muxWith(srv, "/docs/{$}"), "/docs/", "home")
	exchange{send: "GET /docs/a", status: 404}.run(t, muxWith(srv, "/docs/{name}"))
}

func TestHandlerTakesValuesThatWereSetOnTheRequest(t *testing.T) {
	page := wikiServer().Handler("Wiki", "Page")
	for _, name := range []string{"path", "Path", "PATH"} {
		wantPage(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r.SetPathValue(name, "a/b")
			page.ServeHTTP(w, r)
		}), "/anywhere?path=query", "<a/b>")
	}
}

func TestChisMiddlewareWorksAtEveryLevel(t *testing.T) {
	own := framework.Use(middleware.CleanPath, middleware.GetHead, middleware.StripSlashes, middleware.SupressNotFound(chi.NewMux()))
	srv := newServer(own)
	srv.MustRegister(Files{}, own, framework.Only("Get"),
		framework.Method("Get", own, framework.Params("name"), framework.Route("/files/{name}")))
	inner := chi.NewRouter()
	inner.Get("/chi/{name}", func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, "chi ", chi.URLParam(r, "name")) })
	if err := srv.Handle("/chi/{rest...}", inner); err != nil {
		t.Fatal(err)
	}
	runAll(t, srv, []exchange{
		{name: "HEAD", send: "HEAD /files/a"},
		{name: "cleaned", send: "GET //files///x/../a/", says: "get a"},
		{name: "cleaned, with an escaped slash", send: "GET /files//a%2Fb%2541", says: "get a/b%41"},
		{name: "cleaned, with a percent sign", send: "GET /files//%2541", says: "get %41"},
		{name: "a chi router further in", send: "GET /chi/a", says: "chi a"},
		{name: "unknown", send: "GET /nowhere", status: 404, says: "not_found"},
	})
}

func TestMiddlewareSeesTheValuesOfAnOuterChiRouter(t *testing.T) {
	var got string
	srv := wikiServer(framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			got = chi.URLParam(r, "tenant")
			next.ServeHTTP(w, r)
		})
	}))
	wantPage(t, chiWith(srv, "/{tenant}"), "/acme/a", "<a>")
	if got != "acme" {
		t.Errorf("the tenant is %q", got)
	}
}
