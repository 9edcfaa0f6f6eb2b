package framework_test

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
)

// Talker's Join hijacks its connection, and reads it until it closes.
type Talker struct{ *Slow }

func (tk Talker) Join(ctx context.Context, w http.ResponseWriter) error {
	conn, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return err
	}
	defer conn.Close()
	tk.begun <- struct{}{}
	if _, err := io.Copy(io.Discard, conn); err != nil { // the server has closed it, not the caller
		<-ctx.Done()
	}
	tk.ended <- struct{}{}
	return nil
}

// Pause writes, waits, and writes again.
func (Talker) Pause(w http.ResponseWriter) {
	_, _ = io.WriteString(w, "before ")
	_ = http.NewResponseController(w).Flush()
	time.Sleep(3 * writeTimeout)
	_, _ = io.WriteString(w, "after")
}

const writeTimeout = 150 * time.Millisecond

// wrappedListener hides the type of its connections, as netutil.LimitListener and PROXY protocol listeners do.
type wrappedListener struct{ net.Listener }

func (l wrappedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return struct{ net.Conn }{conn}, err
}

// serveTalker serves on a kind of listener, until stop is called or the test ends.
func serveTalker(t *testing.T, kind string, timeouts framework.Timeouts) (tk Talker, r running, url string) {
	t.Helper()
	tk = Talker{Slow: newSlow(1)}
	srv := newServer(framework.ConnTimeouts(timeouts))
	srv.MustRegister(tk, framework.Only("Join", "Pause", "Flood"))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r.addr, r.client, url = listener.Addr().String(), &http.Client{Transport: &http.Transport{}}, "http://"
	switch kind {
	case "wrapped":
		listener = wrappedListener{listener}
	case "TLS", "HTTP/2":
		lender := httptest.NewUnstartedServer(nil) // of a certificate, and a client that trusts it
		lender.EnableHTTP2 = kind == "HTTP/2"
		lender.StartTLS()
		lender.Close()
		listener, r.client, url = tls.NewListener(listener, lender.TLS), lender.Client(), "https://"
	}
	ctx, stop := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() { result <- srv.Serve(ctx, listener) }()
	r.stop, r.wait = stop, sync.OnceValue(func() error { return <-result })
	t.Cleanup(func() {
		r.client.CloseIdleConnections()
		stop()
		_ = r.wait()
	})
	return tk, r, url + r.addr + "/service/Talker/"
}

func TestTheWriteTimeoutHoldsOnEveryListener(t *testing.T) {
	for _, kind := range []string{"TCP", "wrapped", "TLS", "HTTP/2"} {
		t.Run(kind, func(t *testing.T) {
			tk, r, url := serveTalker(t, kind, framework.Timeouts{Write: writeTimeout})
			if _, body, err := fetch(r.client, url+"Pause"); body != "before after" {
				t.Errorf("a method that took its time gave %q, %v", body, err)
			}
			stalled, err := r.client.Get(url + "Flood")
			if err != nil {
				t.Fatal(err)
			}
			defer stalled.Body.Close()
			<-tk.ended
			if _, err := io.Copy(io.Discard, stalled.Body); err == nil || (stalled.ProtoMajor == 2) != (kind == "HTTP/2") {
				t.Errorf("the reply by %s ended with %v", stalled.Proto, err)
			}
		})
	}
}

func TestServeCutsOffAHijackedCallThatOutlastsTheDrain(t *testing.T) {
	tk, r, _ := serveTalker(t, "TCP", framework.Timeouts{Drain: 50 * time.Millisecond})
	conn := dial(t, r.addr, "GET /service/Talker/Join HTTP/1.1\r\nHost: x\r\n\r\n")
	defer conn.Close()
	<-tk.begun
	r.stop()
	if err := r.wait(); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Serve returned %v", err)
	}
	<-tk.ended // the call has seen both its connection and its context end
}

func TestServeWaitsForAHijackedCall(t *testing.T) {
	tk, r, _ := serveTalker(t, "TCP", framework.Timeouts{})
	conn := dial(t, r.addr, "GET /service/Talker/Join HTTP/1.1\r\nHost: x\r\n\r\n")
	<-tk.begun
	r.stop()
	time.AfterFunc(50*time.Millisecond, func() { _ = conn.Close() })
	if err := r.wait(); err != nil || len(tk.ended) == 0 {
		t.Errorf("Serve returned %v, with %d calls ended", err, len(tk.ended))
	}
}
