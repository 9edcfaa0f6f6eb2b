package auth_test

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/framework/servicetest"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

// keysOf knows the keys "owner scope scope…".
func keysOf(owner string) func(context.Context, string) (*handler.Principal, error) {
	return func(_ context.Context, key string) (*handler.Principal, error) {
		switch words := strings.Fields(key); words[0] {
		case owner:
			return &handler.Principal{Name: owner, Scopes: words[1:]}, nil
		case "outage":
			return nil, errors.New("the directory is down")
		}
		return nil, nil
	}
}

func checkBo(_ context.Context, user, password string) (*handler.Principal, error) {
	if user == "bo" && password == "se:crét" {
		return &handler.Principal{Name: user}, nil
	}
	return nil, nil
}

func basic(pair string) string {
	return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(pair))
}

func vault(modules ...handler.Module) *framework.Server {
	srv := framework.New(framework.Logger(slog.New(slog.DiscardHandler)))
	srv.MustRegister(Vault{}, framework.With(modules...))
	return srv
}

func post(srv http.Handler, path, body string, lines ...string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
	for _, line := range lines {
		name, value, _ := strings.Cut(line, ": ")
		r.Header.Add(name, value)
	}
	srv.ServeHTTP(w, r)
	return w
}

// wantOpen compares the status, followed by the caller's name or the challenges.
func wantOpen(t *testing.T, srv http.Handler, want string, lines ...string) {
	t.Helper()
	w := post(srv, "/service/Vault/Open", "", lines...)
	rest := strings.Join(w.Header().Values("WWW-Authenticate"), " | ")
	if w.Code == http.StatusOK {
		rest += w.Body.String()
	}
	if got := strings.TrimSpace(fmt.Sprint(w.Code, " ", rest)); got != want {
		t.Errorf("%q:\n got %s\nwant %s", lines, got, want)
	}
}

func TestAPIKey(t *testing.T) {
	const refused = `401 ApiKey header="x-shop"`
	key := auth.APIKey("x-shop", keysOf("ann"))
	srv := vault(key)
	wantOpen(t, srv, `200 "ann"`, "X-Shop: ann")
	wantOpen(t, srv, `200 "nobody"`)
	wantOpen(t, srv, `200 "nobody"`, "X-Shop: ")
	wantOpen(t, srv, refused, "X-Shop: unknown")
	wantOpen(t, srv, refused, "X-Shop: ann", "X-Shop: ann")
	wantOpen(t, srv, refused, "X-Shop: ", "X-Shop: ann")
	wantOpen(t, srv, "500", "X-Shop: outage")
	wantOpen(t, vault(key, auth.Require()), refused)
	wantOpen(t, vault(key, auth.Require(), auth.Anonymous()), `200 "nobody"`, "X-Shop: unknown")
}

func TestBasic(t *testing.T) {
	const refused = `401 Basic realm="the \"é\" \\ shop"`
	srv := vault(auth.Basic(`the "é" \ shop`, checkBo))
	wantOpen(t, srv, `200 "bo"`, basic("bo:se:crét"))
	wantOpen(t, srv, `200 "bo"`, strings.Replace(basic("bo:se:crét"), "Basic", "bASIC ", 1))
	wantOpen(t, srv, `200 "nobody"`)
	wantOpen(t, srv, `200 "nobody"`, "Authorization: Bearer token")
	for _, line := range []string{basic("bo:wrong"), basic("bo"), basic(":"), basic("bo:se:crét") + "!", "Authorization: Basic"} {
		wantOpen(t, srv, refused, line)
	}
	wantOpen(t, srv, refused, basic("bo:se:crét"), basic("cy:other"))
}

func TestReadyIdentifiersTogether(t *testing.T) {
	const refused = `401 ApiKey header="X-Shop" | Basic realm="v"`
	srv := vault(auth.APIKey("X-Shop", keysOf("ann")), auth.Basic("v", checkBo), auth.APIKey("X-Shop", keysOf("cy")), auth.Require())
	wantOpen(t, srv, refused)
	wantOpen(t, srv, `200 "bo"`, basic("bo:se:crét"))
	wantOpen(t, srv, `200 "ann"`, "X-Shop: ann", basic("bo:se:crét"))
	wantOpen(t, srv, `200 "cy"`, "X-Shop: cy")
	wantOpen(t, srv, refused, "X-Shop: unknown", basic("bo:se:crét"))
	wantOpen(t, srv, refused, basic("bo:wrong"))
}

func TestOnlyARefusedTokenIsCalledInvalid(t *testing.T) {
	tokens := auth.Identify(func(r *http.Request) (*handler.Principal, error) {
		if r.Header.Get("Authorization") == "Bearer bad" {
			return nil, handler.Errorf(handler.Unauthenticated, "bad")
		}
		return nil, nil
	}, auth.OpenIDConnect("https://id.example/discovery"))
	srv := vault(auth.Basic("v", checkBo), tokens, auth.Require())
	wantOpen(t, srv, `401 Basic realm="v" | Bearer error="invalid_token"`, "Authorization: Bearer bad")
	wantOpen(t, srv, `401 Basic realm="v" | Bearer`, basic("bo:wrong"))
	wantOpen(t, srv, `401 Basic realm="v" | Bearer`)
}

