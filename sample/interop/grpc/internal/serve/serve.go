// Package serve starts servers for tests, on free ports of this machine.
package serve

import (
	"context"
	"net"
	"path/filepath"
	"sync"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Services returns the services, mounted but not yet listening.
func Services(t testing.TB, opts ...framework.ServerOption) *services.Server {
	t.Helper()
	srv, err := services.New(filepath.Join(t.TempDir(), "keys.db"), opts...)
	Must(t, err)
	t.Cleanup(func() { Must(t, srv.Close()) })
	Must(t, srv.MountGRPC())
	return srv
}

// Listen opens a free port.
func Listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Must(t, err)
	return listener
}

// Start serves without TLS until the test ends, and returns the address.
func Start(t testing.TB, srv *framework.Server) string {
	t.Helper()
	listener := Listen(t)
	On(t, srv, listener)
	return listener.Addr().String()
}

// On serves until the test ends, or until stop is called. stop waits for the server, which must end without an error.
func On(t testing.TB, srv *framework.Server, listener net.Listener) (stop func()) {
	// The server outlives the test's context, so that clients close first and no drain waits for them.
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	served := make(chan error, 1)
	go func() { served <- srv.Serve(ctx, listener) }()
	stop = sync.OnceFunc(func() {
		cancel()
		err := <-served
		if err != nil {
			t.Errorf("the server ended with: %v", err)
		}
	})
	t.Cleanup(stop)
	return stop
}
