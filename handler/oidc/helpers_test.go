package oidc_test

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	jose "github.com/go-jose/go-jose/v4"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/oidc"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type claims = map[string]any

func newKey(t *testing.T, id string) jose.JSONWebKey {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	return jose.JSONWebKey{Key: private, KeyID: id, Algorithm: "ES256"}
}

// issuer serves discovery and keys on loopback, and keeps the clock of the modules that it makes.
type issuer struct {
	*httptest.Server
	t *testing.T
	// key is the one that it publishes at first.
	key     jose.JSONWebKey
	elapsed atomic.Int64
	// fetches counts the requests for the discovery document, with which each fetch begins.
	fetches atomic.Int64

	mu        sync.Mutex
	published []any
	fault     http.HandlerFunc
}

func newIssuer(t *testing.T) *issuer { return startIssuer(t, httptest.NewServer) }

func startIssuer(t *testing.T, start func(http.Handler) *httptest.Server) *issuer {
	i := &issuer{t: t, key: newKey(t, "first")}
	i.publish(i.key.Public())
	i.Server = start(i)
	t.Cleanup(i.Close)
	return i
}

func (i *issuer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	i.mu.Lock()
	document, fault := claims{"keys": i.published}, i.fault
	i.mu.Unlock()
	if r.URL.Path == "/.well-known/openid-configuration" {
		i.fetches.Add(1)
		document = claims{"issuer": i.URL, "jwks_uri": i.URL + "/keys"}
	}
	if fault != nil {
		fault(w, r)
		return
	}
	_ = json.NewEncoder(w).Encode(document)
}

func (i *issuer) publish(keys ...any) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.published = keys
}

// answer replaces every reply, or with nil restores them.
func (i *issuer) answer(fault http.HandlerFunc) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.fault = fault
}

func down(w http.ResponseWriter, _ *http.Request) { http.Error(w, "secret", http.StatusBadGateway) }

func (i *issuer) now() time.Time       { return time.Unix(2e9, i.elapsed.Load()) }
func (i *issuer) pass(d time.Duration) { i.elapsed.Add(int64(d)) }

func (i *issuer) wantFetches(want int64) {
	i.t.Helper()
	if got := i.fetches.Load(); got != want {
		i.t.Errorf("there were %d fetches, want %d", got, want)
	}
}

// payload returns good claims with some changes. A nil value removes its claim.
func (i *issuer) payload(changes claims) []byte {
	all := claims{"iss": i.URL, "aud": "shop", "sub": "ann", "exp": i.now().Add(time.Hour).Unix()}
	maps.Copy(all, changes)
	maps.DeleteFunc(all, func(_ string, value any) bool { return value == nil })
	payload, err := json.Marshal(all)
	must(i.t, err)
	return payload
}

func (i *issuer) sign(key jose.JSONWebKey, changes claims) string {
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.SignatureAlgorithm(key.Algorithm), Key: key}, nil)
	must(i.t, err)
	signed, err := signer.Sign(i.payload(changes))
	must(i.t, err)
	token, err := signed.CompactSerialize()
	must(i.t, err)
	return token
}

func (i *issuer) bearer(opts ...oidc.Option) handler.Module {
	return oidc.Bearer(i.URL, "shop", append(opts, oidc.Clock(i.now))...)
}

type Desk struct{}

func (Desk) Who(p *handler.Principal) string {
	return fmt.Sprintf("%s %q %q %v", p.Name, p.Roles, p.Scopes, p.Value.(map[string]any)["id"])
}

func serve(modules ...handler.Module) *framework.Server {
	srv := framework.New(framework.Logger(slog.New(slog.DiscardHandler)))
	srv.MustRegister(Desk{}, framework.With(modules...), framework.With(auth.Require()))
	return srv
}

func ask(ctx context.Context, srv http.Handler, tokens ...string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequestWithContext(ctx, http.MethodGet, "/service/Desk/Who", nil)
	for _, token := range tokens {
		r.Header.Add("Authorization", "Bearer "+token)
	}
	srv.ServeHTTP(w, r)
	return w
}

func wantStatus(t *testing.T, srv http.Handler, token string, want int) *httptest.ResponseRecorder {
	t.Helper()
	w := ask(t.Context(), srv, token)
	if w.Code != want {
		t.Errorf("got %d %s, want %d", w.Code, w.Body, want)
	}
	return w
}

func wantCaller(t *testing.T, srv http.Handler, token, want string) {
	t.Helper()
	var got string
	must(t, json.Unmarshal(wantStatus(t, srv, token, http.StatusOK).Body.Bytes(), &got))
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func wantHeader(t *testing.T, w *httptest.ResponseRecorder, name, want string) {
	t.Helper()
	if got := w.Header().Values(name); len(got) != 1 || got[0] != want {
		t.Errorf("%s is %q, want %q", name, got, want)
	}
}
