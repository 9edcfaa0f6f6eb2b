package framework_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

type headers = map[string]string

func routedServer(opts ...framework.ServerOption) *framework.Server {
	srv := newServer(opts...)
	srv.MustRegister(Calc{}, framework.Alias("Sums"),
		addParams(framework.Alias("Plus"), framework.Route("/sum/{a:[0-9]+}/{b}"), framework.ReadOnly()))
	srv.MustRegister(Files{}, framework.Strict(),
		framework.Method("Get", framework.Name("File"), framework.Verbs("GET"), framework.Params("name"),
			framework.Route("/files/{name}"), framework.Route("/tree/{name...}")),
		framework.Method("Remove", framework.Name("File"), framework.Alias("Drop"), framework.Verbs("DELETE"),
			framework.Params("path"), framework.Route("/files/{path}")))
	return srv
}

func TestRouting(t *testing.T) {
	runAll(t, routedServer(), []exchange{
		{name: "usual spelling", send: "GET /service/Calc/Add?a=1&b=2", says: "3"},
		{name: "any case", send: "GET /SERVICE/cALC/add?a=1&b=2", says: "3"},
		{name: "trailing slash", send: "PUT /service/Calc/Add/?a=1&b=2", says: "3"},
		{name: "aliases", send: "GET /service/sums/plus?a=1&b=2", says: "3"},
		{name: "escaped letters", send: "GET /s%65rvice/Calc/%41dd?a=1&b=2", says: "3"},
		{name: "escaped slash", send: "GET /service/Calc%2FAdd?a=1&b=2", status: 404},
		{name: "escaped twice", send: "GET /service/Calc/%2541dd?a=1&b=2", status: 404},
		{name: "too long", send: "GET /service/Calc/Add/more", status: 404, says: "not_found"},
		{name: "too short", send: "GET /service/Calc", status: 404},
		{name: "root", send: "GET /", status: 404, reply: headers{"Content-Type": "application/problem+json"}},
		{name: "unknown service", send: "GET /service/Nope/Add", status: 404, says: "Nope"},
		{name: "unknown method", send: "GET /service/Calc/Nope", status: 404, says: "Nope"},
		{name: "long names are cut", send: "GET /service/" + strings.Repeat("x", 999) + "/Add", status: 404, says: `\"` + strings.Repeat("x", 64) + `\"`},
		{name: "PATCH", send: "PATCH /service/Calc/Verb", says: "PATCH"},
		{name: "HEAD", send: "HEAD /service/Calc/Add?a=10&b=2", reply: headers{"Content-Length": "2"}},
		{name: "unknown verb", send: "TRACE /service/Calc/Verb", status: 405},
		{name: "shared name, GET", send: "GET /service/Files/File?name=a", says: "get a"},
		{name: "shared name, DELETE", send: "DELETE /service/Files/File?path=a", says: "remove a"},
		{name: "shared name, wrong verb", send: "POST /service/Files/File", status: 405, reply: headers{"Allow": "GET, HEAD, DELETE, OPTIONS"}},
		{name: "an alias is one method's", send: "GET /service/Files/Drop", status: 405, reply: headers{"Allow": "DELETE, OPTIONS"}},
		{name: "a renamed method's Go name", send: "GET /service/Files/Get", status: 404},
		{name: "OPTIONS", send: "OPTIONS /service/Files/File", status: 204, reply: headers{"Allow": "GET, HEAD, DELETE, OPTIONS"}},
		{name: "route", send: "GET /sum/1/2/", says: "3"},
		{name: "path beats query", send: "GET /sum/1/2?a=50", says: "3"},
		{name: "route's expression", send: "GET /sum/x/2", status: 404},
		{name: "route's bad value", send: "GET /sum/1/x", status: 400, says: `"param":"b"`},
		{name: "shared route", send: "DELETE /files/a", says: "remove a"},
		{name: "route, wrong verb", send: "PUT /files/a", status: 405, reply: headers{"Allow": "GET, HEAD, DELETE, OPTIONS"}},
		{name: "slash in a value", send: "GET /files/a%2Fb%20c", says: "get a/b c"},
		{name: "percent in a value", send: "GET /files/%2541", says: "get %41"},
		{name: "percent and slash in a value", send: "GET /files/%2541%2F", says: "get %41/"},
		{name: "rest of the path", send: "GET /tree/a/b/c", says: "get a/b/c"},
		{name: "no override unless asked", send: "POST /files/a?_method=DELETE", status: 405},
	})
}

