package interop_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// needs returns an environment variable. Without it the test is skipped, or fails if STRUCTRPC_TEST_REQUIRED is set.
func needs(t *testing.T, variable string) string {
	t.Helper()
	value := os.Getenv(variable)
	switch {
	case value != "":
	case os.Getenv("STRUCTRPC_TEST_REQUIRED") != "":
		t.Fatalf("%s is not set", variable)
	default:
		t.Skipf("set %s to run this, or run .ci/run", variable)
	}
	return value
}

func newServer(opts ...framework.ServerOption) *framework.Server {
	return framework.New(append(opts, framework.Logger(slog.New(slog.DiscardHandler)))...)
}

// send takes a request written "VERB target".
func send(h http.Handler, request string) *httptest.ResponseRecorder {
	verb, target, _ := strings.Cut(request, " ")
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(verb, target, nil))
	return w
}

func wantReply(t *testing.T, w *httptest.ResponseRecorder, status int, body string) {
	t.Helper()
	if w.Code != status || w.Body.String() != body {
		t.Errorf("got %d %s, want %d %s", w.Code, w.Body, status, body)
	}
}
