package openapi_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

type Shelf struct{}

type Full struct {
	Room int `json:"room"`
}

func (Full) Error() string { return "the shelf is full" }

func (Shelf) Put(id int) int { return id }
func (Shelf) Take(int)       {}
func (Shelf) Tidy()          {}

func shelfServer(opts ...framework.ServerOption) *framework.Server {
	srv := framework.New(append(opts, framework.RoutesOnly())...)
	srv.MustRegister(Shelf{}, framework.Alias("Rack"),
		framework.Method("Put", framework.Route("PUT /shelf/{id}"), framework.Params("id"), framework.Status(201),
			framework.FailsWith[Full](handler.Conflict)),
		framework.Method("Take", framework.Route("DELETE /shelf/{id}"), framework.Params("id"), framework.Fails(handler.NotFound)))
	return srv
}

func TestRoutesOnlyWithStatusesAndFailures(t *testing.T) {
	d := describe(t, shelfServer())
	var operations []string
	d.eachOperation(func(verb, path, _ string) { operations = append(operations, verb+" "+path) })
	if len(operations) != 2 || slices.ContainsFunc(operations, func(op string) bool { return !strings.HasSuffix(op, " /shelf/{id}") }) {
		t.Errorf("got %q", operations)
	}
	d.want(t, "paths /shelf/{id} put operationId", `"Shelf_Put"`)
	d.want(t, "paths /shelf/{id} put responses 201 description", `"The result."`)
	d.want(t, "paths /shelf/{id} put responses 409 content application/problem+json schema allOf", `[{"$ref":"#/components/schemas/Problem"},`+
		`{"type":"object","properties":{"data":{"$ref":"#/components/schemas/Full"}}}]`)
	d.want(t, "paths /shelf/{id} delete responses 404 content application/problem+json schema", `{"$ref":"#/components/schemas/Problem"}`)
	d.want(t, "components schemas ParamError properties rule type", `"string"`)
}

func TestAnErrorBodyReplacesTheProblem(t *testing.T) {
	const body = `{"application/json":{"schema":{"$ref":"#/components/schemas/Full"}}}`
	d := describe(t, shelfServer(framework.ErrorBody(func(p handler.Problem) (int, Full) {
		return map[handler.Code]int{handler.InvalidArgument: 422, handler.Conflict: 201}[p.Code], Full{}
	})))
	for _, status := range []string{"404", "422", "default"} {
		d.want(t, "paths /shelf/{id} delete responses "+status+" content", body)
	}
	d.want(t, "paths /shelf/{id} delete responses 400", "null")
	d.want(t, "components schemas Problem", "null")
	d.want(t, "paths /shelf/{id} put responses 201 content application/json schema anyOf",
		`[{"type":"integer","format":"int64"},{"$ref":"#/components/schemas/Full"}]`)
}