func TestPrefix(t *testing.T) {
	for prefix, base := range map[string]string{"/api/v1/": "/api/v1", "rpc": "/rpc", "/": "", "": ""} {
		srv := routedServer(framework.Prefix(prefix))
		exchange{send: "GET " + base + "/Calc/Add?a=1&b=2", says: "3"}.run(t, srv)
		exchange{send: "GET " + base + "/calc/add?a=1&b=2", says: "3"}.run(t, srv)
		exchange{send: "GET /files/a", says: "get a"}.run(t, srv)
		exchange{send: "GET /service/Calc/Add?a=1&b=2", status: 404}.run(t, srv)
	}
}

func TestMounting(t *testing.T) {
	srv := routedServer(framework.Rewrite("/old/{x}", "/files/{x}"))
	inMux := func(pattern string, h http.Handler) http.Handler {
		mux := http.NewServeMux()
		mux.Handle(pattern, h)
		return mux
	}
	inChi := func(mount func(chi.Router)) http.Handler {
		router := chi.NewRouter()
		mount(router)
		return router
	}
	for name, outer := range map[string]http.Handler{
		"ServeMux":               inMux("/api/v1/", srv),
		"ServeMux, stripped":     inMux("/api/v1/", http.StripPrefix("/api/v1", srv)),
		"ServeMux, placeholders": inMux("/api/{a}/{name...}", srv),
		"chi Mount":              inChi(func(r chi.Router) { r.Mount("/api/v1", srv) }),
		"chi Handle":             inChi(func(r chi.Router) { r.Handle("/api/v1/*", srv) }),
		"chi, stripped":          inChi(func(r chi.Router) { r.Mount("/api/v1", http.StripPrefix("/api/v1", srv)) }),
		"chi, nested":            inChi(func(r chi.Router) { r.Route("/api", func(r chi.Router) { r.Mount("/{a}", srv) }) }),
	} {
		t.Run(name, func(t *testing.T) {
			exchange{send: "GET /api/v1/service/Calc/Add?a=1&b=2", says: "3"}.run(t, outer)
			exchange{send: "GET /api/v1/service/files/file?name=n", says: "get n"}.run(t, outer)
			exchange{send: "GET /api/v1/files/a%2Fb", says: "get a/b"}.run(t, outer)
			exchange{send: "GET /api/v1/old/a", says: "get a"}.run(t, outer)
			exchange{send: "GET /api/v1/service/Nope/Add", status: 404, says: "no service"}.run(t, outer)
		})
	}
	for _, outer := range []http.Handler{inMux("/service/", srv), inChi(func(r chi.Router) { r.Mount("/service", srv) })} {
		exchange{send: "GET /service/calc/add?a=1&b=2", says: "3"}.run(t, outer)
	}
	for _, outer := range []http.Handler{
		inMux("/f/{name}", srv.Handler("files", "File")),
		inChi(func(r chi.Router) { r.Handle("/f/{name}", srv.Handler("files", "File")) }),
	} {
		exchange{send: "GET /f/a%2Fb%2541", says: "get a/b%41"}.run(t, outer)
		exchange{send: "GET /f/%2541", says: "get %41"}.run(t, outer)
		exchange{send: "PUT /f/a", status: 405}.run(t, outer)
	}
}

type Proxy struct{ inner http.Handler }

func (p Proxy) Ask(ctx context.Context) string {
	w := httptest.NewRecorder()
	p.inner.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodDelete, "/files/a", nil))
	return w.Body.String()
}

func TestAnInnerRequestIsRoutedByItsOwnVerbAndPath(t *testing.T) {
	srv := routedServer()
	srv.MustRegister(Proxy{srv})
	outer := chi.NewRouter()
	outer.Mount("/api", srv)
	exchange{send: "GET /api/service/Proxy/Ask", says: "remove a"}.run(t, outer)
}

