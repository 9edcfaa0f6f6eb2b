package binder_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
)

// The types here have every marshaler and unmarshaler, on each receiver. They keep what they are given, so that a test
// can see which method was called with what.

// Verbatim has the JSON methods, and keeps null.
type Verbatim struct{ Got string }

func (v Verbatim) MarshalJSON() ([]byte, error) { return []byte(cmp.Or(v.Got, "0")), nil }

func (v *Verbatim) UnmarshalJSON(data []byte) error {
	v.Got = string(data)
	return nil
}

// Word has the text methods.
type Word struct{ Got string }

func (w Word) MarshalText() ([]byte, error) { return []byte(w.Got), nil }

func (w *Word) UnmarshalText(text []byte) error {
	w.Got = string(text)
	return nil
}

// Both has all four, and takes only JSON strings.
type Both struct{ Word }

func (b Both) MarshalJSON() ([]byte, error) { return json.Marshal(b.Got) }

func (b *Both) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &b.Got) }

// ByPointer writes itself only through a pointer.
type ByPointer int

func (n *ByPointer) MarshalJSON() ([]byte, error) { return json.Marshal([]int{int(*n)}) }

func (n *ByPointer) UnmarshalJSON(data []byte) error {
	list := [1]int{int(*n)}
	err := json.Unmarshal(data, &list)
	*n = ByPointer(list[0])
	return err
}

// Hex is a number whose text is written through a pointer.
type Hex uint16

func (h *Hex) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%x", uint16(*h)), nil }

func (h *Hex) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 16, 16)
	*h = Hex(n)
	return err
}

// Masked has its own MarshalText, and inherits AppendText.
type Masked struct{ netip.Addr }

func (m Masked) MarshalText() ([]byte, error) {
	text, err := m.Addr.MarshalText()
	return bytes.ToUpper(text), err
}

// Serial has the JSON methods, which do not count for a map's key.
type Serial int

func (s Serial) MarshalJSON() ([]byte, error) { return json.Marshal(strconv.Itoa(int(s))) }

func (s *Serial) UnmarshalJSON(data []byte) error {
	n, err := strconv.Atoi(strings.Trim(string(data), `"`))
	*s = Serial(n)
	return err
}

// TriState is a map that reads itself, through a pointer.
type TriState map[bool]string

func (s TriState) MarshalJSON() ([]byte, error) {
	if text, ok := s[true]; ok {
		return json.Marshal(text)
	}
	return []byte("null"), nil
}

func (s *TriState) UnmarshalJSON(data []byte) error {
	var text *string
	err := json.Unmarshal(data, &text)
	*s = TriState{text != nil: *cmp.Or(text, new(""))}
	return err
}

// Deaf reads itself on a value receiver, and so keeps nothing.
type Deaf struct{}

func (Deaf) UnmarshalJSON([]byte) error { return nil }

type (
	Base struct {
		F0    string // the struct round it may have one too
		Level int    `json:"level,omitempty"`
	}
	Extra struct {
		Note *string
		Word Word `json:"word,omitzero"`
	}
)

// leaf is a type, and JSON for some of its values.
type leaf struct {
	typ    reflect.Type
	values []string
}

func leafOf[T any](values ...string) leaf { return leaf{reflect.TypeFor[T](), values} }

func leaves() []leaf {
	texts := []string{`""`, `" "`, `"a"`, `" b "`, `"null"`, `"12"`, `"\u00e9<\"\n"`, `"\"q\""`, `"[1]"`, `"{}"`}
	anything := append([]string{`7`, `1.50`, `true`, `[1, null]`, `{"a": ""}`}, texts...)
	return []leaf{
		leafOf[string](texts...), leafOf[bool](`true`, `false`), leafOf[int8](`0`, `-128`), leafOf[int](`0`, `7`),
		leafOf[uint64](`0`, `18446744073709551615`),
		leafOf[float32](`0`, `0.1`, `3.4e38`), leafOf[float64](`-1.5`, `1e21`, `1e-7`), leafOf[json.Number](`0`, `1.10`),
		leafOf[[]byte](`""`, `"AQI="`, `[1,null]`), leafOf[time.Duration](`0`, `90`), leafOf[any](anything...),
		leafOf[time.Time](`"2025-03-09T08:15:00.5Z"`, `"0001-01-01T00:00:00Z"`), leafOf[json.RawMessage](anything...),
		leafOf[Verbatim](anything...), leafOf[Word](texts...), leafOf[Both](texts...), leafOf[TriState](texts...),
		leafOf[ByPointer](`[0]`, `[5]`), leafOf[Hex](`"0"`, `"ff"`), leafOf[Masked](`""`, `"2001:db8::a"`), leafOf[Serial](`"4"`, `0`),
		leafOf[Deaf](`{}`), leafOf[big.Int](`0`, `123456789012345678901234567890`), leafOf[netip.Addr](`""`, `"192.0.2.1"`),
	}
}

