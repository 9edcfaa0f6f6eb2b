//go:build unix

package redisstore_test

import (
	"bytes"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/redisstore"
)

// open gives the store time enough for a busy machine, unless opts say otherwise.
func open(t *testing.T, url string, opts ...redisstore.Option) *redisstore.Store {
	t.Helper()
	store, err := redisstore.Open(url, append([]redisstore.Option{redisstore.Timeout(waitTimeout)}, opts...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = store.Close() })
	return store
}

func openOptions(t *testing.T, options *redis.UniversalOptions, opts ...redisstore.Option) *redisstore.Store {
	t.Helper()
	store, err := redisstore.OpenOptions(options, append([]redisstore.Option{redisstore.Timeout(waitTimeout)}, opts...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = store.Close() })
	return store
}

// counter is the data that replicas have in common.
type counter struct{ value, reads atomic.Int64 }

func (c *counter) Get() int64 {
	c.reads.Add(1)
	return c.value.Load()
}

func (c *counter) Add() int64 { return c.value.Add(1) }

type replica struct {
	t    *testing.T
	srv  *framework.Server
	data *counter
	log  bytes.Buffer
}

func newReplica(t *testing.T, store cache.Store, data *counter) *replica {
	r, replies := &replica{t: t, data: data}, cache.New(cache.WithStore(store))
	r.srv = framework.New(framework.Logger(slog.New(slog.NewTextHandler(&r.log, nil))))
	r.srv.MustRegister(data, framework.Name("Counter"),
		framework.Method("Get", framework.ReadOnly(), framework.With(replies.For(time.Hour, "count"))),
		framework.Method("Add", framework.With(replies.Evict("other", "count"))))
	return r
}

func (r *replica) call(method string) int {
	r.t.Helper()
	w := httptest.NewRecorder()
	r.srv.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/service/Counter/"+method, nil))
	n, err := strconv.Atoi(strings.TrimSpace(w.Body.String()))
	if err != nil || w.Code != http.StatusOK {
		r.t.Errorf("%s answered %d, %s", method, w.Code, w.Body)
	}
	return n
}

func (r *replica) want(value int) {
	r.t.Helper()
	if got := r.call("Get"); got != value {
		r.t.Errorf("got %d, want %d", got, value)
	}
}

// awaitHit calls until the cache answers. Every reply on the way must be the value too.
func (r *replica) awaitHit(value int) {
	r.t.Helper()
	eventually(r.t, "the cache answers", func() bool {
		before := r.data.reads.Load()
		r.want(value)
		return r.t.Failed() || r.data.reads.Load() == before
	})
}

func (r *replica) wantLogged(text string) {
	r.t.Helper()
	if !strings.Contains(r.log.String(), text) {
		r.t.Errorf("the log lacks %q:\n%s", text, &r.log)
	}
}
