package cache_test

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const (
	get = "/service/Probe/Get"
	put = "/service/Probe/Put"
)

// work is the body of Probe.Get. run counts from 1.
type work func(c *handler.Call, run int) (any, error)

// Probe answers with the number of its run, unless it has other work.
type Probe struct {
	work   work
	putErr error
	runs   atomic.Int64
}

func (p *Probe) Get(ctx context.Context, _ struct{ ID int }) (any, error) {
	run := int(p.runs.Add(1))
	if p.work == nil {
		return run, nil
	}
	return p.work(handler.CallFrom(ctx), run)
}

func (p *Probe) Put() error { return p.putErr }

func quiet() framework.ServerOption { return framework.Logger(slog.New(slog.DiscardHandler)) }

func reads(modules ...handler.Module) framework.ServiceOption {
	return framework.Method("Get", framework.ReadOnly(), framework.With(modules...))
}

func writes(modules ...handler.Module) framework.ServiceOption {
	return framework.Method("Put", framework.With(modules...))
}

func serve(t testing.TB, service any, opts ...framework.ServiceOption) *framework.Server {
	t.Helper()
	srv := framework.New(quiet())
	if err := srv.Register(service, opts...); err != nil {
		t.Fatal(err)
	}
	return srv
}

// answering sets the header lines and returns result.
func answering(result any, lines ...string) *Probe {
	return &Probe{work: func(c *handler.Call, _ int) (any, error) {
		addLines(c.Header(), lines)
		return result, nil
	}}
}

func addLines(h http.Header, lines []string) {
	for _, line := range lines {
		name, value, _ := strings.Cut(line, ": ")
		h.Add(name, value)
	}
}

func request(verb, url, body string, lines ...string) *http.Request {
	var content io.Reader
	if body != "" {
		content = strings.NewReader(body)
	}
	r := httptest.NewRequest(verb, url, content)
	addLines(r.Header, lines)
	return r
}

func send(h http.Handler, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func fetch(h http.Handler, url string, lines ...string) *httptest.ResponseRecorder {
	return send(h, request(http.MethodGet, url, "", lines...))
}

// start makes a call in the background.
func start(ctx context.Context, h http.Handler, url string, lines ...string) <-chan *httptest.ResponseRecorder {
	done := make(chan *httptest.ResponseRecorder, 1)
	go func() { done <- send(h, request(http.MethodGet, url, "", lines...).WithContext(ctx)) }()
	return done
}

func text(w *httptest.ResponseRecorder) string { return strings.TrimSpace(w.Body.String()) }

func wantBody(t *testing.T, w *httptest.ResponseRecorder, want string) {
	t.Helper()
	if w.Code != http.StatusOK || text(w) != want {
		t.Errorf("got %d %s, want 200 %s", w.Code, text(w), want)
	}
}

func wantStatus(t *testing.T, w *httptest.ResponseRecorder, want int) {
	t.Helper()
	if w.Code != want {
		t.Errorf("got %d %.200s, want %d", w.Code, text(w), want)
	}
}

func wantHeader(t *testing.T, w *httptest.ResponseRecorder, name, want string) {
	t.Helper()
	if got := strings.Join(w.Header().Values(name), ", "); got != want {
		t.Errorf("%s is %q, want %q", name, got, want)
	}
}

func wantRuns(t *testing.T, p *Probe, want int64) {
	t.Helper()
	if got := p.runs.Load(); got != want {
		t.Errorf("the method ran %d times, want %d", got, want)
	}
}