func keys() []leaf {
	return []leaf{
		leafOf[string](`""`, `"a.b"`, `" A"`), leafOf[int8](`"0"`, `"-3"`), leafOf[Word](`""`, `" k "`), leafOf[Both](`"a"`, `"b"`),
		leafOf[Serial](`"1"`, `"2"`), leafOf[Masked](`"2001:db8::a"`, `"192.0.2.1"`),
	}
}

// generator makes a type at random, and documents for it.
type generator struct {
	*rand.Rand
	values map[reflect.Type][]string
}

func newGenerator(seed uint64) generator {
	g := generator{rand.New(rand.NewPCG(seed, 0)), map[reflect.Type][]string{}}
	for _, l := range leaves() {
		g.values[l.typ] = l.values
	}
	return g
}

func pick[T any](g generator, from ...T) T { return from[g.IntN(len(from))] }

func (g generator) anyType(depth int) reflect.Type {
	if depth == 0 {
		return pick(g, leaves()...).typ
	}
	switch inner := g.anyType(g.IntN(depth)); g.IntN(7) {
	case 0:
		return reflect.PointerTo(inner)
	case 1:
		return reflect.SliceOf(inner)
	case 2:
		return reflect.ArrayOf(2, inner)
	case 3:
		return reflect.MapOf(pick(g, keys()...).typ, inner)
	case 4:
		return g.structType(depth - 1)
	default:
		return inner
	}
}

func (g generator) structType(depth int) reflect.Type {
	var fields []reflect.StructField
	for _, embedded := range []reflect.Type{reflect.TypeFor[Base](), reflect.TypeFor[Extra]()} {
		if g.IntN(4) == 0 {
			fields = append(fields, reflect.StructField{Name: embedded.Name(), Type: pick(g, embedded, reflect.PointerTo(embedded)), Anonymous: true})
		}
	}
	for i := range 1 + g.IntN(3) {
		tag := pick(g, "", "", "n"+strconv.Itoa(i)) + pick(g, "", "", ",omitempty", ",omitzero", ",string", ",omitempty,string")
		fields = append(fields, reflect.StructField{Name: "F" + strconv.Itoa(i), Type: g.anyType(depth), Tag: reflect.StructTag(`json:"` + tag + `"`)})
	}
	return reflect.StructOf(fields)
}

// document returns JSON that encoding/json is likely to read as a t.
func (g generator) document(t reflect.Type) string {
	if g.IntN(8) == 0 {
		return "null"
	}
	if values, ok := g.values[t]; ok {
		return pick(g, values...)
	}
	var parts []string
	switch t.Kind() {
	case reflect.Pointer:
		return g.document(t.Elem())
	case reflect.Struct:
		return g.object(t)
	case reflect.Map:
		for _, key := range keys()[slices.IndexFunc(keys(), func(l leaf) bool { return l.typ == t.Key() })].values[g.IntN(2):] {
			parts = append(parts, key+":"+g.document(t.Elem()))
		}
		return "{" + strings.Join(parts, ",") + "}"
	case reflect.Array:
		parts = []string{g.document(t.Elem()), g.document(t.Elem())}
	default:
		for range g.IntN(3) {
			parts = append(parts, g.document(t.Elem()))
		}
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func (g generator) object(t reflect.Type) string {
	members := []string{`"unknown": [{}]`}[g.IntN(2):]
	for _, f := range shape.OutputFields(t) {
		value := g.document(f.Type)
		if slices.Contains(f.Options, "string") && g.IntN(4) > 0 {
			quoted, _ := json.Marshal(value)
			value = string(quoted)
		}
		if g.IntN(4) > 0 {
			members = append(members, strconv.Quote(pick(g, f.Name, f.Name, strings.ToUpper(f.Name)))+": "+value)
		}
	}
	return "{" + strings.Join(members, ",") + "}"
}
