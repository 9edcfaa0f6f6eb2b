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
	// Anyone can send a token that causes a fetch, so fetches are rate-limited: fetchBurst at once, and then one per
	// fetchInterval.
	fetchBurst    = 3
	fetchInterval = 5 * time.Second
	fetchTimeout  = 5 * time.Second
	// maxKeyAge is the age at which keys are fetched again, to learn which of them the issuer has withdrawn.
	maxKeyAge = 5 * time.Minute
)

// keyCache keeps one issuer's keys.
//
// At most one fetch runs at a time, and all calls that need new keys wait for that one. It runs in a goroutine of its
// own, so that it survives the call that started it. A failed fetch leaves the keys as they were, so known keys keep
// working while the issuer is down.
type keyCache struct {
	issuer  string
	client  *http.Client
	now     func() time.Time
	limiter *rate.Limiter

	mu sync.Mutex
	// keys is replaced as a whole and never modified, so a caller may read it after releasing mu.
	keys      []jose.JSONWebKey
	fetchedAt time.Time
	// lastErr is the error of the last fetch.
	lastErr error
	// fetching is closed when the running fetch ends. It is nil while none runs.
	fetching chan struct{}
}

func newKeyCache(issuer string, s settings) *keyCache {
	return &keyCache{
		issuer:  issuer,
		client:  s.client,
		now:     s.now,
		limiter: rate.NewLimiter(rate.Every(fetchInterval), fetchBurst),
	}
}

// current returns the cached keys. If they are old it starts a fetch, but does not wait for it: an issuer that hangs
// must not delay the callers whose keys are known.
func (k *keyCache) current(ctx context.Context) []jose.JSONWebKey {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.keys != nil && k.now().Sub(k.fetchedAt) >= maxKeyAge {
		k.startFetch(ctx)
	}
	return k.keys
}

// refresh starts a fetch, or joins the running one, and waits for its outcome. If the rate limit allows no fetch yet, it
// returns the outcome of the last one.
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
	return k.keys, k.lastErr
}

// startFetch does nothing if a fetch is running, or none is allowed yet. The caller holds mu.
func (k *keyCache) startFetch(ctx context.Context) {
	if k.fetching == nil && k.limiter.AllowN(k.now(), 1) {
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
	k.lastErr = err
	if err == nil {
		k.keys = keys
		k.fetchedAt = k.now()
	}
	close(k.fetching)
	k.fetching = nil
}
