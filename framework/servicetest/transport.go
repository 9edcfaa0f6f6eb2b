package servicetest

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"runtime/debug"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/handler"
)

// cancelTimeout is how long a test's end waits for a canceled call.
const cancelTimeout = 10 * time.Second

var errTestEnded = errors.New("servicetest: the test has ended")

// transport is an http.RoundTripper that runs a handler in memory, on a goroutine of its own as a server would.
type transport struct {
	tb      testing.TB
	handler http.Handler
	// server never listens. Package handler aborts a reply that fails halfway only if the context has a server.
	server *http.Server

	mu    sync.Mutex
	ended bool
	// open has the running calls.
	open    map[*pipeWriter]bool
	running sync.WaitGroup
}

func newTransport(tb testing.TB, h http.Handler) *transport {
	t := &transport{tb: tb, handler: h, server: new(http.Server), open: map[*pipeWriter]bool{}}
	tb.Cleanup(t.end)
	return t
}

func (t *transport) RoundTrip(sent *http.Request) (*http.Response, error) {
	received, err := receive(sent)
	if err != nil {
		return nil, err
	}
	if err := sent.Context().Err(); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(t.serverContext(sent.Context()))
	w := newPipeWriter(sent, cancel)
	if err := t.start(w, received.WithContext(ctx)); err != nil {
		cancel()
		return nil, err
	}
	return w.await()
}

// serverContext returns the context that the server sees. It has the values that a test has put in the caller's, but no
// deadline, since a request does not carry one. If the caller is itself a running method, no value is kept: its
// principal and its transaction would not cross a network either.
func (t *transport) serverContext(caller context.Context) context.Context {
	ctx := context.WithoutCancel(caller)
	if handler.CallFrom(caller) != nil {
		ctx = context.Background()
	}
	if principal, _ := caller.Value(principalKey{}).(*handler.Principal); principal != nil {
		ctx = handler.WithPrincipal(ctx, principal)
		ctx = context.WithValue(ctx, principalKey{}, nil) // so that calls which the method makes do not inherit it
	}
	return context.WithValue(ctx, http.ServerContextKey, t.server)
}

// receive passes a request through its wire form, so that the handler sees just what a server would.
func receive(sent *http.Request) (*http.Request, error) {
	var wire bytes.Buffer
	if err := sent.Write(&wire); err != nil {
		return nil, err
	}
	received, err := http.ReadRequest(bufio.NewReader(&wire))
	if err != nil {
		return nil, err
	}
	received.RemoteAddr = "192.0.2.1:1234" // reserved for examples, as in httptest
	return received, nil
}

func (t *transport) start(w *pipeWriter, r *http.Request) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ended {
		return errTestEnded
	}
	t.open[w] = true
	t.running.Go(func() { t.serve(w, r) })
	return nil
}

// serve runs the handler, and disconnects it when the caller's context ends.
func (t *transport) serve(w *pipeWriter, r *http.Request) {
	caller := w.request.Context()
	stop := context.AfterFunc(caller, func() { w.disconnect(context.Cause(caller)) })
	outcome := io.ErrUnexpectedEOF // unless the handler returns: it may panic, or a mock may end its goroutine
	defer func() {
		value := recover()
		err, _ := value.(error)
		panicked := value != nil && !errors.Is(err, http.ErrAbortHandler)
		t.mu.Lock()
		if panicked && !t.ended { // a test that has ended must not be failed
			t.tb.Errorf("servicetest: the handler of %s panicked: %v\n%s", r.URL.Path, value, debug.Stack())
		}
		delete(t.open, w)
		t.mu.Unlock()
		stop()
		w.finish(outcome)
	}()
	t.handler.ServeHTTP(w, r)
	outcome = nil
}

// end runs when the test ends. It disconnects every open call and waits for it, so that none outlives what the test has set up.
func (t *transport) end() {
	t.mu.Lock()
	t.ended = true
	for w := range t.open {
		w.disconnect(errTestEnded)
	}
	t.mu.Unlock()
	done := make(chan struct{})
	go func() {
		t.running.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(cancelTimeout):
		t.tb.Errorf("servicetest: a call still runs %s after it was canceled: make the method watch its context", cancelTimeout)
	}
}