func TestRewrite(t *testing.T) {
	runAll(t, routedServer(
		framework.Rewrite("/double/{n}", "/service/Calc/Add?a={n}&b={n}"),
		framework.Rewrite("/inc", "/service/Calc/Add?a=1&b={n}"),
		framework.Rewrite("/doc/{id}", "/service/Files/File?name={id}"),
		framework.Rewrite("/My.axd", "/service/{sc}/{op}"),
		framework.Rewrite("/loop", "/loop"),
	), []exchange{
		{name: "from the path", send: "GET /double/4", says: "8"},
		{name: "the rewrite's pair wins", send: "GET /double/4?A=1", says: "8"},
		{name: "from the query", send: "GET /inc?N=4", says: "5"},
		{name: "a pair with no value is absent", send: "GET /inc", status: 400, says: "b is required"},
		{name: "the rest of the query is kept", send: "GET /My.axd?sc=Calc&a=1&op=Add&b=2", says: "3"},
		{name: "used pairs do not upset Strict", send: "GET /My.axd?sc=Files&op=File&name=x;y", says: "get x;y"},
		{name: "a value adds no pair", send: "GET /doc/a&name=b", says: `get a\u0026name=b`},
		{name: "a value adds no segment", send: "GET /My.axd?sc=Calc%2FAdd&op=", status: 404},
		{name: "missing segment", send: "GET /My.axd?sc=Calc", status: 400, says: "op is required"},
		{name: "only once", send: "GET /loop", status: 404},
	})
}

func TestMethodOverride(t *testing.T) {
	runAll(t, routedServer(framework.MethodOverride()), []exchange{
		{name: "query", send: "POST /files/a?_method=delete", says: "remove a"},
		{name: "header", send: "POST /service/Calc/Verb", header: headers{"X-HTTP-Method-Override": "PATCH"}, says: "PATCH"},
		{name: "only from POST", send: "GET /service/Calc/Verb?_method=DELETE", says: "GET"},
		{name: "never to GET", send: "POST /service/Calc/Verb?_method=GET", says: "POST"},
	})
}

func TestCrossSiteCheck(t *testing.T) {
	const verb, app = "/service/Calc/Verb", "https://app.example.org"
	runAll(t, routedServer(framework.TrustOrigins("https://App.example.org:443/")), []exchange{
		{name: "no browser", send: "POST " + verb},
		{name: "same origin", send: "POST " + verb, header: headers{"Sec-Fetch-Site": "same-origin", "Origin": "https://proxy.test"}},
		{name: "address bar", send: "GET " + verb, header: headers{"Sec-Fetch-Site": "none"}},
		{name: "image", send: "GET " + verb, header: headers{"Sec-Fetch-Site": "cross-site"}, status: 403, says: "permission_denied"},
		{name: "HEAD", send: "HEAD " + verb, header: headers{"Sec-Fetch-Site": "cross-site"}, status: 403},
		{name: "sibling host", send: "POST " + verb, header: headers{"Sec-Fetch-Site": "same-site"}, status: 403},
		{name: "Origin alone, own", send: "POST " + verb, header: headers{"Origin": "http://example.com"}},
		{name: "Origin alone, other port", send: "POST " + verb, header: headers{"Origin": "http://example.com:81"}, status: 403},
		{name: "opaque origin", send: "POST " + verb, header: headers{"Origin": "null"}, status: 403},
		{name: "look-alike", send: "POST " + verb, header: headers{"Origin": app + ".test"}, status: 403},
		{
			name: "read-only, but not readable", send: "GET /sum/1/2", header: headers{"Sec-Fetch-Site": "cross-site", "Origin": "https://x.test"},
			reply: headers{"Access-Control-Allow-Origin": ""},
		},
		{
			name: "trusted", send: "POST " + verb, header: headers{"Sec-Fetch-Site": "cross-site", "Origin": app},
			reply: headers{"Access-Control-Allow-Origin": app, "Access-Control-Allow-Credentials": "true", "Vary": "Origin"},
		},
		{
			name: "preflight", send: "OPTIONS " + verb, status: 204,
			header: headers{"Origin": app, "Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "authorization"},
			reply:  headers{"Access-Control-Allow-Origin": app, "Access-Control-Allow-Headers": "authorization"},
		},
	})
}

func refusingWithout(name string) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get(name) == "" {
				handler.WriteError(w, handler.Errorf(handler.Unauthenticated, "no %s", name))
				return
			}
			next.ServeHTTP(w, r)
		})
	}
}

