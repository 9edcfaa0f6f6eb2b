package client_test

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

// countingConns serves h, and counts the connections that it accepts.
func countingConns(t *testing.T, h http.Handler) (url string, conns *atomic.Int64) {
	conns = new(atomic.Int64)
	server := httptest.NewUnstartedServer(h)
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			conns.Add(1)
		}
	}
	server.Start()
	t.Cleanup(server.Close)
	return server.URL, conns
}

func TestAPageLeavesItsConnectionForTheNextCall(t *testing.T) {
	for _, status := range []int{http.StatusOK, http.StatusForbidden} {
		url, conns := countingConns(t, replying(status, "text/html", strings.Repeat("x", 20_000)))
		for range 10 {
			c, err := client.New(url) // clients that are not busy share their connections
			must(t, err)
			_, err = client.Call[string](t.Context(), c, "A.B", nil)
			wantText(t, err, "xxx")
			_, err = client.Call[handler.File](t.Context(), c, "A.B", nil)
			wantText(t, err, "xxx")
			for _, err := range client.Stream[int](t.Context(), c, "A.B", nil) {
				wantText(t, err, "xxx")
			}
		}
		if conns.Load() > 3 {
			t.Errorf("status %d: 30 calls in a row opened %d connections", status, conns.Load())
		}
	}
}

func TestAPageThatNeverEndsDoesNotHoldTheCall(t *testing.T) {
	c := connect(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		replying(http.StatusForbidden, "text/html", strings.Repeat("x", 5000))(w, r)
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}))
	_, err := client.Call[string](t.Context(), c, "A.B", nil, client.Verb("GET"))
	wantError(t, err, handler.PermissionDenied)
}

func TestConcurrentCallsReuseTheirConnections(t *testing.T) {
	const rounds, width = 8, 12
	var arrived sync.WaitGroup
	url, conns := countingConns(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		arrived.Done()
		arrived.Wait()
		replying(http.StatusOK, "application/json", "1")(w, r)
	}))
	c, err := client.New(url, client.HTTPClient(&http.Client{Timeout: time.Minute}))
	must(t, err)
	for range rounds {
		var calls sync.WaitGroup
		arrived.Add(width)
		for range width {
			calls.Go(func() {
				if _, err := client.Call[int](t.Context(), c, "A.B", nil); err != nil {
					t.Error(err)
				}
			})
		}
		calls.Wait()
	}
	if conns.Load() > 2*width {
		t.Errorf("%d rounds of %d calls opened %d connections", rounds, width, conns.Load())
	}
}

func TestOnlyAPageThatIsSentAsAFileIsADownload(t *testing.T) {
	_, err := client.Call[handler.File](t.Context(), connect(t, replying(200, "text/html; charset=utf-8", "Please sign in")), "A.B", nil)
	wantError(t, err, handler.Internal, "web page", "Please sign in")

	file, err := client.Call[handler.File](t.Context(), connect(t, replying(200, "text/html", "Report", "Content-Disposition", "inline")), "A.B", nil)
	must(t, err)
	if content, err := io.ReadAll(file.Content); string(content) != "Report" {
		t.Errorf("got %q, %v", content, err)
	}
}
