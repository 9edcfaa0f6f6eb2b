package framework_test

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/servicetest"
)

type Posts struct{}

type Draft struct {
	Slug string `json:"slug" alias:"id"`
	Text string `json:"text"`
}

func (Posts) Feed() string              { return "feed" }
func (Posts) Get(slug string) string    { return "get " + slug }
func (Posts) Drop(slug string) string   { return "drop " + slug }
func (Posts) Put(in Draft) Draft        { return in }
func (Posts) Tree(path string) string   { return "tree " + path }
func (Posts) Helper(int, chan int) bool { return true }

func postServer(t *testing.T) *framework.Server {
	t.Helper()
	srv := newServer(framework.RoutesOnly(), framework.Strict())
	srv.MustRegister(Posts{},
		framework.Method("Feed", framework.Route("GET /posts/feed")),
		framework.Method("Get", framework.Route("GET /posts/{slug}"), framework.Params("slug")),
		framework.Method("Drop", framework.Route("DELETE /posts/{slug}"), framework.Params("slug")),
		framework.Method("Put", framework.Route("PUT /posts/{id}"), framework.Status(201)),
		framework.Method("Tree", framework.Route("GET /tree/{path...}"), framework.Params("path")))
	if err := jsonrpc.Mount(srv, "/rpc"); err != nil {
		t.Fatal(err)
	}
	return srv
}

func TestRoutesThatNameTheirVerb(t *testing.T) {
	const allowed = "GET, HEAD, PUT, DELETE, OPTIONS"
	srv := postServer(t)
	runAll(t, srv, []exchange{
		{name: "literal", send: "GET /posts/feed", says: `"feed"`},
		{name: "GET brings HEAD", send: "HEAD /posts/a"},
		{name: "a literal without the verb is skipped", send: "DELETE /posts/feed", says: "drop feed"},
		{name: "no route has the verb", send: "POST /posts/feed", status: 405, reply: headers{"Allow": allowed}},
		{name: "OPTIONS", send: "OPTIONS /posts/feed", status: 204, reply: headers{"Allow": allowed}},
		{name: "status", send: "PUT /posts/a", status: 201},
		{name: "a failure keeps its own status", send: "PUT /posts/a?x=1", status: 400},
		{name: "usual URL", send: "GET /service/Posts/Feed", status: 404},
		{name: "usual URL, other case", send: "GET /service/posts/feed/", status: 404},
	})
	for method, want := range map[string]string{"Feed": `"result":"feed"`, "Helper": "Method not found"} {
		if got := postTo(srv, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Posts.`+method+`"}`); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", method, got)
		}
	}
}

func TestAVerbRestrictsOnlyItsRoute(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Posts{}, framework.Only("Feed", "Get", "Drop"),
		framework.Method("Feed", framework.Route("/posts/feed"), framework.Verbs("GET")),
		framework.Method("Get", framework.Route("GET /posts/{slug}"), framework.Params("slug")),
		framework.Method("Drop", framework.Route("DELETE /posts/{slug}"), framework.Params("slug")))
	runAll(t, srv, []exchange{
		{name: "usual URL", send: "POST /service/Posts/Get?slug=a", says: "get a"},
		{name: "a route without a verb is not skipped", send: "DELETE /posts/feed", status: 405},
	})
}

func TestCallersFollowRoutes(t *testing.T) {
	srv := postServer(t)
	var posts struct {
		Get  func(context.Context, string) (string, error) `route:"GET /posts/{slug}" params:"slug"`
		Tree func(context.Context, string) (string, error) `route:"GET /tree/{path...}" params:"path"`
	}
	if err := servicetest.Client(t, srv).Fill("Posts", &posts); err != nil {
		t.Fatal(err)
	}
	for _, slug := range []string{"a", "a/b", "..", "50% ?#é", "a//b", "a/../b", "a/"} {
		got, err := posts.Get(t.Context(), slug)
		tree, badTree := posts.Tree(t.Context(), slug)
		if got != "get "+slug || tree != "tree "+slug {
			t.Errorf("%q: got %q and %q, %v, %v", slug, got, tree, err, badTree)
		}
	}
	if _, err := posts.Get(t.Context(), ""); client.CodeOf(err) != "invalid_argument" {
		t.Errorf("an empty slug: got %v", err)
	}
	if sent := (Draft{"a b", "text"}); servicetest.Call[Draft](t, srv, "Posts.Put", sent) != sent {
		t.Error("servicetest did not find the route")
	}
}

