package framework_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/testkit"
)

// Slow's calls say when they have begun, and end when they are released or their caller leaves.
type Slow struct {
	begun, ended chan struct{}
	release      chan struct{}
	finished     atomic.Int64
}

func newSlow(calls int) *Slow {
	return &Slow{begun: make(chan struct{}, calls), ended: make(chan struct{}, calls), release: make(chan struct{})}
}

func (s *Slow) Wait(ctx context.Context) (string, error) {
	s.begun <- struct{}{}
	defer func() { s.ended <- struct{}{} }()
	select {
	case <-s.release:
		return "done", nil
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func (s *Slow) Count() int64 { return s.finished.Add(1) }

func (s *Slow) Watch(ctx context.Context) iter.Seq[int] {
	return func(yield func(int) bool) {
		yield(1)
		<-ctx.Done()
	}
}

func (s *Slow) Flood(w http.ResponseWriter) {
	defer func() { s.ended <- struct{}{} }()
	_, _ = io.CopyN(w, zeros{}, 1<<30)
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { return len(p), nil }

func await(signals <-chan struct{}, n int) {
	for range n {
		<-signals
	}
}

type running struct {
	addr   string
	client *http.Client
	stop   context.CancelFunc
	wait   func() error
}

func (r running) url(method string) string { return "http://" + r.addr + "/service/Slow/" + method }

func serve(t *testing.T, slow *Slow, opts ...framework.ServerOption) running {
	t.Helper()
	testkit.NoLeaks(t)
	srv := newServer(opts...)
	srv.MustRegister(slow)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	result := make(chan error)
	go func() { result <- srv.Serve(ctx, listener) }()
	r := running{listener.Addr().String(), &http.Client{Transport: &http.Transport{}}, stop, sync.OnceValue(func() error { return <-result })}
	t.Cleanup(func() {
		r.client.CloseIdleConnections()
		stop()
		_ = r.wait()
	})
	return r
}

func TestShutdownFinishesEveryAcceptedCallAndEndsStreams(t *testing.T) {
	const waiting = 50
	slow := newSlow(waiting)
	r := serve(t, slow)
	var callers sync.WaitGroup
	for range waiting {
		callers.Go(func() {
			if status, body, err := fetch(r.client, r.url("Wait")); status != 200 || body != `"done"` {
				t.Errorf("a running call got %d %s %v", status, body, err)
			}
		})
	}
	var answered atomic.Int64
	busy := make(chan struct{})
	for range 4 {
		callers.Go(func() {
			for range 100_000 {
				if _, _, err := fetch(r.client, r.url("Count")); err != nil {
					return
				}
				if answered.Add(1) == 100 {
					close(busy)
				}
			}
		})
	}
	stream, err := r.client.Get(r.url("Watch"))
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Body.Close()
	await(slow.begun, waiting)
	<-busy
	r.stop()
	if events, err := io.ReadAll(stream.Body); err != nil || !strings.Contains(string(events), `"code":"unavailable"`) {
		t.Errorf("the stream ended with %q, %v", events, err)
	}
	close(slow.release)
	callers.Wait()
	r.client.CloseIdleConnections()
	if err := r.wait(); err != nil || answered.Load() != slow.finished.Load() {
		t.Errorf("%d calls ran and %d were answered; Serve returned %v", slow.finished.Load(), answered.Load(), err)
	}
}

func TestShutdownOfOnesOwnServerEndsStreams(t *testing.T) {
	srv := newServer()
	srv.MustRegister(newSlow(1))
	own := httptest.NewServer(srv)
	defer own.Close()
	stream, err := own.Client().Get(own.URL + "/service/Slow/Watch")
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Body.Close()
	if err := own.Config.Shutdown(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestCallsThatOutlastTheDrainAreCutOff(t *testing.T) {
	slow := newSlow(1)
	r := serve(t, slow, framework.ConnTimeouts(framework.Timeouts{Drain: time.Millisecond}))
	go func() { _, _, _ = fetch(r.client, r.url("Wait")) }()
	<-slow.begun
	r.stop()
	if !errors.Is(r.wait(), context.DeadlineExceeded) {
		t.Errorf("Serve returned %v", r.wait())
	}
	<-slow.ended
}

func TestListenAndServeReportsABusyPort(t *testing.T) {
	if r := serve(t, newSlow(0)); newServer().ListenAndServe(t.Context(), r.addr) == nil {
		t.Error("no error")
	}
}

func TestSlowCallersAreCutOffWhileOthersAreServed(t *testing.T) {
	const brief = 100 * time.Millisecond
	for name, tc := range map[string]struct {
		timeouts   framework.Timeouts
		sends, get string
	}{
		"headers": {framework.Timeouts{Header: brief}, "GET /service/Slow/Count HTTP/1.1\r\nHo", ""},
		"body":    {framework.Timeouts{Read: 5 * brief}, "POST /service/Slow/Count HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n{", "in time"},
		"idle":    {framework.Timeouts{Idle: brief}, "GET /service/Slow/Count HTTP/1.1\r\nHost: x\r\n\r\n", "200 OK"},
		"reader":  {framework.Timeouts{Write: brief}, "GET /service/Slow/Flood HTTP/1.1\r\nHost: x\r\n\r\n", "200 OK"},
	} {
		t.Run(name, func(t *testing.T) {
			slow := newSlow(1)
			r := serve(t, slow, framework.ConnTimeouts(tc.timeouts))
			conn := dial(t, r.addr, tc.sends)
			defer conn.Close()
			if status, _, err := fetch(r.client, r.url("Count")); status != 200 {
				t.Errorf("another caller got %d, %v", status, err)
			}
			if name == "reader" {
				<-slow.ended
			}
			if got, _ := io.ReadAll(conn); !strings.Contains(string(got), tc.get) || len(got) >= 1<<30 {
				t.Errorf("got %.200q", got)
			}
		})
	}
}

func dial(t *testing.T, addr, request string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", addr)
	if err == nil {
		_, err = io.WriteString(conn, request)
	}
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

func TestTheConnectionsTimeoutsDoNotLimitAMethod(t *testing.T) {
	const brief = 300 * time.Millisecond
	slow := newSlow(1)
	r := serve(t, slow, framework.ConnTimeouts(framework.Timeouts{Read: brief, Write: brief}))
	go func() {
		<-slow.begun
		time.Sleep(2 * brief)
		close(slow.release)
	}()
	if status, body, err := fetch(r.client, r.url("Wait")); status != 200 {
		t.Errorf("got %d %s %v", status, body, err)
	}
}

// pipeListener accepts connections that need no file descriptors, of which a test may have too few.
type pipeListener struct {
	conns  chan net.Conn
	closed chan struct{}
}

func (l pipeListener) Addr() net.Addr { return &net.UnixAddr{} }

func (l pipeListener) Close() error {
	close(l.closed)
	return nil
}

func (l pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l pipeListener) call(method string) net.Conn {
	client, server := net.Pipe()
	l.conns <- server
	_, _ = fmt.Fprintf(client, "GET /service/Slow/%s HTTP/1.1\r\nHost: x\r\n\r\n", method)
	return client
}

func TestTenThousandWaitingCalls(t *testing.T) {
	const waiting = 10_000
	slow, srv := newSlow(waiting), newServer()
	srv.MustRegister(slow)
	listener := pipeListener{make(chan net.Conn), make(chan struct{})}
	go func() { _ = srv.Serve(t.Context(), listener) }()
	_ = listener.call("Count").Close()

	// A subtest ends while the server still runs, so its shutdown cannot hide a leak.
	t.Run("leave nothing behind", func(t *testing.T) {
		testkit.NoLeaks(t)
		conns := make([]net.Conn, waiting)
		for i := range conns {
			conns[i] = listener.call("Wait")
		}
		await(slow.begun, waiting)
		quick := listener.call("Count")
		if line, err := bufio.NewReader(quick).ReadString('\n'); !strings.Contains(line, "200") {
			t.Errorf("the quick call got %q, %v", line, err)
		}
		for _, conn := range append(conns, quick) {
			_ = conn.Close()
		}
		await(slow.ended, waiting)
	})
}

func TestMaxInFlight(t *testing.T) {
	slow, outcomes := newSlow(2), make(chan handler.Code, 4)
	srv := newServer(framework.MaxInFlight(2), framework.With(handler.At(handler.Begin, func(c *handler.Call, next handler.Step) error {
		err := next(c)
		outcomes <- handler.CodeOf(err)
		return err
	})))
	srv.MustRegister(slow)
	var callers sync.WaitGroup
	for range 2 {
		callers.Go(func() { exchange{send: "GET /service/Slow/Wait", says: "done"}.run(t, srv) })
	}
	await(slow.begun, 2)
	exchange{send: "GET /service/Slow/Count", status: 503, reply: headers{"Retry-After": "1"}}.run(t, srv)
	if code := <-outcomes; code != handler.Unavailable {
		t.Errorf("a Begin module saw %q", code)
	}
	close(slow.release)
	callers.Wait()
	exchange{send: "GET /service/Slow/Count", says: "1"}.run(t, srv)
}
