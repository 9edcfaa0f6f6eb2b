package grpc_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
)

const module = "github.com/structrpc/structrpc/sample/interop/grpc"

// skipWithout skips a test because a tool is missing, or fails it if STRUCTRPC_TEST_REQUIRED is set.
func skipWithout(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("STRUCTRPC_TEST_REQUIRED") != "" {
		t.Fatalf("this needs %s", what)
	}
	t.Skipf("this needs %s; .ci/run provides it", what)
}

// requireTool checks that a tool is installed, by running a command that succeeds only then.
func requireTool(t *testing.T, what, program string, args ...string) {
	t.Helper()
	err := exec.CommandContext(t.Context(), program, args...).Run()
	if err != nil {
		skipWithout(t, what)
	}
}

// tryRun runs a program that may fail, and returns what it prints.
func tryRun(t *testing.T, program string, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 8*time.Minute)
	defer cancel()
	var errorOutput strings.Builder
	command := exec.CommandContext(ctx, program, args...)
	command.Env = append(os.Environ(), "no_proxy=127.0.0.1")
	command.Stderr = &errorOutput
	output, err := command.Output()
	return string(output), errorOutput.String(), err
}

// run runs a program that must succeed, and returns what it prints.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	stdout, stderr, err := tryRun(t, program, args...)
	if err != nil {
		t.Fatalf("%s %s: %v\n%s%s", program, strings.Join(args, " "), err, stdout, stderr)
	}
	return stdout
}

// goTool builds a tool that go.mod names, and returns its path.
func goTool(t *testing.T, name string) string {
	t.Helper()
	return strings.TrimSpace(run(t, "go", "tool", "-n", name))
}

// raceFlag gives a program that a test builds the race detector, if the test itself has it.
func raceFlag() string {
	info, ok := debug.ReadBuildInfo()
	if ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return "-race"
	}
	return "-race=false"
}

// protoc compiles the server's .proto, as api.proto. A warning fails the test.
func protoc(t *testing.T, srv *framework.Server, protoPackage, lock string, args ...string) {
	t.Helper()
	requireTool(t, "protobuf-compiler and libprotobuf-dev", "protoc", "-o", os.DevNull, "google/protobuf/timestamp.proto")
	text, err := grpc.Proto(srv, protoPackage, grpc.Numbers(lock))
	serve.Must(t, err)
	dir := t.TempDir()
	serve.Must(t, os.WriteFile(filepath.Join(dir, "api.proto"), []byte(text), 0o600))
	run(t, "protoc", append(args, "--fatal_warnings", "-I", dir, "api.proto")...)
}

// generateClient copies a folder of testdata to a new one, and generates its package pb. It returns the new folder,
// which lies in this module so that its code finds the module's libraries.
func generateClient(t *testing.T, name string, srv *framework.Server, protoPackage, lock string) string {
	t.Helper()
	dir, err := os.MkdirTemp(".", "_generated")
	serve.Must(t, err)
	t.Cleanup(func() { serve.Must(t, os.RemoveAll(dir)) })
	out := filepath.Join(dir, "pb")
	serve.Must(t, os.Mkdir(out, 0o750))
	options := "paths=source_relative,Mapi.proto=" + module + "/" + filepath.ToSlash(out) + ";pb"
	protoc(t, srv, protoPackage, lock,
		"--plugin=protoc-gen-go="+goTool(t, "protoc-gen-go"), "--go_out="+out, "--go_opt="+options,
		"--plugin=protoc-gen-go-grpc="+goTool(t, "protoc-gen-go-grpc"), "--go-grpc_out="+out, "--go-grpc_opt="+options)
	copyCode(t, filepath.Join("testdata", name), dir)
	return dir
}

// copyCode copies Go files, with the import path of their generated package filled in.
func copyCode(t *testing.T, from, to string) {
	t.Helper()
	files, err := os.ReadDir(from)
	serve.Must(t, err)
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(from, file.Name()))
		serve.Must(t, err)
		code := strings.Replace(string(text), "/_generated/", "/"+filepath.Base(to)+"/", 1)
		serve.Must(t, os.WriteFile(filepath.Join(to, file.Name()), []byte(code), 0o600))
	}
}

// wantParts ignores how the text is spaced.
func wantParts(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}
