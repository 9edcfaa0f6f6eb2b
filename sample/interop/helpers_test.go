package interop_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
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
