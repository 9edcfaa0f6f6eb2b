package shop_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/sample/shop"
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
type runningShop struct{ URL string }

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
	return runningShop{regexp.MustCompile(`http://\S+`).FindString(greeting)}
}

type answer struct {
	status int
	header http.Header
	body   string
}

// send takes "VERB target", where a target with no leading slash is under /service/, and header names and values.
func (s runningShop) send(t *testing.T, request, body string, header ...string) answer {
	t.Helper()
	verb, target, _ := strings.Cut(request, " ")
	if !strings.HasPrefix(target, "/") {
		target = "/service/" + target
	}
	r, err := http.NewRequest(verb, s.URL+target, strings.NewReader(body))
	must(t, err)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	reply, err := http.DefaultClient.Do(r)
	must(t, err)
	defer reply.Body.Close()
	content, err := io.ReadAll(reply.Body)
	must(t, err)
	return answer{reply.StatusCode, reply.Header, string(content)}
}

func (a answer) want(t *testing.T, status int, says string) {
	t.Helper()
	if a.status != status || !strings.Contains(a.body, says) {
		t.Errorf("got %d %s, want %d with %s", a.status, a.body, status, says)
	}
}

func decoded[T any](t *testing.T, a answer) (value T) {
	t.Helper()
	a.want(t, http.StatusOK, "")
	must(t, json.Unmarshal([]byte(a.body), &value))
	return value
}

func (s runningShop) stock(t *testing.T, sku string) int64 {
	t.Helper()
	return decoded[shop.Product](t, s.send(t, "GET /product/"+sku, "")).Stock
}
