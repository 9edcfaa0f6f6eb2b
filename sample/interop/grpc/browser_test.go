package grpc_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

func TestAPageCalls(t *testing.T) {
	if os.Getenv("STRUCTRPC_TEST_CHROMIUM") == "" {
		skipWithout(t, "a Chromium's path in STRUCTRPC_TEST_CHROMIUM")
	}
	requireTool(t, "Node.js, and npm ci in this folder", "node", "-e", "require.resolve('@connectrpc/connect-web')")
	pages := newPages(t)
	trusted, stranger := httptest.NewServer(pages), httptest.NewServer(pages)
	defer trusted.Close()
	defer stranger.Close()

	for _, protocol := range []string{"grpc-web", "connect"} {
		t.Run(protocol, func(t *testing.T) {
			srv := serve.Services(t, framework.TrustOrigins(trusted.URL))
			serve.Must(t, srv.Handle("/pages/{path...}", pages))
			api := "http://" + serve.Start(t, srv.Server)
			run(t, "node", "testdata/browser/check.mjs", protocol, api, trusted.URL, stranger.URL)
		})
	}
}

// newPages serves the page, its libraries, and the descriptors that protoc makes of the .proto.
func newPages(t *testing.T) http.Handler {
	t.Helper()
	dir := t.TempDir()
	protoc(t, serve.Services(t).Server, services.Package, services.Lock, "--include_imports", "-o", filepath.Join(dir, "api.binpb"))
	mux := http.NewServeMux()
	for prefix, folder := range map[string]string{"/pages/": "testdata/browser", "/pages/lib/": "node_modules", "/pages/schema/": dir} {
		mux.Handle(prefix, http.StripPrefix(prefix, http.FileServer(http.Dir(folder))))
	}
	return mux
}
