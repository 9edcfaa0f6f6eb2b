package schema_test

import (
	"bytes"
	"encoding/json"
	htmltemplate "html/template"
	"maps"
	"math/big"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"text/template"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/handler"
)

type (
	tree                      map[string]tree
	nest                      []nest
	octet                     uint8
	clan                      struct{ Kids []struct{ clan } }
	page[T any]               struct{ Items []T }
	pair[K comparable, V any] struct{ All map[K]V }
	größe                     struct{ Cm int }
)

func TestOutputIsWhatTheEncoderWrites(t *testing.T) {
	values := []any{
		true, -1, int8(-128), uint8(255), uint64(1 << 63), 1e21, float32(0.1), "a", json.Number("1.5"), []byte("hi"), [2]byte{1, 2},
		[]octet{1}, time.Unix(0, 0).UTC(), time.Second, level(1), color("red"), grade(2), []grade{1}, netip.IPv6Loopback(),
		*big.NewInt(7), json.RawMessage(`[1]`), []any{1, nil}, [0]int{}, map[level]*int{1: nil}, point{}, struct{ *Audit }{},
		struct{ *Audit }{&Audit{}}, tree{"a": {"b": nil}}, nest{{{}}}, clan{Kids: []struct{ clan }{{}}}, new(new(1)), new((*int)(nil)),
	}
	for _, value := range values {
		plain := reflect.ValueOf(value)
		pointer := reflect.New(plain.Type())
		pointer.Elem().Set(plain)
		cases := []reflect.Value{plain, pointer, reflect.Zero(pointer.Type())}
		if _, isEnum := plain.Type().MethodByName("Values"); !isEnum {
			cases = append(cases, reflect.Zero(plain.Type()))
		}
		for _, v := range cases {
			for _, options := range []string{"", ",omitempty", ",omitzero", ",string", ",string,omitempty"} {
				holder := reflect.New(withField(v.Type(), options, `validate:"required,min=9"`)).Elem()
				holder.Field(0).Set(v)
				var reply bytes.Buffer
				must(t, handler.JSON().Encode(&reply, holder.Interface()))
				b := newBuilder()
				text := standalone(t, b, b.Output(holder.Type()))
				if err := validatorOf(t, text)(reply.String()); err != nil {
					t.Errorf("%s is written as %s, but its schema is %s: %v", holder.Type(), &reply, text, err)
				}
			}
		}
	}
}

func TestOutputClaimsAllThatItCan(t *testing.T) {
	b := newBuilder()
	got := standalone(t, b, b.Output(reflect.TypeFor[struct {
		A *bool     `json:"a"`
		B *bool     `json:"b,omitempty"`
		C time.Time `json:"c,omitempty"` //nolint:modernize // that it has no effect is the point
		D []level   `json:"d"`
		E *grade    `json:"e"`
		F bool      `json:"-"`
	}]()))
	want := `{"type":"object","required":["a","c","d","e"],"properties":{"a":{"type":["boolean","null"]},"b":{"type":"boolean"},` +
		`"c":{"type":"string","format":"date-time"},"d":{"type":"array","items":{"$ref":"#/$defs/level"}},` +
		`"e":{"anyOf":[{"$ref":"#/$defs/grade"},{"type":"null"}]}},` +
		`"$defs":{"grade":{"type":"string","description":"\"@\" is unset.","enum":["A","B","@"]},` +
		`"level":{"type":"integer","description":"0 is low, 1 is mid, 2 is high.","enum":[0,1,2]}}}`
	if got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

type (
	// link is the same in both directions, though it holds itself.
	link struct {
		Label string `json:"label,omitempty"`
		Rest  []link `json:"rest,omitempty"`
	}
	// ring differs only in what it refers to.
	ring struct {
		Level level  `json:"level,omitempty"`
		Rest  []ring `json:"rest,omitempty"`
	}
	pointInput struct{}
	// Template has the name of two types in the standard library.
	Template struct{}
)

func localPoint() reflect.Type {
	type point struct{ Z int }
	return reflect.TypeFor[point]()
}

func TestNames(t *testing.T) {
	types := func(values ...any) (list []reflect.Type) {
		for _, value := range values {
			list = append(list, reflect.TypeOf(value))
		}
		return list
	}
	for _, row := range []struct {
		in, strict, out []reflect.Type
		want            string
	}{
		{in: types(point{}), want: "point"},
		{in: types(point{}), out: types(point{}), want: "point pointInput"},
		{in: types(point{}), strict: types(point{}), want: "point pointStrictInput"},
		{in: types(point{}), out: types(point{}, pointInput{}), want: "point pointInput pointInput2"},
		{in: types(link{}), out: types(link{}), want: "link"},
		{in: types(ring{}), out: types(ring{}), want: "level levelInput ring ringInput"},
		{in: types(tree{}, nest{}), out: types(tree{}, nest{}), want: "nest tree"},
		{in: types(clan{}), want: "Anonymous clan"},
		{
			out:  types(page[point]{}, page[[]*point]{}, page[page[int]]{}),
			want: "page_List_Nullable_point page_int page_page_int page_point point",
		},
		{out: types(pair[string, größe]{}), want: "gru00F6u00DFe pair_string_gru00F6u00DFe"},
		{out: []reflect.Type{reflect.TypeFor[point](), localPoint()}, want: "point point2"},
	} {
		b := newBuilder()
		for _, in := range row.in {
			b.Input(serve(t, withField(in, "", "")).Method).Body()
		}
		for _, in := range row.strict {
			b.Input(serve(t, withField(in, "", ""), binder.Strict()).Method).Body()
		}
		for _, out := range row.out {
			b.Output(out)
		}
		got := strings.Join(slices.Sorted(maps.Keys(b.Definitions())), " ")
		if got != row.want {
			t.Errorf("got %s, want %s", got, row.want)
		}
	}
}

func TestTypesOfOneNameGetTheirPackages(t *testing.T) {
	b := newBuilder()
	b.Output(reflect.TypeFor[struct {
		A Template
		B template.Template
		C htmltemplate.Template
		D page[template.Template]
		E page[Template]
	}]())
	defs := b.Definitions()
	for _, name := range []string{
		"schema_test.Template", "text.template.Template", "html.template.Template",
		"schema_test.page_template.Template", "schema_test.page_schema_test.Template",
	} {
		if defs[name] == nil {
			t.Errorf("%s is not among %v", name, slices.Sorted(maps.Keys(defs)))
		}
	}
}
