package grpc_test

import (
	"testing"

	// The code in testdata imports these modules. Naming them here keeps them in go.mod.
	_ "google.golang.org/genproto/googleapis/rpc/errdetails"
	_ "google.golang.org/protobuf/proto"

	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

func TestGeneratedClient(t *testing.T) {
	dir := generateClient(t, "client", serve.Services(t).Server, services.Package, services.Lock)
	report := run(t, "go", "test", raceFlag(), "-v", "-count=1", "-timeout=2m", dir)
	wantParts(t, report, "--- PASS: TestScalars")
	t.Log(report)
}
