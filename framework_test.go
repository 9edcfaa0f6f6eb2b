// Package structrpc_test holds the README to its promises, end to end over HTTP.
package structrpc_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

const (
	module = "github.com/structrpc/structrpc"
	form   = "application/x-www-form-urlencoded"
)

type call struct {
	name, verb, target, contentType, body string
	site                                  string
	status                                int
	says                                  string
}

func (c call) check(t *testing.T, base string) {
	t.Helper()
	r, err := http.NewRequest(c.verb, base+"/service/"+c.target, strings.NewReader(c.body))
	must(t, err)
	r.Header.Set("Content-Type", c.contentType)
	r.Header.Set("Sec-Fetch-Site", c.site)
	reply, err := http.DefaultClient.Do(r)
	must(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	must(t, err)
	isProblem := reply.Header.Get("Content-Type") == "application/problem+json"
	matches := string(body) == c.says || isProblem && strings.Contains(string(body), c.says)
	if reply.StatusCode != c.status || !matches || isProblem != (c.status >= 400) || strings.Contains(string(body), "secret") {
		t.Errorf("%s: got %d %s, want %d %s", c.name, reply.StatusCode, body, c.status, c.says)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func checkSums(t *testing.T, base string) {
	t.Helper()
	for _, c := range []call{
		{name: "query", verb: "GET", target: "Calc/Add?a=1&b=2"},
		{name: "form", verb: "POST", target: "Calc/Add", contentType: form, body: "a=1&b=2"},
		{name: "JSON", verb: "POST", target: "Calc/Add", contentType: "application/json", body: `{"a":1,"b":2}`},
		{name: "XML", verb: "POST", target: "Calc/Add", contentType: "text/xml", body: `<in a="1"><b>2</b></in>`},
	} {
		c.status, c.says = 200, "3"
		c.check(t, base)
	}
}

func goTool(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

func TestTheReadmeProgramRunsInAnotherModule(t *testing.T) {
	readme, err := os.ReadFile("README.md")
	must(t, err)
	program := regexp.MustCompile("(?s)```go\n(package main.*?)```").FindStringSubmatch(string(readme))[1]
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	here, err := os.Getwd()
	must(t, err)
	sums, err := os.ReadFile("go.sum")
	must(t, err)

	dir, addr := t.TempDir(), free.Addr().String()
	must(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(strings.Replace(program, "127.0.0.1:8080", addr, 1)), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o600))
	goTool(t, dir, "mod", "init", "user")
	goTool(t, dir, "mod", "edit", "-replace", module+"="+here, "-require", module+"@v0.0.0")
	goTool(t, dir, "build", "-mod=mod", "-o", "user.exe")

	must(t, free.Close())
	cmd := exec.CommandContext(t.Context(), filepath.Join(dir, "user.exe"))
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	for range 600 {
		if conn, err := net.Dial("tcp", addr); err == nil {
			must(t, conn.Close())
			break
		}
		time.Sleep(50 * time.Millisecond)
	}
	checkSums(t, "http://"+addr)
}

// What the root module requires reaches the go.mod of every user. Libraries for tests belong in sample/interop.
func TestNoLibraryIsRequiredForTestsAlone(t *testing.T) {
	const modules = "{{with .Module}}{{.Path}}{{end}}"
	// A package that imports testing may be a helper of tests, so what it alone imports does not count as linked.
	packages := goTool(t, ".", "list", "-f", `{{.ImportPath}} {{join .Imports " "}} `, "./...")
	arguments := []string{"list", "-deps", "-f", modules}
	for line := range strings.Lines(packages) {
		if paths := strings.Fields(line); !slices.Contains(paths, "testing") {
			arguments = append(arguments, paths[0])
		}
	}
	linked := strings.Fields(goTool(t, ".", arguments...))
	for line := range strings.Lines(goTool(t, ".", "list", "-deps", "-test", "-f", modules, "./...")) {
		if library := strings.TrimSpace(line); library != "" && !slices.Contains(linked, library) {
			t.Fatalf("only tests need %s", library)
		}
	}
}

func TestTheCoreLinksNothingHeavy(t *testing.T) {
	heavy := regexp.MustCompile(`(?m)^database/sql$|^net/http/pprof$|sqlite|pgx|redis|opentelemetry|modelcontext|swaggest|protobuf|connectrpc`)
	if found := heavy.FindString(goTool(t, ".", "list", "-deps", "./framework", "./handler", "./binder")); found != "" {
		t.Errorf("the core imports %s", found)
	}
	for pkg, above := range map[string]string{"./binder": module + "/handler", "./handler": module + "/framework"} {
		if strings.Contains(goTool(t, ".", "list", "-deps", pkg), above) {
			t.Errorf("%s imports %s", pkg, above)
		}
	}
}

type Size int

func (s Size) String() string { return [...]string{"small", "large"}[s] }
func (Size) Values() []Size   { return []Size{0, 1} }

type Booking struct {
	Guest  string `json:"guest" alias:"name" validate:"required"`
	Nights int    `json:"nights" default:"2" validate:"max=14"`
	Size   Size   `json:"size" default:"large"`
}

type Hotel struct{}

func (Hotel) Book(_ context.Context, floor int, in Booking) string {
	return fmt.Sprint(floor, " ", in.Guest, " ", in.Nights, " ", in.Size)
}
func (Hotel) Rooms() []int { return nil }
func (Hotel) Clean()       {}
func (Hotel) Fail() error  { return errors.New("secret") }
func (Hotel) Crash()       { panic("secret") }
func (Hotel) Find() error {
	return fmt.Errorf("secret: %w", handler.Errorf(handler.NotFound, "no such room"))
}

func TestAServiceEndToEnd(t *testing.T) {
	srv := framework.New(framework.Logger(slog.New(slog.DiscardHandler)), framework.MaxBodyBytes(100))
	srv.MustRegister(Hotel{}, framework.Alias("Inn"),
		framework.Method("Book", framework.Alias("Reserve"), framework.Params("floor"), framework.ParamAlias("floor", "level")),
		framework.Method("Rooms", framework.ReadOnly(), framework.Verbs("GET")))
	server := httptest.NewServer(srv)
	defer server.Close()
	const json = "application/json"
	for _, c := range []call{
		{"defaults", "GET", "Hotel/Book?floor=1&guest=Ann", "", "", "", 200, `"1 Ann 2 large"`},
		{"explicit zeros", "POST", "Hotel/Book?floor=1", json, `{"guest":"Ann","nights":0,"size":0}`, "", 200, `"1 Ann 0 small"`},
		{"URL before body", "PUT", "Hotel/Book?floor=0&guest=Bo", json, `{"floor":9,"guest":"Ann"}`, "", 200, `"0 Bo 2 large"`},
		{"a blank yields", "DELETE", "Hotel/Book?floor=", form, "floor=3&guest=Ann&size=SMALL", "", 200, `"3 Ann 2 small"`},
		{"every old name", "POST", "inn/reserve/", json, `{"level":4,"name":"Ann"}`, "", 200, `"4 Ann 2 large"`},
		{"current name first", "POST", "Hotel/Book?level=1&name=Bo", form, "floor=2&guest=Ann", "", 200, `"2 Ann 2 large"`},
		{
			"every bad parameter", "GET", "Hotel/Book?nights=15&size=huge", "", "", "", 400,
			`[{"param":"floor","message":"is required","rule":"required"},` +
				`{"param":"size","message":"must be one of small, large, not \"huge\"","rule":"type"},` +
				`{"param":"guest","message":"is required","rule":"required"},{"param":"nights","message":"must be at most 14","rule":"max"}]`,
		},
		{"broken JSON", "POST", "Hotel/Book", json, `{"floor":`, "", 400, "not valid JSON"},
		{"too large", "POST", "Hotel/Book", form, strings.Repeat("x", 101), "", 413, "too_large"},
		{"nil list", "GET", "Hotel/Rooms", "", "", "", 200, "[]"},
		{"no result", "POST", "Hotel/Clean", "", "", "", 204, ""},
		{"wrong verb", "POST", "Hotel/Rooms", "", "", "", 405, "method_not_allowed"},
		{"unknown method", "GET", "Hotel/Sell", "", "", "", 404, "Sell"},
		{"cross-site", "GET", "Hotel/Clean", "", "", "cross-site", 403, "permission_denied"},
		{"cross-site and read-only", "GET", "Hotel/Rooms", "", "", "cross-site", 200, "[]"},
		{"coded error", "GET", "Hotel/Find", "", "", "", 404, `"detail":"no such room"`},
		{"other error", "GET", "Hotel/Fail", "", "", "", 500, `"id":`},
		{"panic", "GET", "Hotel/Crash", "", "", "", 500, `"id":`},
	} {
		c.check(t, server.URL)
	}
}
