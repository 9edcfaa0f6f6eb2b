package contract_test

import (
	"net/http"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

type Notes struct{}

func (Notes) Load(in struct{ ID int }) int { return in.ID }
func (Notes) Wipe()                        {}

func notes(opts ...framework.ServiceOption) *framework.Server {
	return with(framework.New(), Notes{}, opts...)
}

func notesOn(server []framework.ServerOption, load ...framework.MethodOption) *framework.Server {
	return with(framework.New(server...), Notes{}, framework.Method("Load", load...))
}

func on(opts ...framework.ServerOption) []framework.ServerOption { return opts }

func TestNamesAndVerbs(t *testing.T) {
	name, alias, verbs, method := framework.Name, framework.Alias, framework.Verbs, framework.Method
	shared := notes(method("Load", name("Note"), verbs("GET")), method("Wipe", name("Note"), verbs("DELETE")))
	runChanges(t, []change{
		{name: "service renamed", was: notes(), now: notes(name("Memos")), call: "GET /service/Notes/Load",
			says:  `Notes: the service is gone | if it is now Memos, add framework.Alias("Notes")`,
			fixed: notes(name("Memos"), alias("Notes"))},
		{name: "service removed", was: with(plain[int](), Notes{}), now: plain[int](), call: "GET /service/Notes/Load",
			says: "Notes: the service is gone | restore it"},
		{name: "service alias dropped", was: notes(alias("Old")), now: notes(), call: "GET /service/Old/Load",
			says: `if it is now Notes, add framework.Alias("Old")`},
		{name: "case", was: notes(), now: notes(name("NOTES"), method("Load", name("load"))), call: "GET /service/Notes/Load"},
		{name: "method renamed", was: notes(method("Load", name("TheOldMethod")), alias("Old")), now: notes(alias("Old")),
			call:  "GET /service/Old/TheOldMethod",
			says:  `if it is now Load, add framework.Alias("TheOldMethod")`,
			fixed: notes(alias("Old"), method("Load", alias("TheOldMethod")))},
		{name: "all renamed at once", was: notes(name("Old"), method("Load", name("A")), method("Wipe", name("B"))),
			now: notes(), call: "GET /service/Old/A",
			says: `now Notes, add framework.Alias("Old") | now Load, add framework.Alias("A") | now Wipe, add framework.Alias("B")`, breaks: 3,
			fixed: notes(alias("Old"), method("Load", alias("A")), method("Wipe", alias("B")))},
		{name: "a rename hides nothing", was: plain[int](name("Old")), now: plain[int8](), call: "GET /service/S/Old?v=1",
			says: `Alias("Old") | go back to int64`, breaks: 2},
		{name: "method removed", was: notes(), now: notes(framework.Except("Wipe")), call: "GET /service/Notes/Wipe",
			says: "Notes.Wipe: the method is gone | restore it"},
		{name: "method alias dropped", was: notes(method("Load", alias("Get"))), now: notes(), call: "GET /service/Notes/Get",
			says: `now Load, add framework.Alias("Get")`},
		{name: "verb dropped", was: plain[int](verbs("GET", "POST"), framework.Route("/n/{v}")),
			now: plain[int](verbs("PUT", "POST"), framework.Route("/n/{v}")), call: "GET /n/1",
			says:  `no longer answers GET, HEAD | framework.Verbs("POST", "PUT", "GET")`,
			fixed: plain[int](verbs("POST", "PUT", "GET"), framework.Route("/n/{v}"))},
		{name: "verb added", was: plain[int](verbs("POST")), now: plain[int](), call: "POST ?v=1"},
		{name: "one of a shared name removed", was: shared,
			now:  notes(framework.Except("Wipe"), method("Load", name("Note"), verbs("GET"))),
			call: "DELETE /service/Notes/Note", says: "the method for DELETE is gone"},
		{name: "verbs shared out", was: notes(framework.Except("Load"), method("Wipe", name("Note"), verbs("GET", "DELETE"))),
			now: shared, call: "GET /service/Notes/Note"},
	})
}

func TestRoutesAndRewrites(t *testing.T) {
	route, rewrite, prefix := framework.Route, framework.Rewrite, framework.Prefix
	routed := notesOn(nil, route("/notes/{id}"))
	rewritten := notesOn(on(rewrite("/notes/{n}", "/service/Notes/Load?id={n}")))
	legacy := notesOn(on(rewrite("/My.axd", "/service/{sc}/{op}")))
	keepPrefix := rewrite("/service/{service}/{method}", "/api/{service}/{method}")
	runChanges(t, []change{
		{name: "route moved", was: routed, now: notesOn(nil, route("/memos/{id}")), call: "GET /notes/7", wants: "7",
			says:  `the route /notes/{id} is gone | framework.Route("/notes/{id}")`,
			fixed: notesOn(nil, route("/memos/{id}"), route("/notes/{id}"))},
		{name: "route restricted", was: routed, now: notesOn(nil, route("/notes/{id:[0-9]+}")), call: "GET /notes/-7",
			says: "is gone"},
		{name: "route widened", was: notesOn(nil, route("/notes/{id:[0-9]+}.json/")),
			now: notesOn(nil, route("/notes/{id}.json")), call: "GET /notes/7.json", wants: "7"},
		{name: "route takes the rest", was: plain[string](route("/f/{v}")), now: plain[string](route("/f/{v...}")),
			call: "GET /f/a", wants: "(a)"},
		{name: "route no longer takes the rest", was: plain[string](route("/f/{v...}")), now: plain[string](route("/f/{v}")),
			call: "GET /f/a/b", says: "is gone"},
		{name: "placeholder renamed with its parameter", was: routed, call: "GET /notes/7", wants: "7",
			now: with(framework.New(), renamedNotes{}, framework.Name("Notes"),
				framework.Method("Load", framework.Params("key"), framework.ParamAlias("key", "id"),
					framework.Default("key", "0"), route("/notes/{key}")))},
		{name: "placeholders swapped", was: pair[int, int]("a", "b", route("/d/{a}/{b}")),
			now:  pair[int, int]("a", "b", route("/d/{b}/{a}")),
			call: "GET /d/1/2", wants: "(1)(2)", says: "no longer gives a the same value"},
		{name: "route leads elsewhere", was: routed, now: notesOn(on(rewrite("/notes/{id}", "/service/Notes/Wipe"))),
			call: "GET /notes/7", wants: "7",
			says: "Notes.Wipe(ID): the parameter is gone | now returns nothing", breaks: 2},
		{name: "route replaced by a rewrite", was: routed, now: rewritten, call: "GET /notes/7", wants: "7"},
		{name: "route rewritten to a route", was: routed,
			now: notesOn(on(rewrite("/notes/{n}", "/memos/{n}")), route("/memos/{id}")), call: "GET /notes/7", wants: "7"},
		{name: "rewrite forgets a value", was: routed, now: notesOn(on(rewrite("/notes/{n}", "/service/Notes/Load"))),
			call: "GET /notes/7", wants: "7", says: "no longer gives id"},
		{name: "rewrite replaced by a route", was: rewritten, now: routed, call: "GET /notes/7", wants: "7"},
		{name: "rewrite removed", was: rewritten, now: notes(), call: "GET /notes/7",
			says: `framework.Rewrite("/notes/{n}", "/service/Notes/Load?id={n}")`},
		{name: "open rewrite removed", was: legacy, now: notes(), call: "GET /My.axd?sc=Notes&op=Load",
			says: `framework.Rewrite("/My.axd", "/service/{sc}/{op}")`},
		{name: "prefix changed", was: notes(), now: notesOn(on(prefix("/api"))), call: "GET /service/Notes/Load?id=7", wants: "7",
			says:  `framework.Rewrite("/service/{service}/{method}", "/api/{service}/{method}")`,
			fixed: notesOn(on(prefix("/api"), keepPrefix))},
		{name: "prefix left the root", was: notesOn(on(prefix("/"))), now: notes(), call: "GET /Notes/Load",
			says:  `framework.Rewrite("/{service}/{method}", "/service/{service}/{method}")`,
			fixed: notesOn(on(rewrite("/{service}/{method}", "/service/{service}/{method}")))},
		{name: "rewrites do not chain", was: legacy,
			now:   notesOn(on(prefix("/api"), keepPrefix, rewrite("/My.axd", "/service/{sc}/{op}"))),
			call:  "GET /My.axd?sc=Notes&op=Load",
			says:  `framework.Rewrite("/My.axd", "/api/{sc}/{op}")`,
			fixed: notesOn(on(prefix("/api"), keepPrefix, rewrite("/My.axd", "/api/{sc}/{op}")))},
	})
}

type renamedNotes struct{}

func (renamedNotes) Load(key int) int { return key }
func (renamedNotes) Wipe()            {}

func TestGuardsAndLimits(t *testing.T) {
	nobody := auth.Identify(func(*http.Request) (*handler.Principal, error) { return nil, nil })
	guard := framework.With(nobody, auth.Require())
	runChanges(t, []change{
		{name: "strict", was: plain[int](), now: plain[int](framework.Strict()), call: "GET ?v=1&_=5",
			says: "remove framework.Strict()"},
		{name: "read-only dropped", was: plain[int](framework.ReadOnly()), now: plain[int](), call: "GET ?v=1",
			header: "Sec-Fetch-Site: cross-site", says: "add framework.ReadOnly()"},
		{name: "guarded", was: plain[int](), now: plain[int](guard), call: "GET ?v=1",
			says: "framework.With(auth.Anonymous())", fixed: plain[int](guard, framework.With(auth.Anonymous()))},
		{name: "body limit", was: plain[int](), now: plain[int](framework.MaxBodyBytes(4)), call: `POST ? {"v":1}`, breaks: 2,
			says:  "framework.MaxBodyBytes(4194304) | framework.MaxMultipartBytes(33554432)",
			fixed: plain[int](framework.MaxBodyBytes(4194304), framework.MaxMultipartBytes(33554432))},
		{name: "depth", was: plain[any](), now: plain[any](framework.MaxDepth(2)), call: `POST ? {"v":[[[1]]]}`,
			says: "framework.MaxDepth(100)"},
		{name: "the server's pairs", was: notes(), now: notesOn(on(framework.MaxPairs(1))),
			call: "GET /service/Notes/Load?id=1&b=2", says: "framework.MaxPairs(10000)", breaks: 2},
		{name: "all relaxed", was: plain[int](framework.Strict(), framework.MaxPairs(5)),
			now: plain[int](framework.ReadOnly(), framework.With(nobody)), call: "GET ?v=1"},
	})
}
