package auth

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// Scopes admits callers whose principal has all of the scopes. Any other known caller gets 403, with a challenge that
// has error="insufficient_scope" and lists every scope that the method needs, as RFC 6750 describes.
func Scopes(all ...string) handler.Module {
	all = slices.Clone(all)
	r := &rule{name: "auth.Scopes", scopes: all, configErr: checkScopes(all)}
	r.admits = func(p *handler.Principal) bool {
		for _, scope := range all {
			if !slices.Contains(p.Scopes, scope) {
				return false
			}
		}
		return true
	}
	return r
}

func checkScopes(scopes []string) error {
	if len(scopes) == 0 {
		return errors.New("auth.Scopes lacks a scope: list those needed, or use auth.Require() to admit every known caller")
	}
	for _, scope := range scopes {
		if scope == "" || strings.ContainsFunc(scope, isInvalidInScope) {
			return fmt.Errorf("auth.Scopes(%q): give each scope as an argument of its own, in ASCII with no space, "+
				"quote or backslash", scope)
		}
	}
	return nil
}

// isInvalidInScope follows the grammar of a scope in RFC 6749, section 3.3.
func isInvalidInScope(r rune) bool {
	isVisibleASCII := '!' <= r && r <= '~'
	return !isVisibleASCII || r == '"' || r == '\\'
}

// RequiredScopes returns the scopes of all the [Scopes] rules that apply to the method, each once.
func RequiredScopes(m *handler.Method) []string { return scopesOf(rulesInForce(m)) }

func scopesOf(rules []*rule) []string {
	var scopes []string
	for _, r := range rules {
		for _, scope := range r.scopes {
			if !slices.Contains(scopes, scope) {
				scopes = append(scopes, scope)
			}
		}
	}
	return scopes
}

// scopeRefusal returns the answer to a caller who lacks one of r's scopes. It names the scopes of all the method's
// rules, so that a client needs to ask its user only once.
func (r *rule) scopeRefusal(m *handler.Method) handler.Step {
	rules := append(rulesInForce(m), r) // they lack r if another module wraps it
	scopes := strings.Join(scopesOf(rules), " ")
	challenge := withParams(challengeForScopes(m), `error="insufficient_scope"`, "scope="+quote(scopes))
	return func(c *handler.Call) error {
		c.Header().Set("WWW-Authenticate", challenge)
		return handler.Errorf(handler.PermissionDenied, "%s needs the scope %q", m, scopes)
	}
}

// challengeForScopes prefers the method's Bearer challenge, since that may say where to ask for a token.
func challengeForScopes(m *handler.Method) string {
	challenges := Challenges(m)
	if i := slices.IndexFunc(challenges, isBearer); i >= 0 {
		return challenges[i]
	}
	if len(challenges) > 0 {
		return challenges[0]
	}
	return "Bearer" // a wrapped rule can be registered without an identifier
}
