package oidc

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	jose "github.com/go-jose/go-jose/v4"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/internal/credentials"
)

// Bearer returns an identifier for callers who send an access token that issuer has signed for audience. Spell the
// issuer exactly as the tokens' iss claim does. The audience is this API's name in their aud claim.
//
// The principal's Name is the token's subject, its Scopes come from the claim scope or scp, and its Value holds all
// the claims as a map[string]any, in which numbers are json.Number.
//
// A bad token gets 401. The issuer's keys are first fetched when a token arrives, so a server can start while the issuer
// is down. A token that needs a key which cannot be fetched gets 503. The module caches the keys, so make it once and
// give it to all the methods that need it.
func Bearer(issuer, audience string, opts ...Option) handler.Module {
	s := newSettings(opts)
	if err := errors.Join(checkIssuer(issuer), checkAudience(audience), s.configErr); err != nil {
		return handler.ModuleFunc(func(*handler.Method, *handler.Chain) error { return err })
	}
	b := &bearer{settings: s, issuer: issuer, keys: newKeyCache(issuer, s)}
	b.config = gooidc.Config{ClientID: audience, Now: s.now}
	for _, algorithm := range algorithms() {
		b.config.SupportedSigningAlgs = append(b.config.SupportedSigningAlgs, string(algorithm))
	}
	return auth.Identify(b.identify, auth.OpenIDConnect(strings.TrimSuffix(issuer, "/")+discoveryPath))
}

const discoveryPath = "/.well-known/openid-configuration"

func checkIssuer(issuer string) error {
	u, err := url.Parse(issuer)
	isWebURL := err == nil && (u.Scheme == "https" || u.Scheme == "http")
	switch {
	case !isWebURL, u.Host == "", strings.ContainsAny(issuer, "?#"):
		return fmt.Errorf(`oidc.Bearer(%q): give the issuer's URL as its tokens spell it, such as "https://id.example.com"`,
			issuer)
	case strings.HasSuffix(issuer, discoveryPath):
		return fmt.Errorf("oidc.Bearer(%q): give the issuer's URL without %s", issuer, discoveryPath)
	}
	return nil
}

func checkAudience(audience string) error {
	if audience == "" {
		return errors.New("oidc.Bearer lacks an audience: give the name that this API has in its tokens' aud claim")
	}
	return nil
}

// algorithms returns the accepted signature algorithms: those that have a public key. The list in the discovery
// document is not used, since it covers only ID tokens.
func algorithms() []jose.SignatureAlgorithm {
	return []jose.SignatureAlgorithm{
		jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
	}
}

// bearer verifies the tokens of one issuer for one audience.
type bearer struct {
	settings
	issuer string
	config gooidc.Config
	keys   *keyCache
}

func (b *bearer) identify(r *http.Request) (*handler.Principal, error) {
	raw, err := credentials.Authorization(r, "Bearer")
	if raw == "" {
		return nil, err
	}
	signature := &signatureCheck{issuer: b.issuer, keys: b.keys}
	token, err := gooidc.NewVerifier(b.issuer, signature, &b.config).Verify(r.Context(), raw)
	switch {
	case signature.fetchErr != nil:
		return nil, unavailable(r.Context(), signature.fetchErr)
	case err != nil:
		return nil, invalidToken(err)
	}
	return b.principalOf(token)
}

// invalidToken returns the 401 for a bad token. The caller learns only whether it has expired; modules can see the cause.
func invalidToken(cause error) error {
	detail := "the token is not valid"
	if _, isExpired := errors.AsType[*gooidc.TokenExpiredError](cause); isExpired {
		detail = "the token has expired"
	}
	return fmt.Errorf("%w: %w", handler.Errorf(handler.Unauthenticated, "%s", detail), cause)
}

// unavailable returns the 503 for a token that cannot be checked because the issuer's keys cannot be fetched.
func unavailable(ctx context.Context, cause error) error {
	if errors.Is(ctx.Err(), context.Canceled) { // the caller has left, which is not the issuer's fault
		return ctx.Err()
	}
	handler.CallFrom(ctx).Header().Set("Retry-After", strconv.Itoa(int(fetchInterval/time.Second)))
	public := handler.Errorf(handler.Unavailable, "the token cannot be checked, because its issuer is unavailable")
	return fmt.Errorf("%w: %w", public, cause)
}
