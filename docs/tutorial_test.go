package docs_test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/sample/testkit"

	// With these imports go test compiles the tutorial's packages before its time limit starts to count.
	_ "github.com/structrpc/structrpc/framework/contract"
	_ "github.com/structrpc/structrpc/framework/servicetest"
	_ "github.com/structrpc/structrpc/framework/source"
	_ "modernc.org/sqlite"
)

// TestTutorial follows tutorial.md as a reader would: it saves each file, makes each change, runs each command and
// compares the output.
func TestTutorial(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the tutorial's commands are those of a POSIX shell")
	}
	testkit.Tool(t, "curl", "curl", "--version")
	page, err := os.ReadFile("tutorial.md")
	must(t, err)
	r := newReader(t)
	defer r.stopServer()

	text := strings.ReplaceAll(string(page), "127.0.0.1:8080", r.address)
	for _, block := range regexp.MustCompile("(?s)```(\\w*)\n(.*?)```").FindAllStringSubmatch(text, -1) {
		switch language, content := block[1], block[2]; language {
		case "go":
			r.saveFile(content)
		case "diff":
			r.changeFile(content)
		case "console":
			r.runCommands(content)
		default:
			t.Fatalf("a block of the unknown kind %q:\n%s", language, content)
		}
	}
	r.run(`"$(go env GOROOT)/bin/gofmt" -d .`, "")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// reader is the state of someone who follows the tutorial.
type reader struct {
	t       *testing.T
	dir     string
	address string
	server  *exec.Cmd
}

// newReader starts in a folder that holds only the clone.
func newReader(t *testing.T) *reader {
	clone, err := filepath.Abs("..")
	must(t, err)
	dir := t.TempDir()
	must(t, os.Symlink(clone, filepath.Join(dir, "structrpc")))
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	return &reader{t: t, dir: dir, address: free.Addr().String()}
}

// saveFile takes a block whose first line is "// name".
func (r *reader) saveFile(block string) {
	first, _, _ := strings.Cut(block, "\n")
	must(r.t, os.WriteFile(filepath.Join(r.dir, strings.TrimPrefix(first, "// ")), []byte(block), 0o600))
}

// changeFile takes a block whose first line is "--- name", and whose changes are separated by "@@".
func (r *reader) changeFile(block string) {
	first, changes, _ := strings.Cut(block, "\n")
	path := filepath.Join(r.dir, strings.TrimPrefix(first, "--- "))
	content, err := os.ReadFile(path)
	must(r.t, err)
	text := string(content)
	for change := range strings.SplitSeq(changes, "@@\n") {
		before, after := linesWithout(change, '+'), linesWithout(change, '-')
		if count := strings.Count(text, before); count != 1 {
			r.t.Fatalf("%s has this %d times:\n%s", first, count, before)
		}
		text = strings.Replace(text, before, after, 1)
	}
	must(r.t, os.WriteFile(path, []byte(text), 0o600))
}

// linesWithout returns one side of a change: the lines that lack the mark, each without its own.
func linesWithout(change string, mark byte) string {
	var kept strings.Builder
	for line := range strings.Lines(change) {
		if line[0] != mark {
			kept.WriteString(line[1:])
		}
	}
	return kept.String()
}

func (r *reader) runCommands(block string) {
	for _, step := range strings.Split("\n"+block, "\n$ ")[1:] {
		command, output, _ := strings.Cut(step, "\n")
		folder, changesFolder := strings.CutPrefix(command, "cd ")
		switch {
		case changesFolder:
			r.dir = filepath.Join(r.dir, folder)
		case command == "go mod tidy":
			r.tidy()
		case command == "go run .":
			r.restartServer()
		default:
			r.run(command, output)
		}
	}
}

// run compares a command's output with want, where "…" stands for any text. The command must fail if want says FAIL.
func (r *reader) run(command, want string) {
	shell := exec.CommandContext(r.t.Context(), "sh", "-c", strings.Replace(command, "curl ", "curl -sS --noproxy '*' ", 1))
	shell.Dir = r.dir
	shell.Env = append(os.Environ(), "STRUCTRPC_CONTRACT=")
	output, err := shell.CombinedOutput()
	pattern := regexp.MustCompile(`\n?…\n?`).ReplaceAllString(regexp.QuoteMeta(strings.TrimSpace(want)), ".*")
	matches := regexp.MustCompile("(?s)^" + pattern + "$").MatchString(strings.TrimSpace(string(output)))
	if !matches || (err != nil) != strings.Contains(want, "FAIL") {
		r.t.Fatalf("%s (error: %v) printed\n%s\nbut the tutorial says\n%s", command, err, output, want)
	}
}

// tidy completes go.mod. The real command also downloads what the dependencies' own tests need, so only CI runs it, and
// elsewhere the test needs no network.
func (r *reader) tidy() {
	// go test has compiled the packages under the clone's real path, and another path would compile them again.
	r.run(`go mod edit -replace "github.com/structrpc/structrpc=$(cd ../structrpc && pwd -P)"`, "")
	r.run("cp ../structrpc/go.sum .", "")
	if os.Getenv("STRUCTRPC_TEST_REQUIRED") != "" {
		r.run("go mod tidy", "…")
		return
	}
	r.run("go mod edit -require github.com/structrpc/structrpc@v0.0.0 && go list -mod=mod -deps -test", "…")
}

func (r *reader) restartServer() {
	r.stopServer()
	r.run("go build -o ../server", "")
	r.server = exec.CommandContext(r.t.Context(), "../server")
	r.server.Dir = r.dir
	must(r.t, r.server.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", r.address); err == nil {
			must(r.t, conn.Close())
			return
		}
	}
	r.t.Fatal("the server did not start")
}

func (r *reader) stopServer() {
	if r.server != nil {
		_ = r.server.Process.Kill()
		_ = r.server.Wait() // reports only that it was killed
	}
}
