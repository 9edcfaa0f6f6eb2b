package framework_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/source"
	"github.com/structrpc/structrpc/handler"
)

type Base struct{}

func (Base) Inherited() int    { return 1 }
func (*Base) ByPointer() int   { return 1 }
func (Base) Overridden() int   { return 1 }
func (*Base) Overridden2() int { return 1 }

type Mixed struct {
	sync.Mutex
	Base
	*sql.DB
	fmt.State
}

func (*Mixed) Own() int                                     { return 2 }
func (*Mixed) Overridden() int                              { return 2 }
func (*Mixed) Close() error                                 { return nil }
func (*Mixed) String() string                               { return "" }
func (*Mixed) Error() string                                { return "" }
func (*Mixed) MarshalJSON() ([]byte, error)                 { return nil, nil }
func (*Mixed) ServeHTTP(http.ResponseWriter, *http.Request) {}

type ByValue struct{ Base }

func (ByValue) Overridden2() int { return 2 }

type Generic[T any] struct{ Base }

func (Generic[T]) Own() (zero T)         { return zero }
func (*Generic[T]) Overridden() (zero T) { return zero }
func (Generic[T]) Overridden2() (zero T) { return zero }

type Accounts struct{}

func (Accounts) Close(context.Context) error { return nil }

func TestWhichMethodsAreServed(t *testing.T) {
	for _, tc := range []struct {
		name    string
		service any
		opts    []framework.ServiceOption
		want    string
	}{
		{"declared ones", &Mixed{}, nil, "Mixed.Overridden Mixed.Own"},
		{"value receiver over an embedded pointer method", ByValue{}, nil, "ByValue.Overridden2"},
		{"the same behind a pointer", &ByValue{}, nil, "ByValue.Overridden2"},
		{"generic", &Generic[string]{}, nil, "Generic.Overridden Generic.Overridden2 Generic.Own"},
		{"Close that is no io.Closer", Accounts{}, nil, "Accounts.Close"},
		{"Only brings back", &Mixed{}, []framework.ServiceOption{framework.Only("Inherited", "Close")}, "Mixed.Close Mixed.Inherited"},
		{"Except", &Mixed{}, []framework.ServiceOption{framework.Except("Own")}, "Mixed.Overridden"},
		{"pointer methods left out", Base{}, []framework.ServiceOption{framework.Only("Inherited")}, "Base.Inherited"},
		{"per call", framework.PerCall(func(context.Context) (*Mixed, error) { return &Mixed{}, nil }), nil, "Mixed.Overridden Mixed.Own"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			srv := newServer()
			if err := srv.Register(tc.service, tc.opts...); err != nil {
				t.Fatal(err)
			}
			if got := fmt.Sprint(srv.Services()[0].Methods()); got != "["+tc.want+"]" {
				t.Errorf("got %s, want %s", got, tc.want)
			}
		})
	}
}

type Point struct{ X, Y int }

type Broken struct{}

func (Broken) TwoResults() (int, int)           { return 0, 0 }
func (Broken) ErrorFirst() (error, int)         { return nil, 0 } //nolint:revive,staticcheck // the mistake under test
func (Broken) TakesChannel(chan int)            {}
func (Broken) TakesDB(*sql.DB)                  {}
func (Broken) GivesFunc() struct{ Next func() } { return struct{ Next func() }{} }
func (Broken) TwoStructs(_, _ Point)            {}
func (Broken) Shadows(int, Point)               {}

