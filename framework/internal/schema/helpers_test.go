package schema_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newBuilder() *schema.Builder { return schema.New(schema.Config{RefPrefix: "#/$defs/"}) }

// served is a method whose one parameter is an unnamed struct.
type served struct {
	*handler.Method
	handler http.Handler
}

func serve(t *testing.T, in reflect.Type, opts ...binder.Option) served {
	t.Helper()
	signature := reflect.FuncOf([]reflect.Type{reflect.TypeFor[struct{}](), in}, nil, false)
	fn := reflect.MakeFunc(signature, func([]reflect.Value) []reflect.Value { return nil })
	m, h, err := handler.New(handler.Spec{
		Service: "S", Name: "M", Func: reflect.Method{Name: "M", Type: signature, Func: fn},
		Receiver: reflect.ValueOf(struct{}{}), Args: []binder.Param{{Type: in}}, Binding: opts,
	})
	must(t, err)
	return served{m, h}
}

// refusal returns the reply to a body that is refused, and else "".
func (s served) refusal(body string) string {
	reply := httptest.NewRecorder()
	s.handler.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)))
	return reply.Body.String()
}

// withField returns a struct with one field, named v.
func withField(t reflect.Type, options, tags string) reflect.Type {
	return reflect.StructOf([]reflect.StructField{{Name: "V", Type: t, Tag: reflect.StructTag(`json:"v` + options + `" ` + tags)}})
}

// standalone returns root with its definitions, on one line.
func standalone(t *testing.T, b *schema.Builder, root *schema.Schema) string {
	t.Helper()
	if defs := b.Definitions(); len(defs) > 0 {
		root.Defs = defs
	}
	return compact(t, root)
}

func compact(t *testing.T, value any) string {
	t.Helper()
	text, err := schema.Marshal(value)
	must(t, err)
	var line bytes.Buffer
	must(t, json.Compact(&line, text))
	return line.String()
}

// validatorOf compiles a schema with an independent validator.
func validatorOf(t *testing.T, text string) func(value string) error {
	t.Helper()
	validate := testkit.Validator(t, json.RawMessage(text))
	return func(value string) error { return validate(json.RawMessage(value)) }
}

type level int

func (level) Values() []level  { return []level{0, 1, 2} }
func (l level) String() string { return [...]string{"low", "mid", "high"}[l] }

type color string

func (color) Values() []color { return []color{"red", "green"} }

type grade uint8

func (grade) Values() []grade                { return []grade{1, 2} }
func (g grade) MarshalText() ([]byte, error) { return []byte{'A' + byte(g) - 1}, nil }
