package mcp_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
)

// member follows names into decoded JSON.
func member(value any, names ...string) any {
	for _, name := range names {
		object, _ := value.(map[string]any)
		value = object[name]
	}
	return value
}

type Size string

func (Size) Values() []Size { return []Size{"s", "m", "l"} }

type Money struct{ text string }

func (m Money) MarshalText() ([]byte, error) { return []byte(m.text), nil }

func (m *Money) UnmarshalText(text []byte) error {
	m.text = string(text)
	return nil
}

type Parcel struct {
	Zone   uint64    `json:"zone"`
	Format int32     `json:"format" validate:"max=9"`
	Price  Money     `json:"price"`
	Mail   string    `json:"mail" validate:"required,email"`
	Sent   time.Time `json:"sent"`
	Size   Size      `json:"size" default:"m" validate:"oneof=s m"`
	Spare  *Line     `json:"spare"`
}

type Folder struct {
	Files []Document `json:"files"`
}

type Document struct {
	Line     Line    `json:"line"`
	Attached *Folder `json:"attached"`
}

type Pair[T any] struct{ A, B T }

type (
	sixteen[T any] = Pair[Pair[Pair[Pair[T]]]]
	huge           = sixteen[sixteen[sixteen[bool]]]
)

type Depot struct{}

func (Depot) Send(in Parcel) Parcel { return in }
func (Depot) Store(Folder)          {}

type Giant struct{}

func (Giant) Take(huge) {}

func serveDepot(t *testing.T) string {
	srv := newServer(framework.Types(shape.WireType[Money, string]("decimal")))
	srv.MustRegister(Depot{})
	return serve(t, srv, "Depot")
}

func wantValidity(t *testing.T, schema any, cases map[string]bool) {
	t.Helper()
	for arguments, isValid := range cases {
		var value any
		must(t, json.Unmarshal([]byte(arguments), &value))
		if err := validate(t, schema, value); (err == nil) != isValid {
			t.Errorf("%s: got %v", arguments, err)
		}
	}
}

func TestInputSchemasStandWithoutReferences(t *testing.T) {
	input := connect(t, serveDepot(t)).tools(t)["Depot_Send"].InputSchema
	if text := asJSON(t, input); strings.Contains(text, "$ref") || strings.Contains(text, "$defs") {
		t.Errorf("got %s", text)
	}
	wantText(t, asJSON(t, input), `"$schema":"https://json-schema.org/draft/2020-12/schema"`, "Line is part of an order.")
	wantText(t, asJSON(t, member(input, "properties", "size")), `"default":"m"`, `"enum":["s","m"]`, `"type":"string"`)
	wantValidity(t, input, map[string]bool{
		`{"mail":"a@b.example","size":"s","spare":{"sku":"tea"}}`: true,
		`{"mail":"a@b.example","size":"l"}`:                       false,
		`{"mail":"a@b.example","spare":{"qty":1}}`:                false,
	})
}

func TestOnlyRecursiveTypesKeepTheirDefinitions(t *testing.T) {
	input := connect(t, serveDepot(t)).tools(t)["Depot_Store"].InputSchema
	if defs := member(input, "$defs").(map[string]any); len(defs) != 2 || defs["Folder"] == nil || defs["Document"] == nil {
		t.Errorf("got %v", defs)
	}
	wantValidity(t, input, map[string]bool{
		`{"files":[{"line":{"sku":"a"},"attached":{"files":[{"line":{"sku":"b"}}]}}]}`: true,
		`{"files":[{"line":{"sku":"a"},"attached":{"files":[{"line":{"sku":2}}]}}]}`:   false,
	})
}

func TestASchemaThatWouldExplodeKeepsItsReferences(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Giant{})
	input := connect(t, serve(t, srv, "Giant")).tools(t)["Giant_Take"].InputSchema
	if defs, _ := member(input, "$defs").(map[string]any); len(defs) != 11 {
		t.Errorf("got %d definitions, want one for each level below the top", len(defs))
	}
}

func TestOnlyStandardFormatsAreListed(t *testing.T) {
	send := connect(t, serveDepot(t)).tools(t)["Depot_Send"]
	for _, schema := range []any{send.InputSchema, send.OutputSchema} {
		for name, want := range map[string]string{
			"zone":  `{"minimum":0,"type":"integer"}`,
			"price": `{"description":"Format: decimal.","type":"string"}`,
			"sent":  `{"format":"date-time","type":"string"}`,
		} {
			if got := asJSON(t, member(schema, "properties", name)); got != want {
				t.Errorf("%s: got %s, want %s", name, got, want)
			}
		}
	}
	wantText(t, asJSON(t, send.InputSchema), `"format":{"maximum":9,"minimum":-2147483648,"type":"integer"}`, `"format":"email"`)
}

func TestFieldsKeepTheirOrderAndNumbersTheirDigits(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Calc{}, framework.Method("Add", framework.Params("z", "a"), framework.Default("a", "9007199254740993")))
	post(t, serve(t, srv, "Calc"), `{"jsonrpc":"2.0","id":1,"method":"tools/list"}`).
		want(t, http.StatusOK, `"properties":{"z":{"type":"integer"},"a":{"type":"integer","default":9007199254740993`)
}

func TestAToolWithoutACommentIsStillDescribed(t *testing.T) {
	if got := connect(t, serveDepot(t)).tools(t)["Depot_Send"].Description; got != "Calls the method Send of the service Depot." {
		t.Errorf("got %q", got)
	}
}
