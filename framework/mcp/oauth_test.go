package mcp_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

const (
	ping       = `{"jsonrpc":"2.0","id":1,"method":"ping"}`
	toMetadata = `Bearer resource_metadata="https://shop.example/.well-known/oauth-protected-resource/mcp"`
)

func withOAuth() mcp.Option { return mcp.OAuth("https://shop.example/mcp", "https://id.example") }

// byIssuer takes tokens written "issuer scope…", and refuses those of any other issuer.
func byIssuer(issuer string) handler.Module {
	return auth.Identify(func(r *http.Request) (*handler.Principal, error) {
		words := strings.Fields(r.Header.Get("Authorization"))
		switch {
		case len(words) < 2:
			return nil, nil
		case words[1] != issuer:
			return nil, handler.Errorf(handler.Unauthenticated, "the token is not valid")
		case slices.Contains(words, "down"):
			return nil, handler.Errorf(handler.Unavailable, "the issuer is down")
		}
		return &handler.Principal{Name: "ann", Scopes: words[2:]}, nil
	}, auth.OpenIDConnect("https://"+issuer+".example/.well-known/openid-configuration"))
}

func (a answer) wantChallenges(t *testing.T, status int, want ...string) {
	t.Helper()
	a.want(t, status)
	if got := a.header.Values("WWW-Authenticate"); !slices.Equal(got, want) {
		t.Errorf("got the challenges %q, want %q", got, want)
	}
}

func TestOAuthChallengesFromTheFirstMessage(t *testing.T) {
	calls := 0
	srv := newServer(framework.With(byIssuer("id"), handler.At(handler.Begin, func(c *handler.Call, next handler.Step) error {
		calls++
		return next(c)
	})))
	srv.MustRegister(Shop{}, framework.Method("Clear", framework.With(auth.Scopes("write"))))
	url := mount(t, srv, mcp.Services("Shop"), withOAuth())

	for _, message := range []string{ping, `{"jsonrpc":"2.0","id":1,"method":"tools/list"}`, message("1", "Shop_Lines", "{}"), "[" + ping + "]"} {
		post(t, url, message).wantChallenges(t, http.StatusUnauthorized, toMetadata)
		post(t, url, message, "Authorization", "Bearer forged").wantChallenges(t, http.StatusUnauthorized, toMetadata+`, error="invalid_token"`)
		post(t, url, message, "Authorization", "Bearer id down").wantChallenges(t, http.StatusServiceUnavailable)
		post(t, url, message, "Authorization", "Bearer id").wantChallenges(t, http.StatusOK)
	}
	post(t, url, message("1", "Shop_Clear", "{}"), "Authorization", "Bearer id read").
		wantChallenges(t, http.StatusForbidden, toMetadata+`, error="insufficient_scope", scope="write"`)
	connect(t, url, "Authorization", "Bearer id write").wantResult(t, "Shop_Clear", "", "{}")
	if calls != 3 || len(srv.Services()) != 1 {
		t.Errorf("modules saw %d calls and the server has %d services, want the 3 tool calls and Shop", calls, len(srv.Services()))
	}
}

func TestOAuthLogsToTheServersLogger(t *testing.T) {
	var log strings.Builder
	srv := newServer(framework.Logger(slog.New(slog.NewTextHandler(&log, nil))), framework.With(byIssuer("id")))
	srv.MustRegister(Shop{})
	must(t, mcp.Mount(srv, "/mcp", mcp.Services("Shop"), withOAuth()))

	r := httptest.NewRequest(http.MethodPost, "/mcp", strings.NewReader(ping))
	r.Header.Set("Authorization", "Bearer id down")
	srv.ServeHTTP(httptest.NewRecorder(), r)
	if got := log.String(); !strings.Contains(got, "method=MCP.Connect") || !strings.Contains(got, "the issuer is down") {
		t.Errorf("the server's logger got %q, want the failure of MCP.Connect", got)
	}
}

func TestEachServiceKeepsItsOwnIdentifiers(t *testing.T) {
	basic := auth.Identify(func(*http.Request) (*handler.Principal, error) { return nil, nil }, auth.Challenge(`Basic realm="shop"`))
	srv := newServer()
	srv.MustRegister(Shop{}, framework.With(basic, byIssuer("id"), auth.Require()))
	srv.MustRegister(Calc{}, framework.With(byIssuer("partner"), auth.Require()))
	url := mount(t, srv, mcp.Services("Shop", "Calc"), withOAuth())

	post(t, url, ping).wantChallenges(t, http.StatusUnauthorized, toMetadata, `Basic realm="shop"`)
	post(t, url, ping, "Authorization", "Bearer partner down").want(t, http.StatusServiceUnavailable)
	post(t, url, message("1", "Calc_Add", `{"a":1,"b":2}`), "Authorization", "Bearer partner").want(t, http.StatusOK, `{"result":3}`)
	post(t, url, message("1", "Shop_Clear", "{}"), "Authorization", "Bearer partner").
		wantChallenges(t, http.StatusUnauthorized, toMetadata+`, error="invalid_token"`, `Basic realm="shop"`)
}

func TestOAuthServesTheMetadata(t *testing.T) {
	for resource, path := range map[string]string{
		"https://shop.example/mcp": "/mcp", "https://shop.example/": "", "https://shop.example/a%20b/mcp/": "/a%20b/mcp/",
	} {
		srv := newServer(framework.With(byIssuer("id")))
		srv.MustRegister(Shop{}, framework.With(auth.Scopes("read")),
			framework.Method("Clear", framework.With(auth.Scopes("admin"))), framework.Method("Fail", framework.With(auth.Scopes("hidden"))))
		url := mount(t, srv, mcp.Tools("Shop.Lines", "Shop.Clear"), mcp.OAuth(resource, "https://id.example", "https://old.example/a"))
		path = "/.well-known/oauth-protected-resource" + path
		post(t, url, ping).wantChallenges(t, http.StatusUnauthorized, `Bearer resource_metadata="https://shop.example`+path+`"`)

		w := httptest.NewRecorder()
		srv.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
		answer{w.Code, w.Header(), w.Body.String()}.want(t, http.StatusOK, `{"resource":"`+resource+`",`+
			`"authorization_servers":["https://id.example","https://old.example/a"],`+
			`"scopes_supported":["admin","read"],"bearer_methods_supported":["header"]}`)
	}
}

func TestMistakesInOAuthFailMount(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Calc{})
	srv.MustRegister(Shop{}, framework.With(byIssuer("id")))
	must(t, mcp.Mount(srv, "/mcp", mcp.Services("Shop"), withOAuth()))
	for says, opts := range map[string][]mcp.Option{
		"oidc.Bearer(issuer, resourceURL)":       {mcp.Services("Calc"), withOAuth()},
		"a URL of its own":                       {mcp.Services("Shop"), withOAuth()},
		`OAuth("/mcp"): give the endpoint's URL`: {mcp.Services("Shop"), mcp.OAuth("/mcp", "https://id.example")},
		"with no query":                          {mcp.Services("Shop"), mcp.OAuth("https://shop.example/b?c", "https://id.example")},
		"lacks an issuer":                        {mcp.Services("Shop"), mcp.OAuth("https://shop.example/b")},
		`the issuer "id.example"`:                {mcp.Services("Shop"), mcp.OAuth("https://shop.example/b", "id.example")},
		"as its tokens spell it": {
			mcp.Services("Shop"), mcp.OAuth("https://shop.example/b", "https://id.example/.well-known/openid-configuration"),
		},
	} {
		if err := mcp.Mount(srv, "/other", opts...); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error with %s", err, says)
		}
	}
}
