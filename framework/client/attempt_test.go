package client_test

import (
	"context"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

func briefPauses() client.Option { return client.Backoff(time.Microsecond, time.Microsecond) }

// dialing is a real transport that counts its dials, and refuses those that refuses names.
func dialing(t *testing.T, dials *atomic.Int64, refuses func(dial int64) bool) client.Option {
	transport := &http.Transport{DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
		if refuses(dials.Add(1)) {
			return nil, &net.OpError{Op: "dial", Err: errors.New("connection refused")}
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}}
	t.Cleanup(transport.CloseIdleConnections)
	return client.HTTPClient(&http.Client{Transport: transport})
}

func TestARequestThatNeverLeftIsRetried(t *testing.T) {
	var dials atomic.Int64
	c := connect(t, replying(200, "application/json", "7"), briefPauses(), dialing(t, &dials, func(n int64) bool { return n < 6 }))
	_, err := client.Call[int](t.Context(), c, "A.B", nil)
	wantError(t, err, handler.Unavailable, "connection refused", "(attempt 3)")
	if got, err := client.Call[int](t.Context(), c, "A.B", nil); got != 7 || dials.Load() != 6 {
		t.Errorf("got %d, %v after %d dials", got, err, dials.Load())
	}
}

func TestARefusedDialAfterARedirectProvesNothing(t *testing.T) {
	var dials atomic.Int64
	c := connect(t, replying(307, "text/plain", "", "Location", "/elsewhere", "Connection", "close"),
		briefPauses(), dialing(t, &dials, func(n int64) bool { return n > 1 }))
	_, err := client.Call[int](t.Context(), c, "A.B", nil)
	wantError(t, err, handler.Unavailable)
	if dials.Load() != 2 {
		t.Errorf("%d dials", dials.Load())
	}
}

// net/http would send each of these again, on another idle connection or on a new one.
func TestTheTransportRepeatsNothingOnItsOwn(t *testing.T) {
	for name, opt := range map[string]client.CallOption{
		"GET": client.Verb("GET"), "HEAD": client.Verb("HEAD"),
		"a key": client.Header("Idempotency-Key", "k"), "an X- key": client.Header("X-Idempotency-Key", "k"),
	} {
		for _, idle := range []int{1, 2} {
			var runs, dials atomic.Int64
			var warming, warmers sync.WaitGroup
			mux := http.NewServeMux()
			mux.HandleFunc("/service/A/Warm", func(http.ResponseWriter, *http.Request) { warming.Done(); warming.Wait() })
			mux.HandleFunc("/service/A/Crash", func(http.ResponseWriter, *http.Request) { runs.Add(1); panic(http.ErrAbortHandler) })
			server := httptest.NewServer(mux)
			c, err := client.New(server.URL, briefPauses(), dialing(t, &dials, func(int64) bool { return false }))
			must(t, err)
			warming.Add(idle)
			for range idle {
				warmers.Go(func() { _, _ = client.Call[struct{}](t.Context(), c, "A.Warm", nil) })
			}
			warmers.Wait()
			_, err = client.Call[struct{}](t.Context(), c, "A.Crash", nil, opt)
			server.Close()
			wantError(t, err, handler.Unavailable)
			if runs.Load() != 1 {
				t.Errorf("%s, with %d idle connections: the method ran %d times", name, idle, runs.Load())
			}
		}
	}
}

func TestAnUntrustedCertificateIsNotRetried(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	var dials atomic.Int64
	c, err := client.New(server.URL, briefPauses(), dialing(t, &dials, func(int64) bool { return false }))
	must(t, err)
	_, err = client.Call[int](t.Context(), c, "A.B", nil, client.ReadOnly())
	wantText(t, err, "certificate")
	if dials.Load() != 1 {
		t.Errorf("%d dials", dials.Load())
	}
}

// An in-memory transport, such as servicetest's, hands the caller's context on to the method.
func TestAMethodsOwnRequestsAreNotTakenForTheCall(t *testing.T) {
	for _, isRefused := range []bool{false, true} {
		var dials atomic.Int64
		other := connect(t, replying(200, "application/json", "7"), client.Attempts(1),
			dialing(t, &dials, func(int64) bool { return isRefused }))
		c, s := scripted(t, func(r *http.Request) (*http.Response, error) {
			must(t, r.Write(io.Discard))
			if _, err := client.Call[int](r.Context(), other, "A.B", nil); err != nil {
				return status(500)(r)
			}
			return status(200)(r)
		})
		if _, err := client.Call[int](t.Context(), c, "A.B", nil, client.Verb("GET")); (err != nil) != isRefused || len(s.keys) != 1 {
			t.Errorf("refused %t: got %v after %d attempts", isRefused, err, len(s.keys))
		}
	}
}
