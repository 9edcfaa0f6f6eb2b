package oidc

import (
	"context"
	"log/slog"
	"net/http"
	"sync"
	"time"

	jose "github.com/go-jose/go-jose/v4"
	"golang.org/x/time/rate"

	"github.com/structrpc/structrpc/handler"
)

const (
	// Anyone can send a token that calls for a fetch. So after fetchBurst of them, one is allowed per fetchInterval.
	fetchBurst    = 3
	fetchInterval = 5 * time.Second
	fetchTimeout  = 5 * time.Second
	// maxKeyAge is when keys are fetched again, to learn which have been withdrawn.
	maxKeyAge = 5 * time.Minute
)

// keyCache keeps one issuer's keys. At most one fetch runs at a time, and one that fails leaves the keys as they were.
type keyCache struct {
	issuer  string
	client  *http.Client
	now     func() time.Time
	fetches *rate.Limiter

	mu sync.Mutex
	// keys is replaced, and never changed.
	keys      []jose.JSONWebKey
	fetchedAt time.Time
	// failure is the error of the last fetch.
	failure error
	// fetching is closed when the running fetch ends. It is nil while none runs.
	fetching chan struct{}
}

func newKeyCache(issuer string, s settings) *keyCache {
	return &keyCache{issuer: issuer, client: s.client, now: s.now, fetches: rate.NewLimiter(rate.Every(fetchInterval), fetchBurst)}
}

// current returns the keys at hand. It has old ones fetched again, but does not wait for that: an issuer that hangs
// must not hold up the callers whose keys are known.
func (k *keyCache) current(ctx context.Context) []jose.JSONWebKey {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.keys != nil && k.now().Sub(k.fetchedAt) >= maxKeyAge {
		k.startFetch(ctx)
	}
	return k.keys
}

// refresh returns the outcome of a new or running fetch, or of the last one if no more are allowed yet.
func (k *keyCache) refresh(ctx context.Context) ([]jose.JSONWebKey, error) {
	k.mu.Lock()
	k.startFetch(ctx)
	fetching := k.fetching
	k.mu.Unlock()
	if fetching != nil {
		select {
		case <-fetching:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.keys, k.failure
}

// startFetch does nothing if a fetch is running, or none is allowed yet. The caller holds mu.
func (k *keyCache) startFetch(ctx context.Context) {
	if k.fetching == nil && k.fetches.AllowN(k.now(), 1) {
		k.fetching = make(chan struct{})
		go k.fetch(handler.CallFrom(ctx).Logger()) //nolint:gosec // it serves all callers, so it outlives this one
	}
}

func (k *keyCache) fetch(logger *slog.Logger) {
	ctx, cancel := context.WithTimeout(context.Background(), fetchTimeout)
	defer cancel()
	keys, err := fetchKeys(ctx, k.client, k.issuer)
	if err != nil {
		logger.Warn("the issuer's keys could not be fetched", "issuer", k.issuer, "error", err)
	}

	k.mu.Lock()
	defer k.mu.Unlock()
	k.failure = err
	if err == nil {
		k.keys, k.fetchedAt = keys, k.now()
	}
	close(k.fetching)
	k.fetching = nil
}
