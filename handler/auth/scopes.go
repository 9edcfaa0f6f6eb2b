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
func RequiredScopes(m *handler.Method) []string {
	var scopes []string
	for _, r := range rulesInForce(m) {
		for _, scope := range r.scopes {
			if !slices.Contains(scopes, scope) {
				scopes = append(scopes, scope)
			}
		}
	}
	return scopes
}

// scopeRefusal returns the answer to a caller who lacks a scope. It names the scopes of all the method's rules, so that
// a client needs to ask its user only once.
func scopeRefusal(m *handler.Method) handler.Step {
	scopes := strings.Join(RequiredScopes(m), " ")
	challenges := Challenges(m)
	// A Bearer challenge is preferred, since it may say where to ask for a token. Without one, the first is used.
	chosen := max(slices.IndexFunc(challenges, isBearer), 0)
	challenge := withParams(challenges[chosen], `error="insufficient_scope"`, "scope="+quote(scopes))
	return func(c *handler.Call) error {
		c.Header().Set("WWW-Authenticate", challenge)
		return handler.Errorf(handler.PermissionDenied, "%s needs the scope %q", m, scopes)
	}
}