func TestMistakesWithRoutesAndStatuses(t *testing.T) {
	for want, opts := range map[string][]framework.MethodOption{
		"does not answer PUT":      {framework.Verbs("GET"), framework.Route("PUT /a")},
		"clashes":                  {framework.Route("GET /a"), framework.Route("/a")},
		"give one a Route":         {framework.RoutesOnly()},
		"no status of success":     {framework.Status(404)},
		"the result would be lost": {framework.Status(204)},
	} {
		if err := newServer().Register(Posts{}, framework.Only("Feed"), framework.Method("Feed", opts...)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	var misspelt struct {
		Get func(context.Context, string) error `route:"GET /posts/{id}" params:"slug"`
	}
	if err := servicetest.Client(t, postServer(t)).Fill("Posts", &misspelt); err == nil || !strings.Contains(err.Error(), "{id} names no argument") {
		t.Errorf("got %v", err)
	}
}

func TestRoutesOnlyFreesThePrefix(t *testing.T) {
	tree := []framework.ServiceOption{framework.Only("Tree"), framework.Method("Tree", framework.Route("GET /api/{path...}"), framework.Params("path"))}
	whole := newServer(framework.Prefix("/api"), framework.RoutesOnly())
	whole.MustRegister(Posts{}, tree...)
	exchange{send: "GET /api/a/b", says: "tree a/b"}.run(t, whole)
	whole.MustRegister(Calc{}, addParams(framework.Route("GET /api/{a}/{b}")))
	exchange{send: "GET /api/1/2", says: "3"}.run(t, whole)

	mixed := newServer(framework.Prefix("/api"))
	mixed.MustRegister(Posts{}, append(tree, framework.RoutesOnly())...)
	mixed.MustRegister(Calc{}, addParams())
	exchange{send: "GET /api/a/b", says: "tree a/b"}.run(t, mixed)
	exchange{send: "GET /api/calc/add?a=1&b=2", says: "3"}.run(t, mixed)
}

func TestARouteMovesNoTextBetweenArguments(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Calc{}, addParams(framework.Route("GET /sum/{a}-{b}")))
	var calc struct {
		Add func(context.Context, int, int) (int, error) `route:"GET /sum/{a}-{b}" params:"a,b"`
	}
	if err := servicetest.Client(t, srv).Fill("Calc", &calc); err != nil {
		t.Fatal(err)
	}
	if sum, err := calc.Add(t.Context(), 3, -1); sum != 2 {
		t.Errorf("got %d, %v", sum, err)
	}
	if _, err := calc.Add(t.Context(), -1, 3); client.CodeOf(err) != "invalid_argument" || !strings.Contains(err.Error(), "do not fit the route") {
		t.Errorf("got %v", err)
	}
}

type rawPosts struct{}

func (rawPosts) Read(r *http.Request) string { return "read " + r.PathValue("id") }

func TestServicetestRunsTheMethodThatItNames(t *testing.T) {
	srv := postServer(t)
	srv.MustRegister(rawPosts{}, framework.Method("Read", framework.Route("GET /raw/{id}")))
	srv.MustRegister(Files{}, framework.Method("Get", framework.Params("name"), framework.Route("/x/{name:[0-9]+}"), framework.Route("/y/{name}")))
	var posts struct {
		Get func(context.Context, string) (string, error)
	}
	servicetest.Fill(t, srv, "Posts", &posts)
	filled, _ := posts.Get(t.Context(), "feed")
	for _, tc := range [][2]string{
		{filled, "get feed"},
		{servicetest.Call[string](t, srv, "Posts.Get", "feed"), "get feed"},
		{servicetest.Call[string](t, srv, "Posts.Tree", "a/50%/b"), "tree a/50%/b"},
		{servicetest.Call[string](t, srv, "Files.Get", "abc"), "get abc"},
		{servicetest.Call[string](t, srv, "rawPosts.Read", "a/b"), "read a/b"},
		{servicetest.Call[string](t, srv, "rawPosts.Read"), "read "},
	} {
		if tc[0] != tc[1] {
			t.Errorf("got %q, want %q", tc[0], tc[1])
		}
	}
}

type (
	feeder   interface{ Feed() string }
	feedFunc func() string
)

func (f feedFunc) Feed() string { return f() }

func TestAnInterfaceNeedsAFuncThatIsNotNil(t *testing.T) {
	if err := newServer().Register(framework.Interface[feeder](feedFunc(nil))); err == nil || !strings.Contains(err.Error(), "was given nil") {
		t.Errorf("got %v", err)
	}
}

func TestARewriteToARemovedURL(t *testing.T) {
	for route, isDead := range map[string]bool{"/feed": true, "/service/Posts/Feed": false} {
		err := newServer(framework.RoutesOnly(), framework.Rewrite("/old", "/service/Posts/Feed?a=1")).
			Register(Posts{}, framework.Method("Feed", framework.Route(route)))
		if isDead != (err != nil) || isDead && !strings.Contains(err.Error(), "which RoutesOnly removes") {
			t.Errorf("%s: got %v", route, err)
		}
	}
}

func TestNoGETRunsAMethodWhoseRoutesLackIt(t *testing.T) {
	srv := postServer(t)
	if err := asmx.Mount(srv); err != nil {
		t.Fatal(err)
	}
	exchange{send: "GET /?slug=a", status: 405}.run(t, srv.Handler("Posts", "Drop"))
	exchange{send: "DELETE /?slug=a", says: "drop a"}.run(t, srv.Handler("Posts", "Drop"))
	exchange{send: "GET /Posts.asmx/Drop?slug=a", status: 500, says: "does not answer"}.run(t, srv)
	exchange{send: "GET /Posts.asmx/Get?slug=a", says: "get a"}.run(t, srv)
	if got := postTo(srv, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Posts.Drop","params":["a"]}`); !strings.Contains(got, "drop a") {
		t.Errorf("got %s", got)
	}
}
