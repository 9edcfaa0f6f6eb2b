package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	jose "github.com/go-jose/go-jose/v4"
)

// signatureCheck is the key set that go-oidc asks about one token. That library's own fetches the keys for every token
// that it cannot verify, and keeps a withdrawn key until then.
type signatureCheck struct {
	issuer string
	keys   *keyCache
	// outage is why the token could not be judged. go-oidc passes on only the text of an error.
	outage error
}

// VerifySignature returns the token's payload if one of the issuer's keys has signed it.
func (s *signatureCheck) VerifySignature(ctx context.Context, raw string) ([]byte, error) {
	token, err := jose.ParseSignedCompact(raw, algorithms())
	if err != nil {
		return nil, err
	}
	known := s.keys.current(ctx)
	payload, refusal := verify(token, known)
	if refusal == nil {
		return payload, nil
	}
	if claimedIssuer(token) != s.issuer { // no key could help, and another identifier may be waiting for the token
		return nil, errors.New("another issuer has made it")
	}
	fresh, err := s.keys.refresh(ctx)
	switch {
	case err == nil:
		return verify(token, fresh)
	case !namesKeyIn(token, known):
		s.outage = err
	}
	return nil, refusal
}

// verify tries the key that the token names, or all of them if it names none.
func verify(token *jose.JSONWebSignature, keys []jose.JSONWebKey) ([]byte, error) {
	header := token.Signatures[0].Header
	for _, key := range keys {
		isNamed := header.KeyID == "" || header.KeyID == key.KeyID
		fitsAlgorithm := key.Algorithm == "" || key.Algorithm == header.Algorithm
		if !isNamed || !fitsAlgorithm {
			continue
		}
		if payload, err := token.Verify(key); err == nil {
			return payload, nil
		}
	}
	return nil, errors.New("none of the issuer's keys has signed it")
}

func namesKeyIn(token *jose.JSONWebSignature, keys []jose.JSONWebKey) bool {
	id := token.Signatures[0].Header.KeyID
	return id != "" && slices.ContainsFunc(keys, func(key jose.JSONWebKey) bool { return key.KeyID == id })
}

// claimedIssuer reads a claim that nobody has verified. It may only be used to refuse the token.
func claimedIssuer(token *jose.JSONWebSignature) string {
	var claims struct {
		Issuer string `json:"iss"`
	}
	_ = json.Unmarshal(token.UnsafePayloadWithoutVerification(), &claims) // an unreadable token names no issuer
	return claims.Issuer
}
