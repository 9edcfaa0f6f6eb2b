package contract_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

type (
	shortBy  struct{ Left int }
	shortOf  struct{ Item string }
	restless struct{}
)

func (shortBy) Error() string { return "short" }
func (shortOf) Error() string { return "short" }

func (restless) Feed() string            { return "feed" }
func (restless) Drop(slug string) string { return slug }

func errorBody[B any](status int) framework.Option {
	return framework.ErrorBody(func(handler.Problem) (_ int, body B) { return status, body })
}

func TestRoutesStatusesAndErrors(t *testing.T) {
	type opts = []framework.MethodOption
	only, get := framework.RoutesOnly(), framework.Route("GET /a/{v}")
	scopes := func(all ...string) framework.Option {
		return framework.With(auth.Identify(func(*http.Request) (*handler.Principal, error) { return nil, nil }), auth.Scopes(all...))
	}
	typed := framework.FailsWith[shortBy](handler.Conflict)
	for _, tc := range []struct {
		was, now opts
		want     string
	}{
		{opts{only, get}, opts{only, get, framework.Name("Other")}, ""},
		{opts{only, get}, opts{get}, ""},
		{opts{only, get}, opts{only, framework.Route("/a/{v}")}, ""},
		{opts{only, framework.Route("/a/{v}")}, opts{only, get}, "no longer answers POST"},
		{opts{only, get}, opts{only, framework.Route("GET /b/{v}")}, "the route GET /a/{v} is gone"},
		{opts{get}, opts{only, get}, "remove framework.RoutesOnly()"},
		{opts{scopes("a", "b")}, opts{scopes("a")}, ""},
		{opts{scopes("a")}, opts{scopes("b", "a")}, `needs the scope "b"`},
		{nil, opts{framework.Status(200)}, ""},
		{nil, opts{framework.Status(201)}, "its status was 200 and is now 201"},
		{opts{framework.Status(201)}, nil, "use framework.Status(201)"},
		{nil, opts{typed, framework.Fails(handler.NotFound)}, ""},
		{opts{typed}, opts{framework.Fails(handler.Conflict)}, "no longer has data"},
		{opts{typed}, opts{framework.FailsWith[shortOf](handler.Conflict)}, "Left"},
		{nil, opts{errorBody[shortBy](0)}, "were problem documents"},
		{opts{errorBody[shortBy](0)}, opts{errorBody[shortOf](0)}, "Left"},
		{opts{errorBody[shortBy](0)}, opts{errorBody[shortBy](500)}, "their own statuses"},
	} {
		file := recorded(t, plain[int](tc.was...))
		check(t, "", plain[int](tc.was...), file).passes()
		if got := check(t, "", plain[int](tc.now...), file).failure; !strings.Contains(got, tc.want) || (got == "") != (tc.want == "") {
			t.Errorf("got %q, want %q", got, tc.want)
		}
	}
}

func TestALiteralRouteGivesWayInTheContractToo(t *testing.T) {
	server := func(feed, drop string) *framework.Server {
		return with(framework.New(framework.RoutesOnly()), restless{}, framework.Method("Feed", framework.Route(feed)),
			framework.Method("Drop", framework.Route(drop), framework.Params("slug"), framework.Default("slug", "x")))
	}
	file := recorded(t, server("GET /a/feed", "DELETE /a/feed"))
	check(t, "", server("GET /a/feed", "DELETE /a/{slug}"), file).passes()
	check(t, "", server("GET /a/feed", "PUT /a/{slug}"), file).fails("no longer answers DELETE")
}

func TestRoutesUnderThePrefixAreFollowed(t *testing.T) {
	server := func(feed string) *framework.Server {
		return with(framework.New(framework.RoutesOnly(), framework.Prefix("/api")), restless{}, framework.Only("Drop"),
			framework.Method("Drop", framework.Route(feed), framework.Params("slug"), framework.Default("slug", "x")))
	}
	file := recorded(t, server("/api/a/b"))
	check(t, "", server("/api/{slug...}"), file).passes()
	check(t, "", server("/other/{slug...}"), file).fails("/api/a/b")
}

func TestAStatusThatDependsOnTheRule(t *testing.T) {
	server := func(ifMissing int) *framework.Server {
		body := framework.ErrorBody(func(p handler.Problem) (int, string) {
			if len(p.Errors) > 0 && p.RuleOf(p.Errors[0].Param) == "required" {
				return ifMissing, p.Detail
			}
			return p.Status, p.Detail
		})
		return with(framework.New(body), restless{}, framework.Only("Feed"))
	}
	file := recorded(t, server(422))
	check(t, "", server(422), file).passes()
	check(t, "", server(400), file).fails("invalid_argument required:422")
}
