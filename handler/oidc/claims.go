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
		principal.Roles = stringsIn(claimAt(claims, s.rolesClaim))
	}
	return principal, nil
}

// claimsOf decodes all claims. Numbers become json.Number, since two large ids can round to the same float64.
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
	return stringsIn(claim)
}

// claimAt returns the value at a dotted path, or nil. A dot may separate two names, as in "realm_access.roles", or be
// part of one, as in "https://example.com/roles", so each is tried both ways.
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

// stringsIn returns the non-empty strings of a claim that is a string or a list. For any other claim it returns nil.
func stringsIn(claim any) []string {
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
