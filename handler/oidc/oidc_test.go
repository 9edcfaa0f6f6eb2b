package oidc_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	jose "github.com/go-jose/go-jose/v4"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/oidc"
)

func TestClaimsMakeThePrincipal(t *testing.T) {
	i := newIssuer(t)
	roles := []any{"staff", 7, "night shift"}
	for _, tc := range []struct {
		name, rolesFrom string
		claims          claims
		want            string
	}{
		{"no roles unless chosen", "", claims{"roles": roles, "": roles}, `ann [] [] <nil>`},
		{"a list", "groups", claims{"groups": roles}, `ann ["staff" "night shift"] [] <nil>`},
		{"one role", "role", claims{"role": "night shift"}, `ann ["night shift"] [] <nil>`},
		{"nested", "realm_access.roles", claims{"realm_access": claims{"roles": "a"}}, `ann ["a"] [] <nil>`},
		{"a URL", "https://shop.example/roles", claims{"https://shop.example/roles": "a"}, `ann ["a"] [] <nil>`},
		{"dots within", "access.shop.api.roles", claims{"access": claims{"shop.api": claims{"roles": "a"}}}, `ann ["a"] [] <nil>`},
		{"not an object", "realm.roles", claims{"realm": "roles"}, `ann [] [] <nil>`},
		{"scope", "", claims{"scope": "a  b", "scp": "c"}, `ann [] ["a" "b"] <nil>`},
		{"scp as text", "", claims{"scp": "a b"}, `ann [] ["a" "b"] <nil>`},
		{"scp as a list", "", claims{"scp": []string{"a", "b"}}, `ann [] ["a" "b"] <nil>`},
		{"an exact number", "", claims{"id": int64(1<<53 + 1)}, `ann [] [] 9007199254740993`},
		{"among audiences", "", claims{"aud": []string{"other", "shop"}}, `ann [] [] <nil>`},
	} {
		t.Run(tc.name, func(t *testing.T) {
			var option oidc.Option
			if tc.rolesFrom != "" {
				option = oidc.RolesFrom(tc.rolesFrom)
			}
			wantCaller(t, serve(i.bearer(option)), i.sign(i.key, tc.claims), tc.want)
		})
	}
}

func TestBadTokens(t *testing.T) {
	i := newIssuer(t)
	public, err := x509.MarshalPKIXPublicKey(i.key.Public().Key)
	must(t, err)
	encode := base64.RawURLEncoding.EncodeToString
	good := i.sign(i.key, nil)
	parts := strings.Split(good, ".")
	for name, tokens := range map[string][]string{
		"wrong audience":            {i.sign(i.key, claims{"aud": "other"})},
		"no audience":               {i.sign(i.key, claims{"aud": nil})},
		"wrong issuer":              {i.sign(i.key, claims{"iss": i.URL + "/other"})},
		"expired":                   {i.sign(i.key, claims{"exp": i.now().Unix() - 1})},
		"no expiry":                 {i.sign(i.key, claims{"exp": nil})},
		"not yet valid":             {i.sign(i.key, claims{"nbf": i.now().Add(6 * time.Minute).Unix()})},
		"no subject":                {i.sign(i.key, claims{"sub": nil})},
		"unsigned":                  {encode([]byte(`{"alg":"none","kid":"first"}`)) + "." + parts[1] + "."},
		"HS256 with the public key": {i.sign(jose.JSONWebKey{Key: public, KeyID: "first", Algorithm: "HS256"}, nil)},
		"another key, the same id":  {i.sign(newKey(t, "first"), nil)},
		"changed claims":            {parts[0] + "." + encode(i.payload(claims{"sub": "root"})) + "." + parts[2]},
		"not a JWT":                 {"opaque"},
		"empty":                     {""},
		"given twice":               {good, good},
	} {
		t.Run(name, func(t *testing.T) {
			w := ask(t.Context(), serve(i.bearer()), tokens...)
			if w.Code != http.StatusUnauthorized || strings.Contains(w.Body.String(), "has expired") != strings.Contains(name, "expir") {
				t.Errorf("got %d %s", w.Code, w.Body)
			}
			wantHeader(t, w, "WWW-Authenticate", `Bearer error="invalid_token"`)
		})
	}
	wantStatus(t, serve(i.bearer()), i.sign(i.key, claims{"nbf": i.now().Add(4 * time.Minute).Unix()}), 200)
}

