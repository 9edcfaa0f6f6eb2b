package client_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func newServer(opts ...framework.ServerOption) *framework.Server {
	return framework.New(append([]framework.ServerOption{framework.Logger(slog.New(slog.DiscardHandler))}, opts...)...)
}

func listen(t *testing.T, h http.Handler) string {
	t.Helper()
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	return server.URL
}

// connect serves h on loopback.
func connect(t *testing.T, h http.Handler, opts ...client.Option) *client.Client {
	t.Helper()
	c, err := client.New(listen(t, h), opts...)
	must(t, err)
	return c
}

func serving(service any, opts ...framework.ServiceOption) *framework.Server {
	srv := newServer()
	srv.MustRegister(service, opts...)
	return srv
}

// replying stands in for a proxy, or for a server of another make.
func replying(status int, contentType, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
		_, _ = w.Write([]byte(body))
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, err)
		}
	}
}

func wantError(t *testing.T, err error, code handler.Code, parts ...string) {
	t.Helper()
	if got := client.CodeOf(err); got != code {
		t.Errorf("got the code %q, want %q: %v", got, code, err)
	}
	wantText(t, err, parts...)
}

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// watching shows see each request that is sent.
func watching(see func(*http.Request)) client.Option {
	return client.Use(func(next http.RoundTripper) http.RoundTripper {
		return roundTripFunc(func(r *http.Request) (*http.Response, error) {
			see(r)
			return next.RoundTrip(r)
		})
	})
}
