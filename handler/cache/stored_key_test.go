package cache_test

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
)

// lastKeyStore keeps nothing but the key of the last value that it was given.
type lastKeyStore struct{ key string }

func (*lastKeyStore) Get(_ context.Context, keys ...string) ([][]byte, error) {
	return make([][]byte, len(keys)), nil
}

func (s *lastKeyStore) Set(_ context.Context, key string, _ []byte, _ time.Duration) error {
	s.key = key
	return nil
}

// Replicas of different releases share a store, so the key may change only with the format's version.
func TestTheKeyOfACallerWithNoScopesIsStable(t *testing.T) {
	store := &lastKeyStore{}
	srv := serve(t, &Probe{}, reads(cache.New(cache.WithStore(store)).For(time.Minute)))
	ctx := handler.WithPrincipal(t.Context(), &handler.Principal{Name: "ann", Roles: []string{"staff"}})
	wantBody(t, send(srv, request(http.MethodGet, get, "").WithContext(ctx)), "1")
	if want := "1:reply:ckAyOItypNj_vYuEbme5SB2OE3bHN7PJdZ6Af2K1mws"; store.key != want {
		t.Errorf("the key is %s, want %s", store.key, want)
	}
}
