package framework_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/framework/servicetest"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/telemetry"
)

type SoldOut struct {
	Left int `json:"left"`
}

func (e *SoldOut) Error() string { return fmt.Sprintf("only %d left", e.Left) }

type Booth struct{ err error }

type Ticket struct {
	Seat  int    `json:"seat" validate:"min=1"`
	Email string `json:"email" validate:"required,email"`
	Row   int    `json:"row"`
}

func (b Booth) Buy() error { return b.err }
func (Booth) Check(Ticket) {}

func (b Booth) Watch() iter.Seq2[int, error] {
	return func(yield func(int, error) bool) { yield(0, b.err) }
}

func boothServer(t *testing.T, err error, opts ...framework.ServerOption) *framework.Server {
	t.Helper()
	srv := framework.New(append([]framework.ServerOption{framework.Logger(slog.New(slog.DiscardHandler))}, opts...)...)
	srv.MustRegister(Booth{err}, framework.FailsWith[*SoldOut](handler.Conflict))
	if err := errors.Join(jsonrpc.Mount(srv, "/rpc"), asmx.Mount(srv), mcp.Mount(srv, "/mcp", mcp.Services("Booth"))); err != nil {
		t.Fatal(err)
	}
	return srv
}

func TestATypedErrorReachesEveryProtocol(t *testing.T) {
	const asJSON, data = "application/json", `"data":{"left":2}`
	var log strings.Builder
	srv := boothServer(t, fmt.Errorf("row 7 of seats: %w", &SoldOut{2}), framework.Logger(slog.New(slog.NewTextHandler(&log, nil))))
	exchange{send: "POST /service/Booth/Buy", status: 409, says: `"detail":"only 2 left",` + data}.run(t, srv)
	for _, tc := range [][2]string{
		{postTo(srv, "/service/Booth/Watch", ""), data},
		{postTo(srv, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Booth.Buy"}`), data},
		{bodyOf(srv, "/Booth.asmx/Buy", "{}", "Content-Type", asJSON), `"Data":{"left":2}`},
		{bodyOf(srv, "/Booth.asmx/Buy", "", "Content-Type", "application/x-www-form-urlencoded"), "only 2 left\r\n" + `{"left":2}`},
		{bodyOf(srv, "/mcp", `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"Booth_Buy"}}`,
			"Content-Type", asJSON, "Accept", asJSON+", text/event-stream"), `\"data\":{\"left\":2}`},
	} {
		if !strings.Contains(tc[0], tc[1]) || strings.Contains(tc[0], "row 7") {
			t.Errorf("got %s, want %s", tc[0], tc[1])
		}
	}
	if !strings.Contains(log.String(), "row 7 of seats") {
		t.Errorf("the log lacks the wrapping text: %s", &log)
	}
}

func bodyOf(h http.Handler, target, body string, header ...string) string {
	r, w := httptest.NewRequest(http.MethodPost, target, strings.NewReader(body)), httptest.NewRecorder()
	for pair := range slices.Chunk(header, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	h.ServeHTTP(w, r)
	return w.Body.String()
}

func TestATypedErrorReachesTheClientAndGoesNoFurther(t *testing.T) {
	refusal := servicetest.Fail(t, boothServer(t, &SoldOut{2}), "Booth.Buy", client.FailsWith[*SoldOut](handler.Conflict))
	soldOut, ok := errors.AsType[*SoldOut](fmt.Errorf("buy: %w", refusal))
	if !ok || soldOut.Left != 2 || client.CodeOf(refusal) != handler.Conflict {
		t.Fatalf("got %v from %v", soldOut, refusal)
	}
	for _, tc := range []struct {
		err    error
		status int
		says   string
	}{
		{fmt.Errorf("ask the partner: %w", refusal), 500, "could not complete"},
		{errors.Join(errors.New("first"), soldOut), 409, `"left":2`},
		{handler.Errorf(handler.NotFound, "hidden%.0w", soldOut), 404, `"detail":"hidden"}`},
		{handler.Errorf(handler.Conflict, "sorry: %w", soldOut), 409, `"detail":"sorry: only 2 left","data":{"left":2}`},
		{handler.StatusErrorf(410, "it has gone"), 410, `"title":"Gone","status":410,"code":"invalid_argument"`},
		{handler.StatusErrorf(599, "odd"), 599, `"title":"Error 599","status":599,"code":"internal"`},
		{handler.StatusErrorf(200, "secret"), 500, "could not complete"},
		{
			fmt.Errorf("check: %w", errors.Join(handler.InvalidParam("a", "is odd"), fmt.Errorf("x: %w", handler.InvalidParam("b", "is even")))),
			400, `"detail":"a is odd; b is even","errors":[{"param":"a","message":"is odd"},{"param":"b","message":"is even"}]`,
		},
	} {
		exchange{send: "POST /service/Booth/Buy", status: tc.status, says: tc.says}.run(t, boothServer(t, tc.err))
	}
}

func TestEachBadParameterNamesItsRule(t *testing.T) {
	srv := boothServer(t, nil, framework.Strict())
	_, err := client.Call[struct{}](t.Context(), servicetest.Client(t, srv), "Booth.Check", client.Args{"seat": 0, "row": "x", "aisle": 1})
	refusal, _ := errors.AsType[*client.Error](err)
	for param, want := range map[string]string{"seat": "min", "email": "required", "row": "type", "aisle": "unknown", "other": ""} {
		if got := refusal.RuleOf(param); got != want {
			t.Errorf("%s: got %q, want %q", param, got, want)
		}
	}
	got := postTo(srv, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Booth.Check","params":{"seat":1,"email":"x"}}`)
	if !strings.Contains(got, `"rule":"email"`) {
		t.Errorf("got %s", got)
	}
}

type Complaint struct {
	Why string `json:"why"`
}

func complain(p handler.Problem) (int, Complaint) {
	switch p.Code {
	case handler.InvalidArgument:
		return http.StatusUnprocessableEntity, Complaint{p.RuleOf("email")}
	case handler.Unavailable:
		panic("no words")
	case handler.Conflict:
		return http.StatusOK, Complaint{string(p.Data)}
	default:
		return 0, Complaint{string(p.Code)}
	}
}

func TestErrorBody(t *testing.T) {
	var log strings.Builder
	guard := func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch r.Header.Get("Guard") {
			case "refuse":
				handler.WriteError(w, handler.Errorf(handler.Unauthenticated, "no"))
			case "panic":
				panic("secret")
			default:
				next.ServeHTTP(w, r)
			}
		})
	}
	logger := slog.New(slog.NewTextHandler(&log, nil))
	srv := boothServer(t, &SoldOut{2}, framework.ErrorBody(complain), framework.Use(telemetry.LogRequests(logger), guard),
		framework.With(telemetry.AccessLog(logger)))
	runAll(t, srv, []exchange{
		{name: "binding", send: "GET /service/Booth/Check", status: 422, says: `{"why":"required"}`, reply: headers{"Content-Type": "application/json"}},
		{name: "no route", send: "GET /nowhere", status: 404, says: `{"why":"not_found"}`},
		{name: "verb", send: "TRACE /service/Booth/Buy", status: 405, says: `{"why":"method_not_allowed"}`},
		{name: "middleware", send: "GET /", header: headers{"Guard": "refuse"}, status: 401, says: `{"why":"unauthenticated"}`},
		{name: "panic", send: "GET /", header: headers{"Guard": "panic"}, status: 500, says: `{"why":"internal"}`},
		{name: "stream", send: "GET /service/Booth/Watch", says: "event: error\ndata: {\"why\":"},
	})
	if !strings.Contains(log.String(), "status=422 code=invalid_argument") {
		t.Errorf("the log does not agree: %s", &log)
	}
	if got := postTo(srv, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Booth.Check"}`); !strings.Contains(got, `"status":400`) {
		t.Errorf("JSON-RPC: got %s", got)
	}
	if got := servicetest.Fail(t, srv, "Booth.Buy"); got.Code != handler.Conflict || got.Status != 200 || string(got.Body) != `{"why":"{\"left\":2}"}` {
		t.Errorf("got %v with %s", got, got.Body)
	}
	silent := boothServer(t, handler.Errorf(handler.Unavailable, "later"), framework.ErrorBody(complain))
	exchange{send: "POST /service/Booth/Buy", status: 503, says: `"detail":"later"`}.run(t, silent)
}

type unsendable struct{ Done chan bool }

func (unsendable) Error() string { return "unsendable" }

func TestMistakesWithErrors(t *testing.T) {
	for want, opt := range map[string]framework.Option{
		"callers could not tell apart":    framework.FailsWith[unsendable](handler.Conflict),
		"sends the error's fields":        framework.FailsWith[unsendable](handler.NotFound),
		"an interface has no fields":      framework.FailsWith[error](handler.NotFound),
		"which has no status":             framework.Fails("404"),
		`"sold_out", which has no status`: framework.FailsWith[*SoldOut]("sold_out"),
		"would never match":               framework.FailsWith[*client.Error](handler.NotFound),
		"does not suit a stream":          framework.Status(201),
		"lists nothing":                   framework.Fails(),
		"has no function":                 framework.ErrorBody[Complaint](nil),
		"chan bool":                       framework.ErrorBody(func(handler.Problem) (int, unsendable) { return 0, unsendable{} }),
	} {
		err := newServer(framework.FailsWith[*SoldOut](handler.Conflict)).Register(Booth{}, opt)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestErrorsWithRulesEqualTheirLiterals(t *testing.T) {
	params := []binder.ParamError{{Param: "email", Message: "is required"}}
	want := handler.Problem{Title: "Bad Request", Status: 400, Code: handler.InvalidArgument, Detail: "email is required", Errors: params}
	refusal := servicetest.Fail(t, boothServer(t, nil), "Booth.Check", Ticket{Seat: 1})
	if text, _ := json.Marshal(refusal); !reflect.DeepEqual(refusal.Problem, want) || strings.Contains(string(text), "Body") {
		t.Errorf("got %s", text)
	}
	plan, _ := binder.Compile([]binder.Param{{Type: reflect.TypeFor[Ticket]()}})
	_, err := plan.Bind(httptest.NewRequest(http.MethodGet, "/?seat=1", nil))
	if !reflect.DeepEqual(err, &binder.Error{Status: 400, Detail: want.Detail, Params: params}) {
		t.Errorf("got %#v", err)
	}
	if got := handler.ProblemOf(err); !reflect.DeepEqual(got, want) || got.RuleOf("email") != "required" {
		t.Errorf("got %s", got.JSON())
	}
	if got := handler.ProblemOf(errors.Join(handler.InvalidParam("a", "is odd"), err)); got.RuleOf("email") != "required" {
		t.Errorf("joined: got %s", got.JSON())
	}
}

func TestTheClientReadsAnErrorBodyThatEndsAStream(t *testing.T) {
	srv := boothServer(t, handler.Errorf(handler.NotFound, "no"), framework.ErrorBody(complain))
	var booth struct {
		Watch func(context.Context) iter.Seq2[int, error] `retry:"readonly"`
	}
	servicetest.Fill(t, srv, "Booth", &booth)
	var err error
	for _, err = range booth.Watch(t.Context()) { //nolint:revive // only the last pair matters
	}
	got, _ := errors.AsType[*client.Error](err)
	if got == nil || got.Status != 404 || got.Code != handler.NotFound || string(got.Body) != `{"why":"not_found"}` || strings.Contains(err.Error(), "attempt") {
		t.Errorf("got %v", err)
	}
}

func TestLogRequestsHasTheCodeOfAnErrorBody(t *testing.T) {
	for _, status := range []int{http.StatusOK, http.StatusUnprocessableEntity} {
		var log strings.Builder
		srv := newServer(framework.ErrorBody(func(handler.Problem) (int, Complaint) { return status, Complaint{} }),
			framework.Use(telemetry.LogRequests(slog.New(slog.NewTextHandler(&log, nil)))))
		exchange{send: "GET /nowhere", status: status}.run(t, srv)
		if !strings.Contains(log.String(), fmt.Sprintf("status=%d code=not_found", status)) {
			t.Errorf("got %s", &log)
		}
	}
}

func TestATypedErrorFromAMapper(t *testing.T) {
	for _, mapped := range []error{&SoldOut{1}, handler.Errorf(handler.Conflict, "%w", &SoldOut{1})} {
		srv := boothServer(t, errors.New("no rows"), framework.MapErrors(func(error) error { return mapped }))
		exchange{send: "POST /service/Booth/Buy", status: 409, says: `"detail":"only 1 left","data":{"left":1}`}.run(t, srv)
	}
}

func TestATypedErrorBesideBadParameters(t *testing.T) {
	const want = `"errors":[{"param":"a","message":"is odd"},{"param":"b","message":"is even"}],"data":{"left":1}`
	a, b, typed := handler.InvalidParam("a", "is odd"), handler.InvalidParam("b", "is even"), &SoldOut{1}
	for _, err := range []error{errors.Join(a, b, typed), errors.Join(a, typed, b), errors.Join(typed, a, b)} {
		srv := newServer()
		srv.MustRegister(Booth{err}, framework.FailsWith[*SoldOut](handler.InvalidArgument))
		exchange{send: "POST /service/Booth/Buy", status: 400, says: want}.run(t, srv)
	}
}

func TestErrorBodyBehindAWriterThatDoesNotUnwrap(t *testing.T) {
	timeout := framework.Use(func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Minute, "") })
	refusing := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodDelete {
			panic("secret")
		}
		handler.WriteError(w, handler.Errorf(handler.NotFound, "no"))
	})
	guard := framework.Use(func(http.Handler) http.Handler { return refusing })
	srv := newServer(framework.ErrorBody(complain), timeout)
	srv.MustRegister(Booth{}, framework.Method("Buy", guard), framework.Method("Check", timeout, guard))
	if err := srv.Handle("/plain", refusing); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"/service/Booth/Buy", "/service/Booth/Check", "/plain"} {
		exchange{send: "GET " + path, status: 404, says: `{"why":"not_found"}`}.run(t, srv)
		exchange{send: "DELETE " + path, status: 500, says: `{"why":"internal"}`}.run(t, srv)
	}
}

func TestAServicesErrorBodyCoversItsUnknownMethods(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Booth{}, framework.ErrorBody(complain))
	exchange{send: "GET /service/Booth/Nothing", status: 404, says: `{"why":"not_found"}`}.run(t, srv)
}

func TestOpenAPIAsksAnErrorBodyAboutEachRule(t *testing.T) {
	srv := boothServer(t, nil, framework.ErrorBody(func(p handler.Problem) (int, Complaint) {
		return map[string]int{"required": 422, "email": 418}[p.RuleOf("email")], Complaint{}
	}))
	document, err := openapi.Document(srv)
	for _, status := range []string{`"400"`, `"418"`, `"422"`} {
		if !strings.Contains(string(document), status) {
			t.Errorf("the document lacks %s: %v", status, err)
		}
	}
}