func TestEveryMistakeIsReportedWithItsFix(t *testing.T) {
	type opts = []framework.ServiceOption
	broken := func(goName string, params ...string) opts {
		return opts{framework.Only(goName), framework.Method(goName, framework.Params(params...))}
	}
	refusing := handler.ModuleFunc(func(*handler.Method, *handler.Chain) error { return errors.New("not here") })
	for _, tc := range []struct {
		name    string
		service any
		opts    opts
		says    []string
	}{
		{"nil", nil, nil, []string{"is nil"}},
		{"nil pointer", (*Calc)(nil), nil, []string{"*framework_test.Calc", "is nil"}},
		{"constructor", func() *Calc { return nil }, nil, []string{"PerCall"}},
		{"no constructor", framework.PerCall[Calc](nil), nil, []string{"PerCall has no function"}},
		{"no methods", Point{}, nil, []string{"Point: ", "no method to serve"}},
		{"unnamed type", struct{ Base }{}, opts{framework.Only("Inherited")}, []string{"cannot be a name"}},
		{"pointer methods on a value", Base{}, nil, []string{"ByPointer", "&Base{"}},
		{"missing names", Calc{}, nil, []string{"Calc.Add: ", `framework.Method("Add", framework.Params("<int>", "<int>"))`}},
		{"names not in the source", Calc{}, opts{source.From(fstest.MapFS{"a.go": {Data: []byte("package a")}})}, []string{"embed the file"}},
		{"too few names", Calc{}, opts{framework.Method("Add", framework.Params("a"))}, []string{"Params is 1, not 2"}},
		{"names for nothing", Calc{}, opts{addParams(), framework.Method("Verb", framework.Params("r"))}, []string{"Calc.Verb: ", "gets none"}},
		{"same name twice", Calc{}, opts{framework.Method("Add", framework.Params("a", "A"))}, []string{`both answer to the name "A"`}},
		{"empty name", Calc{}, opts{framework.Method("Add", framework.Params("a", ""))}, []string{"cannot name a parameter"}},
		{"misspelt method", Calc{}, opts{addParams(), framework.Method("Ad")}, []string{`Method("Ad")`, "Add, Verb"}},
		{"misspelt Only", Calc{}, opts{framework.Only("Verb", "add")}, []string{`Only("add")`}},
		{"misspelt Except", Calc{}, opts{addParams(), framework.Except("Sub")}, []string{`Except("Sub")`}},
		{"options for a hidden method", &Mixed{}, opts{framework.Method("Lock")}, []string{"not served", "Only"}},
		{"misspelt parameter", Calc{}, opts{addParams(framework.Default("c", "1"))}, []string{`Default("c")`, "[a, b]"}},
		{"bad default", Calc{}, opts{addParams(framework.Default("a", "x"))}, []string{`parameter "a"`, "whole number"}},
		{"unknown rule", Calc{}, opts{addParams(framework.Validate("a", "mni=1"))}, []string{"mni=1"}},
		{"bad rule argument", Calc{}, opts{addParams(framework.Validate("a", "omitempty,min=x"))}, []string{"min=x"}},
		{"parameter alias clash", Calc{}, opts{addParams(framework.ParamAlias("a", "b"))}, []string{"both answer"}},
		{"method name clash", Calc{}, opts{addParams(framework.Name("verb"))}, []string{"is taken", "Verbs"}},
		{"method alias clash", Calc{}, opts{addParams(framework.Alias("Verb"))}, []string{"is taken"}},
		{"HEAD clashes with GET", Calc{}, opts{
			addParams(framework.Name("Verb"), framework.Verbs("GET")), framework.Method("Verb", framework.Verbs("HEAD")),
		}, []string{"is taken"}},
		{"service name clash", Calc{}, opts{addParams(), framework.Name("files")}, []string{"taken by the service Files"}},
		{"service alias clash", Calc{}, opts{addParams(), framework.Alias("FILES")}, []string{"taken by the service Files"}},
		{"slash in a name", Calc{}, opts{addParams(framework.Name("a/b"))}, []string{`"a/b" cannot be a name`}},
		{"unknown verb", Calc{}, opts{addParams(framework.Verbs("FETCH"))}, []string{`Verbs("FETCH")`}},
		{"no verbs", Calc{}, opts{addParams(), framework.Verbs()}, []string{"at least one"}},
		{"route clash", Calc{}, opts{addParams(framework.Route("/files/{a}"))}, []string{"clashes with a route of Files.Get"}},
		{"route over a method", Calc{}, opts{addParams(framework.Route("/service/files/get"))}, []string{"clashes"}},
		{"route over all methods", Calc{}, opts{addParams(framework.Route("/service/{a}/{b}"))}, []string{"clashes"}},
		{"route over a rewrite", Calc{}, opts{addParams(framework.Route("/old/{b}"))}, []string{"the rewrite"}},
		{"route without a slash", Calc{}, opts{addParams(framework.Route("sum"))}, []string{"slash"}},
		{"route with a verb", Calc{}, opts{addParams(framework.Route("FETCH /sum"))}, []string{"FETCH", "Verbs"}},
		{"route with a colon", Calc{}, opts{addParams(framework.Route("/sum/{a}/:b/x"))}, []string{"as {b}, not :b"}},
		{"route with an open brace", Calc{}, opts{addParams(framework.Route("/sum/{a"))}, []string{"braces"}},
		{"route with a bad expression", Calc{}, opts{addParams(framework.Route("/sum/{a:[}"))}, []string{"regexp"}},
		{"unknown placeholder", Calc{}, opts{addParams(framework.Route("/sum/{c}"))}, []string{"{c} names no parameter"}},
		{"bad limit", Calc{}, opts{addParams(framework.MaxBodyBytes(0))}, []string{"MaxBodyBytes(0)"}},
		{"bad timeout", Calc{}, opts{addParams(framework.Timeout(-1))}, []string{"Timeout"}},
		{"nil middleware", Calc{}, opts{addParams(framework.Use(nil))}, []string{"nil middleware"}},
		{"nil module", Calc{}, opts{addParams(framework.With(nil))}, []string{"module is nil"}},
		{"refusing module", Calc{}, opts{addParams(framework.With(refusing))}, []string{"Calc.Add: not here"}},
		{"two results", Broken{}, broken("TwoResults"), []string{"Broken.TwoResults: ", "(T, error)"}},
		{"error first", Broken{}, broken("ErrorFirst"), []string{"(T, error)"}},
		{"channel parameter", Broken{}, broken("TakesChannel", "c"), []string{"chan int"}},
		{"dependency as a parameter", Broken{}, broken("TakesDB"), []string{"sql.DB", "no exported fields"}},
		{"func in a result", Broken{}, broken("GivesFunc"), []string{"Next", `json:"-"`}},
		{"two unnamed structs", Broken{}, broken("TwoStructs"), []string{"is 0, not 2"}},
		{"parameter and field of one name", Broken{}, broken("Shadows", "x"), []string{"both answer"}},
		{"all at once", Calc{}, opts{
			addParams(framework.Default("a", "x"), framework.Validate("b", "nope")), framework.Method("Sub"), framework.Name("Files"),
		}, []string{"whole number", "nope", `Method("Sub")`, "is taken"}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			srv := newServer(framework.Rewrite("/old/{x}", "/files/{x}"))
			srv.MustRegister(Files{}, framework.Only("Get"),
				framework.Method("Get", framework.Params("name"), framework.Route("/files/{name}")))
			err := srv.Register(tc.service, tc.opts...)
			for _, want := range tc.says {
				if err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("the error lacks %q:\n%v", want, err)
				}
			}
			if len(srv.Services()) != 1 {
				t.Error("a refused service is listed")
			}
			exchange{send: "GET /service/Calc/Verb", status: 404}.run(t, srv)
			exchange{send: "GET /files/a", says: "get a"}.run(t, srv)
		})
	}
}