func TestScopes(t *testing.T) {
	const lacking = `403 ApiKey header="Key", error="insufficient_scope", scope="read write admin"`
	key := auth.APIKey("Key", keysOf("ann"))
	srv := vault(key, auth.Scopes("read", "write"), auth.Scopes("write", "admin"))
	wantOpen(t, srv, `200 "ann"`, "Key: ann admin more write read")
	wantOpen(t, srv, lacking, "Key: ann read write")
	wantOpen(t, srv, lacking, "Key: ann READ write admin")
	wantOpen(t, srv, `401 ApiKey header="Key"`)
	wantOpen(t, vault(key, auth.Scopes("read"), auth.Anonymous()), `200 "nobody"`)
	wantOpen(t, vault(key, auth.Scopes("read"), auth.Anonymous(), auth.Scopes("write")), `200 "ann"`, "Key: ann write")
	wantOpen(t, vault(key, auth.Require("staff"), auth.Scopes("read")), "403", "Key: ann read")
}

func TestAMissingScopeExtendsTheBearerChallenge(t *testing.T) {
	for challenge, want := range map[string]string{
		`Bearer`:                           `Bearer `,
		`Bearer, Basic realm="v"`:          `Bearer `,
		`Bearer Scope="all", realm=shop`:   `Bearer realm=shop, `,
		`Bearer realm="a\", scope=\"b", x`: `Bearer realm="a\", scope=\"b", `,
	} {
		srv := vault(auth.Basic("v", checkBo), auth.Identify(byHeader("Caller"), auth.Challenge(challenge)), auth.Scopes("read"))
		wantOpen(t, srv, "403 "+want+`error="insufficient_scope", scope="read"`, "Caller: ann read")
	}
}

func TestAMissingScopeReachesEachProtocol(t *testing.T) {
	srv := vault(auth.Identify(byHeader("Caller")), auth.Scopes("read"))
	if err := errors.Join(asmx.Mount(srv), jsonrpc.Mount(srv, "/rpc"), mcp.Mount(srv, "/mcp", mcp.Services("Vault"))); err != nil {
		t.Fatal(err)
	}
	const call = `{"jsonrpc":"2.0","id":1,"method":"Vault.Open"}`
	for _, tc := range []struct {
		path, body string
		status     int
	}{
		{"/rpc", call, 200},
		{"/rpc", "[" + call + "]", 200},
		{"/mcp", `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"Vault_Open"}}`, 403},
		{"/Vault.asmx/Open", "{}", 500}, // as for every failure but a 401
	} {
		w := post(srv, tc.path, tc.body, "Caller: ann", "Content-Type: application/json", "Accept: application/json, text/event-stream")
		got := w.Header().Get("WWW-Authenticate")
		if w.Code != tc.status || got != `Bearer error="insufficient_scope", scope="read"` {
			t.Errorf("%s: got %d with %q: %s", tc.path, w.Code, got, w.Body)
		}
	}
}

func TestATestGivesScopesThroughItsContext(t *testing.T) {
	srv := vault(auth.APIKey("Key", keysOf("ann")), auth.Scopes("vault:open"))

	ctx := handler.WithPrincipal(t.Context(), &handler.Principal{Name: "ann", Scopes: []string{"vault:open"}})
	got := servicetest.Call[string](t, srv, "Vault.Open", ctx)

	refusal := servicetest.Fail(t, srv, "Vault.Open", servicetest.As("ann", "vault:open"))
	if got != "ann" || refusal.Status != http.StatusForbidden {
		t.Errorf("got %q, and as a role %v", got, refusal)
	}
}

func TestScopesAndValueAreNeverWritten(t *testing.T) {
	got, err := json.Marshal(handler.Principal{Name: "ann", Scopes: []string{"read"}, Value: "secret"})
	if string(got) != `{"Name":"ann","Roles":null}` {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestSignInMistakesFailRegistration(t *testing.T) {
	key := auth.APIKey("Key", keysOf("ann"))
	for want, modules := range map[string][]handler.Module{
		`APIKey(""): give the name`:       {auth.APIKey("", keysOf("ann"))},
		`APIKey("X Key"): give the name`:  {auth.APIKey("X Key", keysOf("ann"))},
		"a function that looks a key up":  {auth.APIKey("Key", nil)},
		"a realm on one line":             {auth.Basic("a\nb", checkBo)},
		"a function that checks":          {auth.Basic("v", nil)},
		"auth.Scopes has no way":          {auth.Scopes("read")},
		"lacks a scope":                   {key, auth.Scopes()},
		`Scopes(""): give each`:           {key, auth.Scopes("read", "")},
		`Scopes("read write"): give each`: {key, auth.Scopes("read write")},
		"discovery document":              {auth.Identify(byHeader("Caller"), auth.OpenIDConnect(""))},
	} {
		if err := framework.New().Register(Vault{}, framework.With(modules...)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
