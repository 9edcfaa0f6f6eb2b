package cache_test

import (
	"errors"
	"iter"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
)

func TestWhatIsNeverCached(t *testing.T) {
	tests := map[string]*Probe{
		"an error":      {work: func(*handler.Call, int) (any, error) { return nil, errors.New("down") }},
		"a coded error": {work: func(*handler.Call, int) (any, error) { return nil, handler.Errorf(handler.NotFound, "gone") }},
		"a panic":       {work: func(*handler.Call, int) (any, error) { panic("oops") }},
		"an error status": {work: func(c *handler.Call, _ int) (any, error) {
			c.SetStatus(http.StatusNotFound)
			return "gone", nil
		}},
		"a result that cannot be encoded": answering(func() {}),
		"a cookie":                        answering("tea", "Set-Cookie: sid=1"),
		"no-store":                        answering("tea", "Cache-Control: private, No-Store"),
		"no-cache":                        answering("tea", "Cache-Control: no-cache"),
		"Vary":                            answering("tea", "Vary: Accept-Language"),
	}
	for name, p := range tests {
		t.Run(name, func(t *testing.T) {
			srv := serve(t, p, reads(cache.New().For(time.Hour)))
			first := fetch(srv, get)
			wantStatus(t, fetch(srv, get), first.Code)
			wantRuns(t, p, 2)
		})
	}
}

// adding is middleware that adds header lines, in which N stands for the number of the request.
func adding(lines ...string) framework.Option {
	requests := 0
	return framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			requests++
			for _, line := range lines {
				addLines(w.Header(), []string{strings.ReplaceAll(line, "N", strconv.Itoa(requests))})
			}
			next.ServeHTTP(w, r)
		})
	})
}

func TestMiddlewaresCookieKeepsAReplyOut(t *testing.T) {
	srv := serve(t, &Probe{}, adding("Set-Cookie: sid=N"), reads(cache.New().For(time.Hour)))
	wantBody(t, fetch(srv, get), "1")
	wantBody(t, fetch(srv, get), "2")
}

func TestAHitReplaysOnlyWhatTheMethodSet(t *testing.T) {
	p := &Probe{work: func(c *handler.Call, _ int) (any, error) {
		c.SetStatus(http.StatusAccepted)
		c.Header().Set("X-Replaced", "method")
		c.Header().Set("Content-Type", "application/hal+json")
		addLines(c.Header(), []string{"Link: a", "X-Own: 1", "X-Own: 2"})
		return "tea", nil
	}}
	srv := serve(t, p, adding("X-Request-Id: N", "Link: N", "X-Replaced: N", "Vary: Origin"), reads(cache.New().For(time.Hour)))
	for _, n := range []string{"1", "2", "3"} {
		w := fetch(srv, get)
		wantStatus(t, w, http.StatusAccepted)
		wantHeader(t, w, "X-Request-Id", n)
		wantHeader(t, w, "Link", n+", a")
		wantHeader(t, w, "X-Replaced", "method")
		wantHeader(t, w, "X-Own", "1, 2")
		wantHeader(t, w, "Content-Type", "application/hal+json")
		wantHeader(t, w, "Vary", "Origin, Accept, Accept-Encoding")
	}
	wantRuns(t, p, 1)
}

func TestEarlierModulesSeeAHitsBodyButNoResult(t *testing.T) {
	var body string
	var result any
	watch := handler.At(handler.Begin, func(c *handler.Call, next handler.Step) error {
		err := next(c)
		body, result = strings.TrimSpace(string(c.Body())), c.Result()
		return err
	})
	srv := serve(t, &Probe{}, reads(watch, cache.New().For(time.Hour)))
	for _, want := range []any{1, nil} {
		fetch(srv, get)
		if body != "1" || result != want {
			t.Errorf("saw the body %s and the result %v, want 1 and %v", body, result, want)
		}
	}
}

func TestExpiryByTheClosestFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := cache.New()
		srv := serve(t, &Probe{}, reads(c.For(time.Second, "outer"), c.For(time.Minute, "inner")))
		wantBody(t, fetch(srv, get), "1")
		time.Sleep(time.Minute - time.Nanosecond)
		wantBody(t, fetch(srv, get), "1")
		time.Sleep(time.Nanosecond)
		wantBody(t, fetch(srv, get), "2")
		for i, tag := range []string{"outer", "inner"} {
			if err := c.EvictNow(t.Context(), tag); err != nil {
				t.Fatal(err)
			}
			wantBody(t, fetch(srv, get), strconv.Itoa(3+i))
		}
	})
}

func TestMaxBytes(t *testing.T) {
	const size, fit, replies = 10_000, 10, 100
	p := answering(strings.Repeat("x", size))
	srv := serve(t, p, reads(cache.New(cache.MaxBytes(fit*size)).For(time.Hour, "all")))
	for range 2 {
		for id := range replies {
			wantStatus(t, fetch(srv, get+"?id="+strconv.Itoa(id)), 200)
		}
	}
	if hits := 2*replies - p.runs.Load(); hits > fit {
		t.Errorf("%d hits, though only %d replies fit", hits, fit)
	}
}

func TestReplyLargerThanTheCache(t *testing.T) {
	p := answering(strings.Repeat("x", 2000))
	srv := serve(t, p, reads(cache.New(cache.MaxBytes(1000)).For(time.Hour)))
	wantBody(t, fetch(srv, get), text(fetch(srv, get)))
	wantRuns(t, p, 2)
}

type Kinds struct{}

func (Kinds) Value() int            { return 1 }
func (Kinds) Stream() iter.Seq[int] { return nil }
func (Kinds) File() handler.File    { return handler.File{} }

func TestRegistrationRefusals(t *testing.T) {
	c, store := cache.New(), cache.NewMemory(1000)
	tests := []struct {
		name, method string
		isReadOnly   bool
		module       handler.Module
		want         string
	}{
		{"ETag on a writer", "Value", false, cache.ETag(), "add framework.ReadOnly()"},
		{"MaxAge on a writer", "Value", false, cache.MaxAge(time.Hour), "add framework.ReadOnly()"},
		{"For on a writer", "Value", false, c.For(time.Hour), "add framework.ReadOnly()"},
		{"ETag on a stream", "Stream", true, cache.ETag(), "a stream or a file"},
		{"ETag on a file", "File", true, cache.ETag(), "a stream or a file"},
		{"For on a stream", "Stream", true, c.For(time.Hour), "a stream or a file"},
		{"For on a file", "File", true, c.For(time.Hour), "a stream or a file"},
		{"MaxAge on a stream", "Stream", true, cache.MaxAge(time.Hour), "a stream"},
		{"a negative age", "Value", true, cache.MaxAge(-time.Second), "is negative"},
		{"no ttl", "Value", true, c.For(0), "positive duration"},
		{"no tags", "Value", false, c.Evict(), "has no tags"},
		{"no room", "Value", true, cache.New(cache.MaxBytes(0)).For(time.Hour), "positive size"},
		{"no store", "Value", false, cache.New(cache.WithStore(nil)).Evict("a"), "give it a store"},
		{"a bound on a store", "Value", true, cache.New(cache.WithStore(store), cache.MaxBytes(1)).For(time.Hour), "own limit"},
		{"a nil cache", "Value", true, (*cache.Cache)(nil).For(time.Hour), "cache.New"},
		{"a zero cache", "Value", false, new(cache.Cache).Evict("a"), "cache.New"},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			opts := []framework.MethodOption{framework.With(tt.module)}
			if tt.isReadOnly {
				opts = append(opts, framework.ReadOnly())
			}
			err := framework.New().Register(Kinds{}, framework.Method(tt.method, opts...))
			if err == nil || !strings.Contains(err.Error(), tt.want) || !strings.Contains(err.Error(), tt.method) {
				t.Errorf("got %v, want an error that names %s and says %q", err, tt.method, tt.want)
			}
		})
	}
}

func BenchmarkHit(b *testing.B) {
	srv := serve(b, &Probe{}, reads(cache.New().For(time.Hour, "all")))
	r := request(http.MethodGet, get+"?id=1", "")
	for b.Loop() {
		send(srv, r)
	}
}
