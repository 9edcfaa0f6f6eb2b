package contract_test

import (
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func mounted(srv *framework.Server, errs ...error) *framework.Server {
	if err := errors.Join(errs...); err != nil {
		panic(err)
	}
	return srv
}

func rpcAt(path string, srv *framework.Server, opts ...jsonrpc.Option) *framework.Server {
	return mounted(srv, jsonrpc.Mount(srv, path, opts...))
}

func rpc(srv *framework.Server, opts ...jsonrpc.Option) *framework.Server {
	return rpcAt("/rpc", srv, opts...)
}

// tools offers the first service, unless opts say what to offer.
func tools(srv *framework.Server, opts ...mcp.Option) *framework.Server {
	if len(opts) == 0 {
		opts = []mcp.Option{mcp.Services(srv.Services()[0].Name())}
	}
	return mounted(srv, mcp.Mount(srv, "/mcp", opts...))
}

func rpcCall(name string) string {
	return fmt.Sprintf(`POST /rpc {"jsonrpc":"2.0","id":1,"method":%q}`, name)
}

func toolCall(name string) string {
	return fmt.Sprintf(`POST /mcp {"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":%q}}`, name)
}

// runMountChanges is runChanges for callers who send JSON, which they must declare to a protocol.
func runMountChanges(t *testing.T, changes []change) {
	t.Helper()
	for i := range changes {
		changes[i].header = "Content-Type: application/json\nAccept: application/json, text/event-stream"
	}
	runChanges(t, changes)
}

type Shelf struct{}

func (Shelf) Look() string { return "looked" }
func (Shelf) Take() string { return "took" }
func (Shelf) Fail() error  { return handler.Errorf("sold_out", "there is none") }
func (Shelf) Miss() error  { return handler.Errorf(handler.NotFound, "there is none") }

func shelf(opts ...framework.ServiceOption) *framework.Server {
	return with(framework.New(), Shelf{}, opts...)
}

// lookByGet serves Look for GET alone, and gives Take the options.
func lookByGet(take ...framework.MethodOption) *framework.Server {
	return shelf(framework.Method("Look", framework.Verbs("GET")), framework.Method("Take", take...))
}

// takeAsLook puts Take under the name Look too, for the verb.
func takeAsLook(verb string) *framework.Server {
	return with(framework.New(), Shelf{}, framework.Except("Fail"),
		framework.Method("Look", framework.Verbs("GET")), framework.Method("Take", framework.Name("Look"), framework.Verbs(verb)))
}

func onlyLook() *framework.Server {
	return shelf(framework.Except("Take", "Fail"), framework.Method("Look", framework.Verbs("GET")))
}

func lookAtRoute(opts ...framework.MethodOption) *framework.Server {
	return shelf(framework.Method("Look", append(opts, framework.Route("/look"), framework.RoutesOnly())...))
}

func TestPathsOfMounts(t *testing.T) {
	rewriting := func(from, to string) *framework.Server {
		return with(framework.New(framework.Rewrite(from, to)), Shelf{})
	}
	toolsAt := func(path string, srv *framework.Server) *framework.Server {
		return mounted(srv, mcp.Mount(srv, path, mcp.Services("Shelf")))
	}
	look, lookTool := rpcCall("Shelf.Look"), toolCall("Shelf_Look")
	runMountChanges(t, []change{
		{name: "JSON-RPC unmounted", was: rpc(shelf()), now: shelf(), call: look,
			says: "JSON-RPC at /rpc: it is no longer mounted | mount JSON-RPC at /rpc again"},
		{name: "MCP unmounted", was: tools(rpc(shelf())), now: rpc(shelf()), call: lookTool, says: "MCP at /mcp: it is no longer mounted"},
		{name: "moved", was: rpc(shelf()), now: rpcAt("/v2", shelf()), call: look,
			says: `if it is now at /v2, add framework.Rewrite("/rpc", "/v2")`, fixed: rpcAt("/v2", rewriting("/rpc", "/v2"))},
		{name: "MCP moved", was: tools(shelf()), now: toolsAt("/v2", shelf()), call: lookTool,
			says: `framework.Rewrite("/mcp", "/v2")`, fixed: toolsAt("/v2", rewriting("/mcp", "/v2"))},
		{name: "one of two unmounted", was: rpcAt("/v2", rpc(shelf())), now: rpcAt("/v2", shelf()), call: look, says: "mount JSON-RPC at /rpc"},
		{name: "another protocol in its place", was: rpc(shelf()), now: toolsAt("/rpc", shelf()), call: look, wants: "looked",
			says: "no longer mounted"},
		{name: "a trailing slash", was: rpc(shelf()), now: rpcAt("/rpc/", shelf()), call: look},
		{name: "a wider pattern", was: rpc(shelf()), now: rpcAt("/{any}", shelf()), call: look},
		{name: "more mounts", was: rpc(shelf()), now: tools(rpcAt("/v2", rpc(shelf()), jsonrpc.Separator("_"))), call: look},
	})
}

func TestNamesOfMounts(t *testing.T) {
	both := func(srv *framework.Server) *framework.Server { return tools(rpc(srv)) }
	renamed := func(opts ...framework.MethodOption) *framework.Server {
		return both(shelf(framework.Method("Look", append(opts, framework.Name("See"))...)))
	}
	for _, call := range []string{rpcCall("Shelf.Look"), toolCall("Shelf_Look")} {
		changes := []change{
			{name: "renamed with an alias", was: both(shelf()), now: renamed(framework.Alias("Look"))},
			{name: "service renamed with an alias", was: both(shelf()), now: both(shelf(framework.Name("Rack"), framework.Alias("Shelf")))},
			{name: "another case", was: both(shelf()), now: both(shelf(framework.Name("SHELF")))},
			{name: "verbs added", was: both(lookByGet()), now: both(shelf())},
			{name: "renamed", was: both(shelf()), now: renamed(), says: "Shelf.Look: the method is gone"},
			{name: "service renamed", was: both(shelf()), now: both(shelf(framework.Name("Rack"))), says: "Shelf: the service is gone"},
			{name: "a second method takes the name", was: both(onlyLook()), now: both(takeAsLook("POST")),
				says:  "method Shelf.Look (and 1 more): the name now leads to the Go method Take, not to Look | give Take a framework.Name",
				fixed: both(lookByGet(framework.Verbs("POST")))},
			{name: "a second method hides the name", was: both(onlyLook()), now: both(takeAsLook("PUT")),
				says: "Shelf.Look stands for several methods | keep the name Look for one method"},
			{name: "a second method beside the one for POST",
				was: both(shelf(framework.Except("Take"), framework.Method("Look", framework.Verbs("POST")))),
				now: both(shelf(framework.Method("Look", framework.Verbs("POST")),
					framework.Method("Take", framework.Name("Look"), framework.Verbs("GET"))))},
			{name: "a method with only routes is renamed", was: both(lookAtRoute()), now: both(lookAtRoute(framework.Name("See"))),
				says: `add framework.Alias("Look") to Shelf.See`, fixed: both(lookAtRoute(framework.Name("See"), framework.Alias("Look")))},
		}
		for i := range changes {
			changes[i].call, changes[i].wants = call, "looked"
		}
		runMountChanges(t, changes)
	}
}

type (
	writer  struct{}
	printer struct{}
)

func (writer) Do(http.ResponseWriter) {}
func (printer) Do() handler.File {
	return handler.File{Name: "a.txt", Content: strings.NewReader("hi")}
}
func (printer) Count() int { return 1 }

func TestJSONRPC(t *testing.T) {
	soldOut, batch := jsonrpc.ErrorNumber("sold_out", 7), `POST /rpc [{"jsonrpc":"2.0","method":"Shelf.Look"},{"jsonrpc":"2.0","id":1,"method":"Shelf.Take"}]`
	runMountChanges(t, []change{
		{name: "another separator", was: rpc(shelf()), now: rpc(shelf(), jsonrpc.Separator("_")), call: rpcCall("Shelf.Look"), wants: "looked",
			says: `was Service.Method and is now Service_Method | jsonrpc.Separator(".")`},
		{name: "an upload is added", was: rpc(takes[struct{ N int }]()), now: rpc(takes[struct {
			N    int
			Scan *multipart.FileHeader
		}]()), call: rpcCall("S.Do"), wants: `"result"`, says: "S.Do takes an upload, which this protocol cannot carry"},
		{name: "it now writes its reply", was: rpc(notes(framework.Name("S"), framework.Only("Wipe"), framework.Method("Wipe", framework.Name("Do")))),
			now: rpc(serve(writer{})), call: rpcCall("S.Do"), wants: `"result"`, says: "S.Do writes its own reply"},
		{name: "a standard code gets a number", was: rpc(shelf()), now: rpc(shelf(), jsonrpc.ErrorNumber(handler.NotFound, 404)),
			call: rpcCall("Shelf.Miss"), wants: "-32004", says: `error not_found: the number was -32004 and is now 404`,
			fixed: rpc(shelf(), jsonrpc.ErrorNumber(handler.NotFound, -32004))},
		{name: "a code loses its number", was: rpc(shelf(), soldOut), now: rpc(shelf()),
			call: rpcCall("Shelf.Fail"), wants: `"code":7`, says: `jsonrpc.ErrorNumber("sold_out", 7)`},
		{name: "a new code with a number", was: rpc(shelf(framework.Except("Fail"))), now: rpc(shelf(), soldOut), call: rpcCall("Shelf.Look")},
		{name: "a shorter batch", was: rpc(shelf()), now: rpc(shelf(), jsonrpc.MaxBatch(1)), call: batch, wants: "took", says: "jsonrpc.MaxBatch(100)"},
		{name: "a longer batch", was: rpc(shelf()), now: rpc(shelf(), jsonrpc.MaxBatch(200)), call: batch, wants: "took"},
	})
}

type point struct{ X int }

func TestMCP(t *testing.T) {
	do, look := toolCall("S_Do"), toolCall("Shelf_Look")
	printing := func() *framework.Server { return with(framework.New(), printer{}, framework.Name("S")) }
	runMountChanges(t, []change{
		{name: "a pointer becomes a struct", was: tools(gives(&point{1})), now: tools(gives(point{1})), call: do, wants: `{"result":{"X":1}}`,
			says: `MCP at /mcp, tool S_Do: its result is no longer wrapped | return *contract_test.point`},
		{name: "a struct becomes a pointer", was: tools(gives(point{1})), now: tools(gives(&point{1})), call: do,
			wants: `"structuredContent":{"X":1}`, says: "it can now be null"},
		{name: "any becomes a map", was: tools(gives[any](point{1})), now: tools(gives(map[string]int{"X": 1})), call: do,
			wants: `{"result":{"X":1}}`, says: "no longer wrapped"},
		{name: "a pointer becomes a number", was: tools(gives(new(1))), now: tools(gives(1)), call: do, wants: `{"result":1}`},
		{name: "a result where there was none", was: tools(notes(framework.Name("S"), framework.Only("Wipe"), framework.Method("Wipe", framework.Name("Do")))),
			now: tools(gives(1)), call: do, wants: "structuredContent"},
		{name: "tools are withdrawn", was: tools(shelf()), now: tools(shelf(), mcp.Tools("Shelf.Take")), call: look, wants: "looked",
			says: "tool Shelf_Fail (and 2 more): the tool is gone | mcp.Services or mcp.Tools"},
		{name: "tools are added", was: tools(shelf(), mcp.Tools("Shelf.Look")), now: tools(shelf()), call: look, wants: "looked"},
		{name: "a file is no longer named", was: tools(printing(), mcp.Tools("S.Do")), now: tools(printing()), call: do, wants: "a.txt",
			says: `add mcp.Tools("S.Do")`, fixed: tools(printing(), mcp.Services("S"), mcp.Tools("S.Do"))},
	})
}

func TestOAuthOfMCP(t *testing.T) {
	const resource, first, second = "https://shop.example/mcp", "https://one.example", "https://two.example"
	nobody := auth.Identify(func(*http.Request) (*handler.Principal, error) { return nil, nil })
	open := tools(shelf(framework.With(nobody)))
	signIn := func(url string, issuers ...string) *framework.Server {
		return tools(shelf(framework.With(nobody)), mcp.Services("Shelf"), mcp.OAuth(url, issuers...))
	}
	check(t, "", signIn(resource, first), recorded(t, open)).fails("clients must now sign in")
	file := recorded(t, signIn(resource, first))
	check(t, "", open, file).passes()
	check(t, "", signIn(resource, second, first), file).passes()
	check(t, "", signIn(resource, second), file).fails("no longer names "+first, fmt.Sprintf("mcp.OAuth(%q, %q)", resource, first))
	check(t, "", signIn(resource+"2", first), file).fails("no longer names " + resource)
}

func TestServicesRegisteredAfterMountCount(t *testing.T) {
	late := func(opts ...framework.MethodOption) *framework.Server {
		return with(rpc(framework.New()), Shelf{}, framework.Method("Look", append(opts, framework.Route("/look"), framework.RoutesOnly())...))
	}
	check(t, "", late(framework.Name("See")), recorded(t, late())).fails("JSON-RPC at /rpc, method Shelf.Look")
}

func TestAGuardDoesNotHideABreakOfAProtocol(t *testing.T) {
	strict := tools(serve(giver[point]{}, framework.Strict()))
	check(t, "", strict, recorded(t, tools(gives(&point{})))).fails("refuses unknown parameters", "no longer wrapped")
}

func TestMountsAreProtectedOnceRecorded(t *testing.T) {
	file := written(t, read(t, version1))
	check(t, "", rpc(depot()), file).passes().logs("the mount of JSON-RPC at /rpc are not protected until they are recorded")
	check(t, "update", rpc(depot()), file).passes()
	check(t, "", rpc(depot()), file).passes().logs("")
	check(t, "", depot(), file).fails("no longer mounted")
	check(t, "accept", depot(), file).passes()
	if !strings.Contains(read(t, file), `"version": 1,`) {
		t.Errorf("a snapshot without mounts has not gone back to version 1:\n%s", read(t, file))
	}
}

func TestBadMountsAreRefused(t *testing.T) {
	good := read(t, recorded(t, rpc(shelf())))
	beforeMounts, _, _ := strings.Cut(good, `"mounts"`)
	edited := func(old, replacement string) string { return strings.Replace(good, old, replacement, 1) }
	for name, text := range map[string]string{
		"older version": edited(`"version": 3`, `"version": 2`),
		"no mounts":     beforeMounts + `"mounts": []}`,
		"null mount":    edited(`"mounts": [`, `"mounts": [null,`),
		"no protocol":   edited(`"protocol": "JSON-RPC",`, ""),
		"bad path":      edited(`"/rpc"`, `"/{rpc"`),
		"null fact":     edited(`"facts": [`, `"facts": [null,`),
		"no subject":    edited(`"about": "MaxBatch",`, ""),
	} {
		t.Run(name, func(t *testing.T) { check(t, "accept", rpc(shelf()), written(t, text)).fails("is corrupt") })
	}
}
