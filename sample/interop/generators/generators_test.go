package generators_test

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"mime"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/framework/source"
	"github.com/structrpc/structrpc/sample/shop"
	"github.com/structrpc/structrpc/sample/testkit"
)

const tsc = "../node_modules/.bin/tsc --strict --skipLibCheck --target es2022 --module nodenext --types node --outDir out "

// generator is a tool, with a program in testdata that calls Kinds through its client.
type generator struct {
	name, program string
	// generate writes the client, and compile checks the client alone. run ends in the command that calls the server.
	generate, compile string
	run               []string
}

var generators = []generator{
	{
		name: "ogen", program: "ogen.go",
		generate: "go tool ogen -config ../testdata/ogen.yml -package api -target api openapi.json",
		compile:  "go build ./api", run: []string{"go run ."},
	},
	{
		name: "oapi-codegen", program: "oapi.go",
		generate: "go tool oapi-codegen -generate types,client -package api -o api/client.go openapi.json",
		compile:  "go build ./api", run: []string{"go run ."},
	},
	{
		name: "hey-api", program: "hey.ts",
		generate: "../node_modules/.bin/openapi-ts --file ../testdata/hey.config.ts",
		compile:  tsc + "api/index.ts", run: []string{tsc + "hey.ts", "node out/hey.js"},
	},
	{
		name: "openapi-typescript", program: "fetch.ts",
		generate: "../node_modules/.bin/openapi-typescript openapi.json --default-non-nullable=false -o api/schema.ts",
		compile:  tsc + "api/schema.ts", run: []string{tsc + "fetch.ts", "node out/fetch.js"},
	},
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folder lies in this module, so that the code in it finds the module's libraries and node_modules.
type folder string

func folderWith(t *testing.T, document []byte) folder {
	t.Helper()
	dir, err := os.MkdirTemp(".", "_generated") //nolint:usetesting // see folder
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	must(t, os.Mkdir(filepath.Join(dir, "api"), 0o750))
	must(t, os.WriteFile(filepath.Join(dir, "openapi.json"), document, 0o600))
	return folder(dir)
}

func (f folder) run(t *testing.T, command string, env ...string) {
	t.Helper()
	args := strings.Fields(command)
	if _, err := os.Stat("node_modules"); err != nil && args[0] != "go" {
		testkit.Skip(t, "npm ci in this folder")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 8*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir = string(f)
	cmd.Env = slices.Concat(os.Environ(), env, []string{"REDOCLY_TELEMETRY=off", "REDOCLY_SUPPRESS_UPDATE_NOTICE=true"})
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, output)
	}
}

// addProgram copies a program from testdata, with the client's import path filled in.
func (f folder) addProgram(t *testing.T, name string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	program := strings.Replace(string(text), "/_generated/", "/"+filepath.Base(string(f))+"/", 1)
	must(t, os.WriteFile(filepath.Join(string(f), name), []byte(program), 0o600))
}

// calls records each kind of request that has succeeded: its verb, its path and its body's type.
type calls struct {
	mu   sync.Mutex
	seen map[string]bool
}

var number = regexp.MustCompile(`\d+`)

func (c *calls) record(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		bodyType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
		if r.ContentLength == 0 {
			bodyType = ""
		}
		reply := httptest.NewRecorder()
		next.ServeHTTP(reply, r)
		if reply.Code < http.StatusMultipleChoices {
			c.mu.Lock()
			c.seen[r.Method+" "+number.ReplaceAllString(r.URL.Path, "{id}")+" "+bodyType] = true
			c.mu.Unlock()
		}
		maps.Copy(w.Header(), reply.Header())
		w.WriteHeader(reply.Code)
		_, _ = reply.Body.WriteTo(w) // a client that has left fails by itself
	})
}

// listed returns each kind of request that a document describes.
func listed(t *testing.T, document []byte) (kinds []string) {
	t.Helper()
	var doc struct {
		Paths map[string]map[string]struct {
			RequestBody struct{ Content map[string]json.RawMessage }
		}
	}
	must(t, json.Unmarshal(document, &doc))
	for path, operations := range doc.Paths {
		for verb, operation := range operations {
			bodyTypes := slices.Collect(maps.Keys(operation.RequestBody.Content))
			if bodyTypes == nil {
				bodyTypes = []string{""}
			}
			for _, bodyType := range bodyTypes {
				kinds = append(kinds, strings.ToUpper(verb)+" "+path+" "+bodyType)
			}
		}
	}
	slices.Sort(kinds)
	return kinds
}

func TestGeneratedClientsMakeEveryCall(t *testing.T) {
	srv := framework.New()
	must(t, registerKinds(srv))
	document, err := openapi.Document(srv)
	must(t, err)
	for _, g := range generators {
		t.Run(g.name, func(t *testing.T) {
			made := calls{seen: map[string]bool{}}
			server := httptest.NewServer(made.record(srv))
			defer server.Close()
			dir := folderWith(t, document)
			dir.run(t, g.generate)
			dir.addProgram(t, g.program)
			for _, command := range g.run {
				dir.run(t, command, "SERVER="+server.URL)
			}
			made.mu.Lock()
			defer made.mu.Unlock()
			if got, want := slices.Sorted(maps.Keys(made.seen)), listed(t, document); !slices.Equal(got, want) {
				t.Errorf("\n got %q\nwant %q", got, want)
			}
		})
	}
}

func TestToolsTakeTheShop(t *testing.T) {
	srv := framework.New(source.From(os.DirFS("../../shop")))
	must(t, errors.Join(
		registerKinds(srv), srv.Register(shop.Catalog{}, framework.ReadOnly()), srv.Register(&shop.Orders{}),
		srv.Register(shop.Inventory{}, framework.Types(shop.StockChanges()), framework.Verbs("PATCH")),
	))
	for name, options := range map[string][]openapi.Option{"full": nil, "concise": {openapi.Concise()}} {
		document, err := openapi.Document(srv, options...)
		must(t, err)
		t.Run(name+"/redocly", func(t *testing.T) {
			folderWith(t, document).run(t, "../node_modules/.bin/redocly lint openapi.json")
		})
		for _, g := range generators {
			t.Run(name+"/"+g.name, func(t *testing.T) {
				dir := folderWith(t, document)
				dir.run(t, g.generate)
				dir.run(t, g.compile)
			})
		}
	}
}
