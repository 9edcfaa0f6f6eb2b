package storetest

import (
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/cache"
)

// counter is the data that replicas have in common.
type counter struct {
	value, reads atomic.Int64
	// afterRead, if set, runs between a read and its reply.
	afterRead func()
}

func (c *counter) Get() int64 {
	c.reads.Add(1)
	if c.afterRead != nil {
		defer c.afterRead()
	}
	return c.value.Load()
}

func (c *counter) Add() int64 { return c.value.Add(1) }

// replica is a server with a Cache of its own, on a shared store.
type replica struct {
	t   *testing.T
	srv *framework.Server
}

func newReplica(t *testing.T, store cache.Store, data *counter) replica {
	t.Helper()
	replies := cache.New(cache.WithStore(store))
	srv := framework.New()
	err := srv.Register(data, framework.Name("Counter"),
		framework.Method("Get", framework.ReadOnly(), framework.With(replies.For(time.Hour, "count", "all"))),
		framework.Method("Add", framework.With(replies.Evict("count"))))
	if err != nil {
		t.Fatal(err)
	}
	return replica{t, srv}
}

func (r replica) call(method, caller string) int {
	r.t.Helper()
	w := httptest.NewRecorder()
	request := httptest.NewRequest(http.MethodGet, "/service/Counter/"+method, nil)
	request.Header.Set("Authorization", caller)
	r.srv.ServeHTTP(w, request)
	n, err := strconv.Atoi(strings.TrimSpace(w.Body.String()))
	mediaType := w.Header().Get("Content-Type")
	if err != nil || w.Code != http.StatusOK || mediaType != "application/json" {
		r.t.Errorf("%s answered %d, %s, %s", method, w.Code, mediaType, w.Body)
	}
	return n
}

func (r replica) want(caller string, value int) {
	r.t.Helper()
	if got := r.call("Get", caller); got != value {
		r.t.Errorf("%s got %d, want %d", caller, got, value)
	}
}

func testSharedReplies(t *testing.T, store cache.Store) {
	data := new(counter)
	a, b := newReplica(t, store, data), newReplica(t, store, data)
	a.want("ann", 0)
	data.value.Store(7) // unknown to the caches
	b.want("ann", 0)
	b.want("bo", 7)
	a.want("bo", 7)
	if reads := data.reads.Load(); reads != 2 {
		t.Errorf("the method ran %d times for two callers", reads)
	}
}

func testSharedEvictions(t *testing.T, store cache.Store) {
	data := new(counter)
	a, b := newReplica(t, store, data), newReplica(t, store, data)
	a.want("ann", 0)
	b.call("Add", "bo")
	a.want("ann", 1)
	a.call("Add", "bo")
	b.want("ann", 2)
}

func testRacedRead(t *testing.T, store cache.Store) {
	data := new(counter)
	a, b := newReplica(t, store, data), newReplica(t, store, data)
	data.afterRead = sync.OnceFunc(func() { b.call("Add", "bo") })
	a.want("ann", 0)
	b.want("ann", 1)
	a.want("ann", 1)
}

func testReadsFollowWrites(t *testing.T, store cache.Store) {
	data := new(counter)
	replicas := [2]replica{newReplica(t, store, data), newReplica(t, store, data)}
	var group sync.WaitGroup
	for worker := range 6 {
		writer, reader := replicas[worker%2], replicas[(worker+1)%2]
		group.Go(func() {
			for range 30 {
				written := writer.call("Add", "ann")
				if got := reader.call("Get", "ann"); got < written {
					t.Errorf("read %d after %d was written", got, written)
				}
			}
		})
	}
	group.Wait()
}
