package services_test

import (
	"path/filepath"
	"testing"

	"github.com/structrpc/structrpc/framework/grpc/grpctest"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

func TestLock(t *testing.T) {
	srv, err := services.New(filepath.Join(t.TempDir(), "keys.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer srv.Close()
	grpctest.Lock(t, srv.Server, "grpc.lock")
}
