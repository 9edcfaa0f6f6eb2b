package shop_test

import (
	"bufio"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
)

const (
	staffToken = "let-me-in"
	oneTea     = `{"customer":"Ann","lines":[{"sku":"tea","qty":1}]}`
)

// binary is the sample, which TestMain builds.
var binary string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "shop")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "sample.exe")
	output, err := exec.Command("go", "build", "-C", "../..", "-o", binary).CombinedOutput()
	if err != nil {
		return fmt.Errorf("building the sample: %w\n%s", err, output)
	}
	m.Run() // the test binary exits with its status
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// runningShop is the sample on a loopback port, with a new database.
type runningShop struct{ shoptest.Caller }

func startShop(t *testing.T) runningShop {
	t.Helper()
	process := exec.CommandContext(t.Context(), binary, "-addr", "127.0.0.1:0", "-staff-token", staffToken)
	process.Dir = t.TempDir()
	output, err := process.StdoutPipe()
	must(t, err)
	must(t, process.Start())
	t.Cleanup(func() { _ = process.Wait() }) // the end of the test's context has killed it
	greeting, err := bufio.NewReader(output).ReadString('\n')
	must(t, err)
	base := regexp.MustCompile(`http://\S+`).FindString(greeting)
	return runningShop{shoptest.Caller{BaseURL: base, HTTP: http.DefaultClient}}
}
