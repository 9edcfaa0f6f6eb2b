package openapi

import (
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

// Scheme is a way to present credentials. See [Security].
type Scheme struct {
	name string
	// object is its entry among the components.
	object securityScheme
}

// HTTPAuth is the Authorization header with a scheme such as "Bearer" or "Basic".
func HTTPAuth(scheme string) Scheme {
	scheme = strings.ToLower(scheme)
	return Scheme{scheme, securityScheme{Type: "http", Scheme: scheme}}
}

// HeaderKey is a key in the named header.
func HeaderKey(header string) Scheme {
	return Scheme{header, securityScheme{Type: "apiKey", In: "header", Name: header}}
}

// CookieKey is a key or a session in the named cookie.
func CookieKey(cookie string) Scheme {
	return Scheme{cookie, securityScheme{Type: "apiKey", In: "cookie", Name: cookie}}
}

// OpenIDConnect is a token from the provider that has the given discovery document.
func OpenIDConnect(discoveryURL string) Scheme {
	if discoveryURL == "" {
		return Scheme{}
	}
	return Scheme{"openIdConnect", securityScheme{Type: "openIdConnect", OpenIDConnectURL: discoveryURL}}
}

// Security says which credentials an auth.Identify module takes; any one of them will do. The module is named by the
// first word of its challenge, which is "Bearer" unless auth.Challenge set another. Without this option a challenge
// stands for [HTTPAuth] of that word. auth.APIKey and oidc.Bearer list their own schemes first, and then these.
func Security(challenge string, anyOf ...Scheme) Option {
	anyOf = slices.Clone(anyOf)
	return Option{func(c *config) {
		word := schemeOf(challenge)
		if word == "" || len(anyOf) == 0 || slices.ContainsFunc(anyOf, func(s Scheme) bool { return s.name == "" }) {
			c.refuse(`Security(%q) lacks a name or a scheme: write it like Security("Bearer", HeaderKey("X-API-Key"))`, challenge)
		}
		c.schemes[word] = append(c.schemes[word], anyOf...)
	}}
}

// schemeOf returns the first word of a challenge, in lower case.
func schemeOf(challenge string) string {
	word, _, _ := strings.Cut(strings.TrimSpace(challenge), " ")
	return strings.ToLower(strings.TrimSuffix(word, ","))
}

// security returns the alternatives that a guarded method admits.
func (d *describer) security(m *handler.Method) []map[string][]string {
	if !auth.IsGuarded(m) {
		return nil
	}
	var anyOf []map[string][]string
	listed := map[string]bool{}
	scopes := append([]string{}, auth.RequiredScopes(m)...) // not nil, so that it is written as []
	for _, identifier := range auth.Schemes(m) {
		for _, scheme := range d.schemesOf(identifier) {
			name := d.declare(scheme)
			if !listed[name] {
				listed[name] = true
				anyOf = append(anyOf, map[string][]string{name: scopes})
			}
		}
	}
	return anyOf
}

// schemesOf returns the ways to present the credentials that one identifier takes.
func (d *describer) schemesOf(identifier auth.Scheme) []Scheme {
	word := schemeOf(identifier.Challenge)
	configured := d.config.schemes[word]
	switch {
	case identifier.KeyHeader != "":
		return append([]Scheme{HeaderKey(identifier.KeyHeader)}, configured...)
	case identifier.DiscoveryURL != "":
		return append([]Scheme{OpenIDConnect(identifier.DiscoveryURL)}, configured...)
	case configured != nil:
		return configured
	}
	return []Scheme{HTTPAuth(word)}
}

// declare adds a scheme to the components, and returns its name there. If another scheme has that name, it gets a number.
func (d *describer) declare(s Scheme) string {
	declared := d.doc.Components.SecuritySchemes
	name := schema.Identifier(s.name)
	for n := 2; declared[name] != s.object && declared[name] != (securityScheme{}); n++ {
		name = schema.Identifier(s.name) + strconv.Itoa(n)
	}
	declared[name] = s.object
	return name
}
