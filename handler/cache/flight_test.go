package cache_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
)

// slowly makes each run take a second of a bubble's time, and gives the first one work of its own.
func slowly(first work) *Probe {
	return &Probe{work: func(c *handler.Call, run int) (any, error) {
		time.Sleep(time.Second)
		if run == 1 && first != nil {
			return first(c, run)
		}
		return run, nil
	}}
}

const crowd = 20

func startCrowd(ctx context.Context, h http.Handler) (calls []<-chan *httptest.ResponseRecorder) {
	for range crowd {
		calls = append(calls, start(ctx, h, get))
	}
	synctest.Wait()
	return calls
}

// slowStore makes concurrent readers find a tag missing together.
type slowStore struct{ cache.Store }

func (s slowStore) Get(ctx context.Context, keys ...string) ([][]byte, error) {
	defer time.Sleep(time.Millisecond)
	return s.Store.Get(ctx, keys...)
}

func TestConcurrentMissesRunOnce(t *testing.T) {
	for name, tags := range map[string][]string{"no tags": nil, "cold tags": {"a", "b"}} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p := slowly(nil)
				srv := serve(t, p, reads(cache.New(cache.WithStore(slowStore{cache.NewMemory(1 << 20)})).For(time.Hour, tags...)))
				for _, call := range startCrowd(t.Context(), srv) {
					wantBody(t, <-call, "1")
				}
				wantBody(t, fetch(srv, get), "1")
				wantRuns(t, p, 1)
			})
		})
	}
}

func TestOtherCallersDoNotJoin(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		srv := serve(t, slowly(nil), reads(cache.New().For(time.Hour)))
		ann := start(t.Context(), srv, get, "Cookie: ann")
		synctest.Wait()
		wantBody(t, fetch(srv, get, "Cookie: bo"), "2")
		wantBody(t, <-ann, "1")
	})
}

func TestWaitersMayLeave(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		p := slowly(func(*handler.Call, int) (any, error) { <-release; return 1, nil })
		srv := serve(t, p, reads(cache.New().For(time.Hour)))
		staying := startCrowd(t.Context(), srv)
		ctx, leave := context.WithCancel(t.Context())
		leaving := startCrowd(ctx, srv)
		leave()
		for _, call := range leaving {
			wantStatus(t, <-call, handler.Canceled.Status())
		}
		close(release)
		for _, call := range staying {
			wantBody(t, <-call, "1")
		}
		wantRuns(t, p, 1)
	})
}

func TestOneWaiterTakesOverFromALeaderWhoLeft(t *testing.T) {
	for name, first := range map[string]work{
		"with an error":       func(c *handler.Call, _ int) (any, error) { return nil, c.Context().Err() },
		"with half an answer": func(*handler.Call, int) (any, error) { return "half", nil },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p := slowly(first)
				srv := serve(t, p, reads(cache.New().For(time.Hour)))
				ctx, leave := context.WithCancel(t.Context())
				start(ctx, srv, get)
				synctest.Wait()
				waiters := startCrowd(t.Context(), srv)
				leave()
				for _, call := range waiters {
					wantBody(t, <-call, "2")
				}
				wantRuns(t, p, 2)
			})
		})
	}
}

func TestALeadersOwnOutcomeIsNotShared(t *testing.T) {
	tests := []struct {
		name   string
		first  work
		status int
	}{
		{"an error", func(*handler.Call, int) (any, error) { return nil, errors.New("down") }, 500},
		{"a panic", func(*handler.Call, int) (any, error) { panic("oops") }, 500},
		{"a cookie", answering("mine", "Set-Cookie: sid=1").work, 200},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p := slowly(tt.first)
				srv := serve(t, p, reads(cache.New().For(time.Hour)))
				leader := start(t.Context(), srv, get)
				synctest.Wait()
				for _, call := range startCrowd(t.Context(), srv) {
					w := <-call
					wantStatus(t, w, 200)
					wantHeader(t, w, "Set-Cookie", "")
				}
				wantStatus(t, <-leader, tt.status)
				wantRuns(t, p, 1+crowd)
				wantStatus(t, fetch(srv, get), 200)
				wantRuns(t, p, 1+crowd) // what the waiters got was kept
			})
		})
	}
}
