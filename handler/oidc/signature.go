package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	jose "github.com/go-jose/go-jose/v4"
)

// signatureCheck is the key set with which go-oidc verifies one token. go-oidc's own key set is not used, because it
// fetches the keys for every token that it cannot verify, and trusts a withdrawn key until such a token arrives.
type signatureCheck struct {
	issuer string
	keys   *keyCache
	// fetchErr is set if the token may be valid, but the keys to check it could not be fetched. It is a field because
	// go-oidc passes on only the text of the error that VerifySignature returns.
	fetchErr error
}

// VerifySignature returns the token's payload if one of the issuer's keys has signed it.
func (s *signatureCheck) VerifySignature(ctx context.Context, raw string) ([]byte, error) {
	token, err := jose.ParseSignedCompact(raw, algorithms())
	if err != nil {
		return nil, err
	}
	known := s.keys.current(ctx)
	payload, verifyErr := verify(token, known)
	if verifyErr == nil {
		return payload, nil
	}
	if claimedIssuer(token) != s.issuer { // new keys cannot help, and a fetch would delay the identifier of that issuer
		return nil, errors.New("another issuer has made it")
	}
	// The issuer may have a new key.
	fresh, err := s.keys.refresh(ctx)
	if err == nil {
		return verify(token, fresh)
	}
	if !namesKeyIn(token, known) { // a token that its own key has refused is bad, whether or not the issuer is down
		s.fetchErr = err
	}
	return nil, verifyErr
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
