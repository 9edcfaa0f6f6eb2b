package handler_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// fn is a service whose one method runs a function.
type fn[T any] struct {
	do func(context.Context) (T, error)
}

func (f fn[T]) Do(ctx context.Context) (T, error) { return f.do(ctx) }

func doing[T any](do func(context.Context) (T, error)) fn[T] { return fn[T]{do} }

func giving[T any](result T, err error) fn[T] {
	return doing(func(context.Context) (T, error) { return result, err })
}

// site serves one service, named S, and keeps its log.
type site struct {
	*framework.Server
	mu  sync.Mutex
	log bytes.Buffer
}

func (s *site) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.Write(p)
}

func (s *site) logged() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

func serve(t *testing.T, service any, opts ...framework.ServiceOption) *site {
	t.Helper()
	s := new(site)
	s.Server = framework.New(framework.Logger(slog.New(slog.NewTextHandler(s, nil))))
	if err := s.Register(service, append(opts, framework.Name("S"))...); err != nil {
		t.Fatal(err)
	}
	return s
}

// send takes headers as names and values in turn.
func (s *site) send(verb, method, body string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(verb, "/service/S/"+method, strings.NewReader(body))
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	s.ServeHTTP(w, r)
	return w
}

func (s *site) get(headers ...string) *httptest.ResponseRecorder {
	return s.send(http.MethodGet, "Do", "", headers...)
}

// listen serves on loopback. The channel gets a value whenever a call is over.
func (s *site) listen(t *testing.T, setUp ...func(*httptest.Server)) (*httptest.Server, <-chan struct{}) {
	t.Helper()
	over := make(chan struct{}, 8)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() { over <- struct{}{} }()
		s.ServeHTTP(w, r)
	}))
	for _, change := range setUp {
		change(server)
	}
	if server.EnableHTTP2 {
		server.StartTLS()
	} else {
		server.Start()
	}
	t.Cleanup(server.Close)
	return server, over
}

// fetch calls Do over the network. Its error is that of reading the body.
func fetch(t *testing.T, server *httptest.Server) (body string, err error) {
	t.Helper()
	reply, err := server.Client().Get(server.URL + "/service/S/Do")
	must(t, err)
	defer reply.Body.Close()
	content, err := io.ReadAll(reply.Body)
	return string(content), err
}

func at(stage handler.Stage, hook handler.Hook) framework.Option {
	return framework.With(handler.At(stage, hook))
}

// after runs change when the rest of the call has succeeded.
func after(change func(*handler.Call) error) framework.Option {
	return at(handler.Begin, func(c *handler.Call, next handler.Step) error {
		if err := next(c); err != nil {
			return err
		}
		return change(c)
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

func replied(t *testing.T, w *httptest.ResponseRecorder, status int, body string, headers ...string) {
	t.Helper()
	equal(t, "status", w.Code, status)
	equal(t, "body", w.Body.String(), body)
	hasHeaders(t, w, headers...)
}

func hasHeaders(t *testing.T, w *httptest.ResponseRecorder, headers ...string) {
	t.Helper()
	for i := 0; i < len(headers); i += 2 {
		equal(t, headers[i], strings.Join(w.Header().Values(headers[i]), ", "), headers[i+1])
	}
}

func failed(t *testing.T, w *httptest.ResponseRecorder, status int) (problem handler.Problem) {
	t.Helper()
	if err := json.Unmarshal(w.Body.Bytes(), &problem); err != nil {
		t.Fatalf("%d %.200q: %v", w.Code, w.Body, err)
	}
	equal(t, "status", w.Code, status)
	equal(t, "status in the body", problem.Status, status)
	hasHeaders(t, w, "Content-Type", "application/problem+json", "Cache-Control", "no-store", "X-Content-Type-Options", "nosniff")
	return problem
}
