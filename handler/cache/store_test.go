package cache_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"log/slog"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/internal/storetest"
)

func TestMemoryStore(t *testing.T) {
	storetest.Run(t, func(*testing.T) cache.Store { return cache.NewMemory(64 << 20) })
}

func TestMemoryKeepsToItsBound(t *testing.T) {
	const bound = 100_000
	store := cache.NewMemory(bound)
	var keys []string
	for i := range 200 {
		keys = append(keys, strconv.Itoa(i))
		if err := store.Set(t.Context(), keys[i], make([]byte, 100*i), time.Hour); err != nil {
			t.Fatal(err)
		}
		values, err := store.Get(t.Context(), keys...)
		if held := len(bytes.Join(values, nil)); err != nil || held > bound || i > 0 && held == 0 {
			t.Fatalf("holds %d bytes after %d values: %v", held, i+1, err)
		}
	}
}

var errDown = errors.New("the store is down")

// faultyStore honours contexts, as a remote store does.
type faultyStore struct {
	cache.Store
	getErr, setErr error
	// garble changes what Get found.
	garble func(keys []string, values [][]byte) [][]byte
}

func newFaultyStore() *faultyStore { return &faultyStore{Store: cache.NewMemory(1 << 20)} }

func (s *faultyStore) Get(ctx context.Context, keys ...string) ([][]byte, error) {
	values, err := s.Store.Get(ctx, keys...)
	if s.garble != nil {
		values = s.garble(keys, values)
	}
	return values, cmp.Or(s.getErr, ctx.Err(), err)
}

func (s *faultyStore) Set(ctx context.Context, key string, value []byte, ttl time.Duration) error {
	if err := cmp.Or(s.setErr, ctx.Err()); err != nil {
		return err
	}
	return s.Store.Set(ctx, key, value, ttl)
}

func replacing(prefix string, value []byte) func([]string, [][]byte) [][]byte {
	return func(keys []string, values [][]byte) [][]byte {
		for i, key := range keys {
			if strings.HasPrefix(key, prefix) {
				values[i] = value
			}
		}
		return values
	}
}

func TestAFailingStoreMeansUncachedCalls(t *testing.T) {
	for name, store := range map[string]*faultyStore{
		"Get fails":          {getErr: errDown},
		"Set fails":          {setErr: errDown},
		"values are missing": {garble: func([]string, [][]byte) [][]byte { return nil }},
		"replies are junk":   {garble: replacing("1:reply:", []byte("junk"))},
		"tags are forgotten": {garble: replacing("1:tag:", nil)},
	} {
		t.Run(name, func(t *testing.T) {
			store.Store = cache.NewMemory(1 << 20)
			srv := serve(t, &Probe{}, reads(cache.New(cache.WithStore(store)).For(time.Hour, "a")))
			wantBody(t, fetch(srv, get), "1")
			wantBody(t, fetch(srv, get), "2")
			store.getErr, store.setErr, store.garble = nil, nil, nil
			wantBody(t, fetch(srv, get, "Cookie: new"), "3")
			wantBody(t, fetch(srv, get, "Cookie: new"), "3")
		})
	}
}

func TestAFailedEvictionIsRetried(t *testing.T) {
	store := newFaultyStore()
	c := cache.New(cache.WithStore(store))
	srv := serve(t, &Probe{}, reads(c.For(time.Hour, "b")), writes(c.Evict("a", "b")))
	wantBody(t, fetch(srv, get), "1")
	store.setErr = errDown
	wantStatus(t, fetch(srv, put), 204)
	wantBody(t, fetch(srv, get), "2") // though the store could still give the old reply
	store.setErr = nil
	wantBody(t, fetch(srv, get), "3")
	wantBody(t, fetch(srv, get), "3")
}

func TestAnyUseOfTheStoreRetriesPendingEvictions(t *testing.T) {
	for name, url := range map[string]string{"a read": get, "an eviction": put} {
		t.Run(name, func(t *testing.T) {
			store := newFaultyStore()
			reader := serve(t, &Probe{}, reads(cache.New(cache.WithStore(store)).For(time.Hour, "a")))
			c := cache.New(cache.WithStore(store))
			writer := serve(t, &Probe{}, reads(c.For(time.Hour, "other")), writes(c.Evict("other")))
			wantBody(t, fetch(reader, get), "1")
			store.setErr = errDown
			if err := c.EvictNow(t.Context(), "a"); !errors.Is(err, errDown) {
				t.Errorf("EvictNow returned %v", err)
			}
			store.setErr = nil
			fetch(writer, url, "Cookie: other")
			wantBody(t, fetch(reader, get), "2")
		})
	}
}

// switchedStore refuses writes while it is down.
type switchedStore struct {
	cache.Store
	isDown atomic.Bool
	writes atomic.Int64
}

func (s *switchedStore) Set(ctx context.Context, key string, value []byte, ttl time.Duration) error {
	s.writes.Add(1)
	if s.isDown.Load() {
		return errDown
	}
	return s.Store.Set(ctx, key, value, ttl)
}

func TestAnIdleCacheRetriesPendingEvictions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := &switchedStore{Store: cache.NewMemory(1 << 20)}
		reader := serve(t, &Probe{}, reads(cache.New(cache.WithStore(store)).For(time.Hour, "a")))
		writer := serve(t, &Probe{}, writes(cache.New(cache.WithStore(store)).Evict("other", "a")))
		wantBody(t, fetch(reader, get), "1")
		store.isDown.Store(true)
		wantStatus(t, fetch(writer, put), 204)
		time.Sleep(time.Minute)
		wantBody(t, fetch(reader, get), "1")
		store.isDown.Store(false)
		time.Sleep(time.Minute)
		wantBody(t, fetch(reader, get), "2")

		afterRetry := store.writes.Load()
		time.Sleep(time.Minute)
		if more := store.writes.Load() - afterRetry; more != 0 {
			t.Errorf("%d writes when no eviction was pending", more)
		}
		runtime.KeepAlive(writer)
	})
}

func TestAFailingStoreIsLoggedSparingly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		store := newFaultyStore()
		store.getErr = errDown
		srv := framework.New(framework.Logger(slog.New(slog.NewTextHandler(&log, nil))))
		srv.MustRegister(&Probe{}, reads(cache.New(cache.WithStore(store)).For(time.Hour)))
		for range 15 {
			fetch(srv, get)
			time.Sleep(time.Second)
		}
		if got := strings.Count(log.String(), errDown.Error()); got != 2 {
			t.Errorf("%d warnings in 15 seconds, want 2:\n%s", got, &log)
		}
	})
}