func TestMistakesInServerOptionsSurface(t *testing.T) {
	for want, opt := range map[string]framework.ServerOption{
		"Prefix":       framework.Prefix("/{x}"),
		"Rewrite":      framework.Rewrite("/a", "b"),
		"TrustOrigins": framework.TrustOrigins("https://*.com"),
		"MaxInFlight":  framework.MaxInFlight(0),
		"ConnTimeouts": framework.ConnTimeouts(framework.Timeouts{Idle: -1}),
		"Verbs":        framework.Verbs("TRACE"),
	} {
		srv := newServer(opt)
		for _, err := range []error{srv.Register(Accounts{}), srv.ListenAndServe(t.Context(), "127.0.0.1:0")} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v", want, err)
			}
		}
	}
}

func TestMustRegisterPanics(t *testing.T) {
	defer func() {
		if err, _ := recover().(error); err == nil || !strings.Contains(err.Error(), "Calc.Add") {
			t.Errorf("got %v", err)
		}
	}()
	newServer().MustRegister(Calc{})
}

func TestDescriptorsAreReadOnly(t *testing.T) {
	srv := newServer(framework.MaxBodyBytes(99))
	srv.MustRegister(Calc{}, framework.Alias("Sums"), framework.Verbs("get"),
		addParams(framework.Alias("Plus"), framework.ParamAlias("a", "x"), framework.Route("/sum/{a}/{b}")))
	describe := func() string {
		service := srv.Services()[0]
		m := service.Methods()[0]
		return fmt.Sprint(service.Name(), service.Aliases(), m, m.Path(), m.Aliases(), m.Verbs(), m.Routes(),
			m.Params()[0].Aliases, m.Args()[0].Aliases, m.Result(), m.Limits().BodyBytes)
	}
	const want = "Calc[Sums] Calc.Add/service/Calc/Add[Plus] [GET HEAD] [/sum/{a}/{b}] [x] [x] int 99"
	m := srv.Services()[0].Methods()[0]
	for _, list := range [][]string{
		srv.Services()[0].Aliases(), m.Aliases(), m.Verbs(), m.Routes(), m.Params()[0].Aliases, m.Args()[0].Aliases,
	} {
		list[0] = "changed"
	}
	srv.Services()[0] = nil
	if got := describe(); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

type fixedNames map[string][]string

func (f fixedNames) ParamNames(_ reflect.Type, method string) ([]string, error) {
	return f[method], nil
}
func (fixedNames) Doc(t reflect.Type, member string) string { return t.Name() + "/" + member }

func TestDescribeSuppliesNamesAndDocs(t *testing.T) {
	srv := newServer(framework.Describe(fixedNames{"Add": {"x", "y"}, "Get": {"ignored"}}))
	srv.MustRegister(&Calc{})
	srv.MustRegister(Files{}, framework.Describe(fixedNames{"Remove": {"path"}}), framework.Method("Get", framework.Params("name")))
	runAll(t, srv, []exchange{
		{name: "from the server's", send: "GET /service/Calc/Add?x=1&y=2", says: "3"},
		{name: "from the service's", send: "GET /service/Files/Remove?path=a", says: "remove a"},
		{name: "Params wins", send: "GET /service/Files/Get?name=a", says: "get a"},
	})
	calc := srv.Services()[0]
	if got := []string{calc.Doc(), calc.Methods()[0].Doc()}; !slices.Equal(got, []string{"Calc/", "Calc/Add"}) {
		t.Errorf("docs are %q", got)
	}
}

func TestRegisteringWhileServing(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Calc{}, addParams(framework.Route("/sum/{a}/{b}")))
	var wg sync.WaitGroup
	for i := range 20 {
		wg.Go(func() {
			name := fmt.Sprint("Calc", i)
			srv.MustRegister(Calc{}, framework.Name(name), addParams(framework.Route("/"+name+"/{a}")))
			exchange{send: "GET /" + name + "/1?b=5", says: "6"}.run(t, srv)
		})
		wg.Go(func() {
			for range 20 {
				exchange{send: "GET /sum/1/2", says: "3"}.run(t, srv)
			}
		})
	}
	wg.Wait()
	if len(srv.Services()) != 21 {
		t.Errorf("%d services are registered, want 21", len(srv.Services()))
	}
}
