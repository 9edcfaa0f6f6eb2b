package contract_test

import (
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/contract"
)

// outcome stands in for the user's test.
type outcome struct {
	testing.TB
	failure, log string
}

func (o *outcome) Name() string                      { return "TestContract/sub" }
func (o *outcome) Errorf(format string, args ...any) { o.failure += fmt.Sprintf(format, args...) }
func (o *outcome) Logf(format string, args ...any)   { o.log += fmt.Sprintf(format, args...) + "\n" }

func check(t *testing.T, mode string, srv *framework.Server, file string, opts ...contract.Option) *outcome {
	t.Helper()
	t.Setenv("STRUCTRPC_CONTRACT", mode)
	o := &outcome{TB: t}
	contract.Check(o, srv, file, opts...)
	return o
}

func (o *outcome) passes() *outcome {
	o.Helper()
	if o.failure != "" {
		o.Fatalf("the check failed:\n%s", o.failure)
	}
	return o
}

func (o *outcome) fails(texts ...string) {
	o.Helper()
	if o.failure == "" {
		o.Fatal("the check passed")
	}
	for _, text := range texts {
		if !strings.Contains(o.failure, text) {
			o.Fatalf("the failure lacks %q:\n%s", text, o.failure)
		}
	}
}

func (o *outcome) logs(text string) {
	o.Helper()
	if !strings.Contains(o.log, text) || text == "" && o.log != "" {
		o.Fatalf("the log is %q, want %q", o.log, text)
	}
}

func recorded(t *testing.T, srv *framework.Server) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "new folder", "contract.json")
	check(t, "update", srv, file).passes()
	return file
}

func read(t *testing.T, file string) string {
	t.Helper()
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func written(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "contract.json")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// change is a server before and after a change, and a caller of the first.
type change struct {
	name     string
	was, now *framework.Server
	// call is "VERB target body", where the target "?a=1" means that of S.Do. The caller wants a 2xx with wants in it.
	call, header, wants string
	// says is the texts of the failure, between bars. It is empty for a compatible change.
	says string
	// breaks is how many the failure lists, if more than one.
	breaks int
	// fixed is now with the failure's fix applied. It is was, where the fix is to go back.
	fixed *framework.Server
}

func (c change) works(srv *framework.Server) (bool, string) {
	parts := append(strings.SplitN(c.call, " ", 3), "")
	if strings.HasPrefix(parts[1], "?") {
		parts[1] = "/service/S/Do" + parts[1]
	}
	r, w := httptest.NewRequest(parts[0], parts[1], strings.NewReader(parts[2])), httptest.NewRecorder()
	for line := range strings.Lines(c.header) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		r.Header.Set(name, value)
	}
	srv.ServeHTTP(w, r)
	return w.Code/100 == 2 && strings.Contains(w.Body.String(), c.wants), fmt.Sprint(w.Code, " ", w.Body)
}

// runChanges compares the outcome of the check with what really happens to the caller.
func runChanges(t *testing.T, changes []change) {
	t.Helper()
	for _, c := range changes {
		t.Run(c.name, func(t *testing.T) {
			expect := func(which string, srv *framework.Server, want bool) {
				t.Helper()
				if got, reply := c.works(srv); got != want {
					t.Errorf("%s: the call works: %t, want %t; the reply is %s", which, got, want, reply)
				}
			}
			expect("before", c.was, true)
			expect("after", c.now, c.says == "")
			file := recorded(t, c.was)
			check(t, "", c.was, file).passes().logs("")
			check(t, "", c.now, recorded(t, c.now)).passes().logs("")
			got := check(t, "", c.now, file)
			if c.says == "" {
				got.passes()
				return
			}
			got.fails(strings.Split(c.says, " | ")...)
			if n := strings.Count(got.failure, "mend:"); n != max(c.breaks, 1) {
				t.Errorf("%d breaks are listed:\n%s", n, got.failure)
			}
			if c.fixed != nil {
				check(t, "", c.fixed, file).passes()
				expect("fixed", c.fixed, true)
			}
		})
	}
}

// leaves lists the values that a method was given, whatever their names and nesting.
func leaves(v reflect.Value) (found []string) {
	switch v.Kind() {
	case reflect.Invalid:
	case reflect.Pointer, reflect.Interface:
		return leaves(v.Elem())
	case reflect.Struct:
		for _, field := range v.Fields() {
			found = append(found, leaves(field)...)
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		for _, item := range v.Seq2() {
			found = append(found, leaves(item)...)
		}
	default:
		found = []string{fmt.Sprintf("(%v)", v)}
	}
	return found
}

func seen(args ...any) string { return strings.Join(leaves(reflect.ValueOf(args)), "") }

type (
	one[T any]    struct{}
	two[A, B any] struct{}
	giver[T any]  struct{ value T }
)

func (one[T]) Do(in T) string        { return seen(in) }
func (two[A, B]) Do(a A, b B) string { return seen(a, b) }
func (g giver[T]) Do() T             { return g.value }

func serve(service any, opts ...framework.MethodOption) *framework.Server {
	return with(framework.New(), service, framework.Name("S"), framework.Only("Do"), framework.Method("Do", opts...))
}

func with(srv *framework.Server, service any, opts ...framework.ServiceOption) *framework.Server {
	srv.MustRegister(service, opts...)
	return srv
}

// takes serves S.Do with the fields of T as its parameters.
func takes[T any](opts ...framework.MethodOption) *framework.Server { return serve(one[T]{}, opts...) }

// plain serves S.Do with one parameter, v.
func plain[T any](opts ...framework.MethodOption) *framework.Server {
	return takes[T](slices.Concat(opts, []framework.MethodOption{framework.Params("v")})...)
}

func ruled[T any](rules string) *framework.Server { return plain[T](framework.Validate("v", rules)) }

func pair[A, B any](a, b string, opts ...framework.MethodOption) *framework.Server {
	return serve(two[A, B]{}, append(opts, framework.Params(a, b))...)
}

func gives[T any](value T) *framework.Server { return serve(giver[T]{value}) }

type (
	size       string
	fewerSizes string
	moreSizes  string
	level      int
	inserted   int
	appended   int
	respelt    int
)

func (size) Values() []size             { return []size{"small", "large"} }
func (fewerSizes) Values() []fewerSizes { return []fewerSizes{"small"} }
func (moreSizes) Values() []moreSizes   { return []moreSizes{"small", "medium", "large"} }
func (level) Values() []level           { return []level{0, 1} }
func (inserted) Values() []inserted     { return []inserted{0, 1, 2} }
func (appended) Values() []appended     { return []appended{0, 1, 2} }
func (respelt) Values() []respelt       { return []respelt{0, 1} }
func (v level) String() string          { return []string{"low", "high"}[v] }
func (v inserted) String() string       { return []string{"low", "middle", "high"}[v] }
func (v appended) String() string       { return []string{"low", "high", "top"}[v] }
func (v respelt) String() string        { return []string{"low", "tall"}[v] }

type page[T any] struct {
	Items []T `json:"items"`
}

type tree[T any] struct {
	Kids  []*tree[T] `json:"kids"`
	Value T          `json:"value"`
}

type nest[T any] map[string]struct {
	Below nest[T] `json:"below"`
	Value T       `json:"value"`
}

type (
	endless      []endless
	otherEndless [][]otherEndless
)
