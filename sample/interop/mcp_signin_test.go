package interop_test

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/oidc"
)

// mcpIssuer is an authorization server on loopback, with registration and PKCE. It keeps no state: a code is the
// query of the request that it answers.
type mcpIssuer struct {
	url string
	key ed25519.PrivateKey
}

type mcpObject map[string]any

func (o mcpObject) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(o)
}

func (o mcpObject) base64() string {
	text, _ := json.Marshal(o)
	return base64.RawURLEncoding.EncodeToString(text)
}

func startMCPIssuer(t *testing.T) mcpIssuer {
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	mux := http.NewServeMux()
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	i := mcpIssuer{server.URL, private}
	mux.Handle("GET /.well-known/openid-configuration", mcpObject{
		"issuer": i.url, "jwks_uri": i.url + "/keys", "registration_endpoint": i.url + "/register",
		"authorization_endpoint": i.url + "/authorize", "token_endpoint": i.url + "/token",
		"response_types_supported": []string{"code"}, "code_challenge_methods_supported": []string{"S256"},
		"subject_types_supported": []string{"public"}, "id_token_signing_alg_values_supported": []string{"EdDSA"},
	})
	mux.Handle("GET /keys", mcpObject{"keys": []mcpObject{
		{"kty": "OKP", "crv": "Ed25519", "kid": "1", "x": base64.RawURLEncoding.EncodeToString(public)},
	}})
	mux.Handle("POST /register", mcpObject{"client_id": "host", "redirect_uris": []string{}})
	mux.HandleFunc("GET /authorize", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, r.FormValue("redirect_uri")+"?code="+url.QueryEscape(r.URL.RawQuery), http.StatusFound)
	})
	mux.HandleFunc("POST /token", i.issueToken)
	return i
}

// issueToken makes the resource that the client named the token's audience.
func (i mcpIssuer) issueToken(w http.ResponseWriter, r *http.Request) {
	grant, _ := url.ParseQuery(r.FormValue("code"))
	proof := sha256.Sum256([]byte(r.FormValue("code_verifier")))
	if base64.RawURLEncoding.EncodeToString(proof[:]) != grant.Get("code_challenge") {
		http.Error(w, `{"error":"invalid_grant"}`, http.StatusBadRequest)
		return
	}
	signed := mcpObject{"alg": "EdDSA", "kid": "1"}.base64() + "." + mcpObject{
		"iss": i.url, "sub": "ann", "aud": r.FormValue("resource"), "scope": grant.Get("granted"), "exp": time.Now().Add(time.Hour).Unix(),
	}.base64()
	signature := base64.RawURLEncoding.EncodeToString(ed25519.Sign(i.key, []byte(signed)))
	mcpObject{"token_type": "Bearer", "access_token": signed + "." + signature}.ServeHTTP(w, r)
}

type mcpNotes struct{}

func (mcpNotes) Read(p *handler.Principal) string {
	return fmt.Sprint(p.Name, " reads with ", p.Scopes)
}
func (mcpNotes) Write(p *handler.Principal) string {
	return fmt.Sprint(p.Name, " writes with ", p.Scopes)
}

func TestMCPClientSignsIn(t *testing.T) {
	issuer := startMCPIssuer(t)
	srv := newServer()
	server := httptest.NewServer(srv)
	defer server.Close()
	resource := server.URL + "/mcp"
	srv.MustRegister(mcpNotes{}, framework.Name("Notes"), framework.With(oidc.Bearer(issuer.url, resource)),
		framework.Method("Read", framework.With(auth.Scopes("read"))), framework.Method("Write", framework.With(auth.Scopes("write"))))
	must(t, mcp.Mount(srv, "/mcp", mcp.Services("Notes"), mcp.OAuth(resource, issuer.url)))

	// The client signs in to connect, again for a scope that the user held back, and again when its token goes bad.
	const want = `asked for: read write
ann reads with [read]
asked for: write
ann writes with [write]
asked for: read write
ann reads with [read]
`
	if got := runMCPClient(t, "signin.mjs", resource); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
