package oidc

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"

	gooidc "github.com/coreos/go-oidc/v3/oidc"

	"github.com/structrpc/structrpc/handler"
)

// principalOf returns the caller that a verified token names.
func (s *settings) principalOf(token *gooidc.IDToken) (*handler.Principal, error) {
	if token.Subject == "" {
		return nil, invalidToken(errors.New("it has no subject"))
	}
	claims, err := claimsOf(token)
	if err != nil {
		return nil, invalidToken(err)
	}
	principal := &handler.Principal{Name: s.namePrefix + token.Subject, Scopes: scopesIn(claims), Value: claims}
	if s.rolesClaim != "" {
		principal.Roles = textsIn(claimAt(claims, s.rolesClaim))
	}
	return principal, nil
}

// claimsOf keeps numbers exact, since a float64 would take one large id for another.
func claimsOf(token *gooidc.IDToken) (map[string]any, error) {
	var payload json.RawMessage
	if err := token.Claims(&payload); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(payload))
	decoder.UseNumber()
	var claims map[string]any
	err := decoder.Decode(&claims)
	return claims, err
}

// scopesIn reads scope, or else scp. Issuers write either as a list, or as one string with spaces.
func scopesIn(claims map[string]any) []string {
	claim := claims["scope"]
	if claim == nil {
		claim = claims["scp"]
	}
	if text, ok := claim.(string); ok {
		return strings.Fields(text)
	}
	return textsIn(claim)
}

// claimAt returns the value at a path, or nil. Each dot may be part of a name, or lead into an object.
func claimAt(claims map[string]any, path string) any {
	if value, ok := claims[path]; ok {
		return value
	}
	for i := range len(path) {
		if path[i] != '.' {
			continue
		}
		inner, _ := claims[path[:i]].(map[string]any)
		if inner == nil {
			continue
		}
		if value := claimAt(inner, path[i+1:]); value != nil {
			return value
		}
	}
	return nil
}

// textsIn returns a string, or the strings of a list. Anything else has none.
func textsIn(claim any) []string {
	items, isList := claim.([]any)
	if !isList {
		items = []any{claim}
	}
	var texts []string
	for _, item := range items {
		if text, _ := item.(string); text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}