func TestTheSameGuardsHoldAtEveryURL(t *testing.T) {
	module := handler.At(handler.Authorize, func(c *handler.Call, next handler.Step) error {
		if c.Request().Header.Get("Module") == "" {
			return handler.Errorf(handler.Unauthenticated, "no Module")
		}
		return next(c)
	})
	srv := newServer(framework.Use(refusingWithout("Server")), framework.MethodOverride(),
		framework.Rewrite("/old/{a}", "/service/Calc/Add?a={a}"))
	srv.MustRegister(Calc{}, framework.Alias("Sums"), framework.Use(refusingWithout("Service")), addParams(
		framework.Verbs("PUT"), framework.Route("/sum/{a}"), framework.Validate("b", "max=5"),
		framework.Use(refusingWithout("Method")), framework.With(module)))
	for send, h := range map[string]http.Handler{
		"PUT /service/Calc/Add?a=1":              srv,
		"PUT /service/sums/add/?a=1":             srv,
		"PUT /sum/1?":                            srv,
		"PUT /old/1?":                            srv,
		"POST /service/Calc/Add?_method=PUT&a=1": srv,
		"PUT /anywhere?a=1":                      srv.Handler("Calc", "Add"),
	} {
		given := headers{}
		for _, guard := range []string{"Server", "Service", "Method", "Module"} {
			exchange{send: send + "&b=2", header: given, status: 401, says: "no " + guard}.run(t, h)
			given[guard] = "yes"
		}
		exchange{send: send + "&b=2", header: given, says: "3"}.run(t, h)
		exchange{send: send + "&b=6", header: given, status: 400}.run(t, h)
		given["Sec-Fetch-Site"] = "cross-site"
		exchange{send: send + "&b=2", header: given, status: 403}.run(t, h)
	}
	exchange{send: "GET /nowhere", status: 401}.run(t, srv)
}

func TestPlainHandlers(t *testing.T) {
	say := func(text string) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = fmt.Fprint(w, text, r.PathValue("page")) })
	}
	srv := routedServer(framework.Use(refusingWithout("Key")))
	for _, err := range []error{
		srv.Handle("/", say("home")),
		srv.Handle("/docs/{page...}", say("docs:")),
		srv.Handle("/crash", http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("secret") })),
		srv.HandleMatch(func(path string) bool { return strings.Contains(path, ".php") }, say("legacy")),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	key := headers{"Key": "yes"}
	runAll(t, srv, []exchange{
		{name: "root", send: "GET /", header: key, says: "home"},
		{name: "subtree", send: "POST /docs/a/b.js", header: key, says: "docs:a/b.js"},
		{name: "top of a subtree", send: "GET /docs/", header: key, says: "docs:"},
		{name: "behind the server's middleware", send: "GET /docs/a", status: 401},
		{name: "panic", send: "GET /crash", header: key, status: 500, says: `"id":`},
		{name: "matched", send: "GET /a/b.php/c", header: key, says: "legacy"},
		{name: "matched under the prefix", send: "GET /service/b.php/c", header: key, says: "legacy"},
		{name: "a route comes first", send: "GET /files/b.php", header: key, says: "get b.php"},
	})
	for _, taken := range []string{"/", "/files/{x}", "/service/Calc/Add", "docs"} {
		if srv.Handle(taken, say("")) == nil {
			t.Errorf("Handle(%q) succeeded", taken)
		}
	}
}

func TestAPanicInMiddlewareIsA500(t *testing.T) {
	crash := framework.Use(func(http.Handler) http.Handler {
		return http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("secret") })
	})
	onMethod := newServer()
	onMethod.MustRegister(Calc{}, addParams(crash))
	for _, srv := range []*framework.Server{routedServer(crash), onMethod} {
		exchange{send: "GET /service/Calc/Add", status: 500, says: "could not complete"}.run(t, srv)
	}
}

func TestAliasesAreReported(t *testing.T) {
	var got string
	srv := newServer(framework.With(handler.At(handler.Invoke, func(c *handler.Call, next handler.Step) error {
		got = fmt.Sprint(c.Aliases())
		return next(c)
	})))
	srv.MustRegister(Calc{}, framework.Alias("Sums"), addParams(framework.Alias("Plus"), framework.ParamAlias("a", "x")))
	for target, want := range map[string]string{
		"Calc/Add?a=1&x=2":  "[]",
		"Calc/plus?a=1":     "[{method Plus}]",
		"sums/PLUS?X=1&c=1": "[{service Sums} {method Plus} {parameter x}]",
	} {
		exchange{send: "GET /service/" + target + "&b=2", says: "3"}.run(t, srv)
		if got != want {
			t.Errorf("%s: got %s, want %s", target, got, want)
		}
	}
}