func TestRulesCheckTheToken(t *testing.T) {
	i := newIssuer(t)
	srv := serve(i.bearer(oidc.RolesFrom("roles")), auth.Require("staff"), auth.Scopes("read"))
	wantHeader(t, ask(t.Context(), srv), "WWW-Authenticate", "Bearer")
	i.wantFetches(0)
	wantStatus(t, srv, i.sign(i.key, claims{"roles": "staff", "scope": "read"}), 200)
	wantStatus(t, srv, i.sign(i.key, claims{"scope": "read"}), 403)
	w := wantStatus(t, srv, i.sign(i.key, claims{"roles": "staff"}), 403)
	wantHeader(t, w, "WWW-Authenticate", `Bearer error="insufficient_scope", scope="read"`)
	i.wantFetches(1)
}

func TestKindsOfKey(t *testing.T) {
	i := newIssuer(t)
	rsaKey, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	_, edKey, err := ed25519.GenerateKey(rand.Reader)
	must(t, err)
	rs := jose.JSONWebKey{Key: rsaKey, KeyID: "rs", Algorithm: "RS256"}
	ed := jose.JSONWebKey{Key: edKey, Algorithm: "EdDSA"}
	forEncryption := newKey(t, "enc")
	forEncryption.Use = "enc"
	i.publish(claims{"kty": "future"}, rs.Public(), ed.Public(), forEncryption.Public())

	srv := serve(i.bearer())
	wantStatus(t, srv, i.sign(rs, nil), 200)
	wantStatus(t, srv, i.sign(ed, nil), 200)
	wantStatus(t, srv, i.sign(forEncryption, nil), 401)
	rs.Algorithm = "PS256"
	wantStatus(t, srv, i.sign(rs, nil), 401)
}

func TestTwoIssuers(t *testing.T) {
	staff, guests := newIssuer(t), newIssuer(t)
	srv := serve(staff.bearer(oidc.NamePrefix("staff:")), guests.bearer(oidc.NamePrefix("guest:")))
	wantCaller(t, srv, guests.sign(guests.key, nil), "guest:ann [] [] <nil>")
	staff.wantFetches(0)
	wantCaller(t, srv, staff.sign(staff.key, nil), "staff:ann [] [] <nil>")
	w := wantStatus(t, srv, staff.sign(guests.key, nil), 401)
	wantHeader(t, w, "WWW-Authenticate", `Bearer error="invalid_token"`)
	guests.answer(down)
	wantStatus(t, srv, guests.sign(newKey(t, "new"), nil), 503)
}

func TestMistakesFailRegistration(t *testing.T) {
	const issuer = "https://id.example"
	for want, module := range map[string]handler.Module{
		`Bearer(""): give the issuer's URL`:           oidc.Bearer("", "shop"),
		`Bearer("id.example"): give the issuer's URL`: oidc.Bearer("id.example", "shop"),
		"without /.well-known":                        oidc.Bearer(issuer+"/.well-known/openid-configuration", "shop"),
		"lacks an audience":                           oidc.Bearer(issuer, ""),
		"name a claim":                                oidc.Bearer(issuer, "shop", oidc.RolesFrom("")),
		"give it a client":                            oidc.Bearer(issuer, "shop", oidc.HTTPClient(nil)),
	} {
		if err := framework.New().Register(Desk{}, framework.With(module)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnlyThisPackageLinksOIDC(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps",
		"./binder", "./handler", "./framework", "./handler/auth", "./handler/cache", "./framework/openapi")
	list.Dir = "../.."
	packages, err := list.Output()
	must(t, err)
	if found := regexp.MustCompile(`.*(oidc|jose|oauth2).*`).Find(packages); found != nil {
		t.Errorf("they import %s", found)
	}
}
