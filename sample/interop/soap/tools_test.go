package soap_test

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/sample/testkit"
)

// python is Debian's own, which sees the packages that apt installs.
const python = "/usr/bin/python3"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func needsMono(t *testing.T) {
	t.Helper()
	for _, program := range []string{"mono", "mcs", "wsdl"} {
		_, err := exec.LookPath(program)
		if err != nil {
			testkit.Skip(t, "mono-devel")
		}
	}
}

func needsNode(t *testing.T) {
	t.Helper()
	testkit.Tool(t, "Node.js, and npm ci in this folder", "node", "-e", "require.resolve('soap')")
}

// environment keeps a program's results the same on every machine, and its requests away from any proxy.
func environment() []string {
	return append(os.Environ(), "TZ=UTC", "LC_ALL=C.UTF-8", "no_proxy=127.0.0.1", "PYTHONDONTWRITEBYTECODE=1")
}

// run runs a program that must succeed, and returns what it prints.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	var stderr strings.Builder
	command := exec.CommandContext(ctx, program, args...)
	command.Env = environment()
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, output, &stderr)
	}
	return string(output)
}
