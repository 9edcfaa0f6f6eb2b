package interop_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/sample/testkit"
)

// runMCPClient runs a script in the folder mcpclient, and returns what it prints. Without Node.js or the folder's
// packages the test is skipped, or fails if STRUCTRPC_TEST_REQUIRED is set.
func runMCPClient(t *testing.T, args ...string) string {
	t.Helper()
	_, noNode := exec.LookPath("node")
	_, noPackages := os.Stat("mcpclient/node_modules")
	if errors.Join(noNode, noPackages) != nil {
		testkit.Skip(t, "Node.js, and npm ci in mcpclient")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	var stderr strings.Builder
	run := exec.CommandContext(ctx, "node", args...)
	run.Dir = "mcpclient"
	run.Stderr = &stderr
	output, err := run.Output()
	if err != nil {
		t.Fatalf("node %s: %v\n%s%s", args[0], err, output, &stderr)
	}
	return string(output)
}
