package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	jose "github.com/go-jose/go-jose/v4"
)

const maxKeySetBytes = 1 << 20

// fetchKeys downloads the issuer's keys. It reads the discovery document each time, since the keys' URL may change.
func fetchKeys(ctx context.Context, client *http.Client, issuer string) ([]jose.JSONWebKey, error) {
	location, err := discoverKeys(ctx, client, issuer)
	if err != nil {
		return nil, fmt.Errorf("read the discovery document: %w", err)
	}
	keys, err := downloadKeys(ctx, client, location)
	if err != nil {
		return nil, fmt.Errorf("read the keys at %s: %w", location, err)
	}
	return keys, nil
}

// discoverKeys returns the URL of the issuer's key set.
func discoverKeys(ctx context.Context, client *http.Client, issuer string) (string, error) {
	provider, err := gooidc.NewProvider(gooidc.ClientContext(ctx, client), issuer)
	if err != nil {
		return "", err
	}
	var document struct {
		Keys string `json:"jwks_uri"`
	}
	if err := provider.Claims(&document); err != nil {
		return "", err
	}
	if strings.HasPrefix(issuer, "https:") && !strings.HasPrefix(document.Keys, "https:") {
		return "", fmt.Errorf("its jwks_uri %q is not an https URL", document.Keys)
	}
	return document.Keys, nil
}

func downloadKeys(ctx context.Context, client *http.Client, location string) ([]jose.JSONWebKey, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, location, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Cache-Control", "no-cache") // a proxy's copy may lack the newest key
	reply, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, errors.New(reply.Status)
	}
	return readKeys(io.LimitReader(reply.Body, maxKeySetBytes))
}

// readKeys returns the public signing keys of a set. It skips keys that it cannot parse, so that one key of a new type
// does not make the whole set unusable.
func readKeys(body io.Reader) ([]jose.JSONWebKey, error) {
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if err := json.NewDecoder(body).Decode(&set); err != nil {
		return nil, err
	}
	if set.Keys == nil {
		return nil, errors.New("the reply is not a key set")
	}
	keys := []jose.JSONWebKey{} // not nil, which keyCache takes to mean that no fetch has succeeded
	for _, raw := range set.Keys {
		var key jose.JSONWebKey
		if err := key.UnmarshalJSON(raw); err != nil {
			continue
		}
		isForSigning := key.Use == "" || key.Use == "sig"
		if key.IsPublic() && isForSigning {
			keys = append(keys, key)
		}
	}
	return keys, nil
}
