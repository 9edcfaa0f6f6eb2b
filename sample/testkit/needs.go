// Package testkit holds what this repository's own tests share, in all of its modules: skipping a test that lacks a
// server or a tool, finding leaked goroutines, and checking a value against a JSON Schema. It is not part of the
// library's API; to test a service of your own, use framework/servicetest.
package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// Skip skips a test because something is missing. If STRUCTRPC_TEST_REQUIRED is set, as in CI, the test fails instead.
func Skip(t testing.TB, missing string) {
	t.Helper()
	if os.Getenv("STRUCTRPC_TEST_REQUIRED") != "" {
		t.Fatalf("this test needs %s", missing)
	}
	t.Skipf("this test needs %s; .ci/run provides it", missing)
}

// Env returns an environment variable, and calls Skip if it is empty.
func Env(t testing.TB, variable string) string {
	t.Helper()
	value := os.Getenv(variable)
	if value == "" {
		Skip(t, "the variable "+variable)
	}
	return value
}

// Tool runs a command that succeeds if the named tool is installed, and calls Skip if it fails.
func Tool(t testing.TB, name, program string, args ...string) {
	t.Helper()
	err := exec.CommandContext(t.Context(), program, args...).Run() //nolint:gosec // the test names the program
	if err != nil {
		Skip(t, name)
	}
}
