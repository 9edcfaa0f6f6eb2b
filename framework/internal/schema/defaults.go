package schema

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder/shape"
)

// defaultOf returns a field's default as a JSON body would give it. The binder has read the tag, so "yes" is true.
func defaultOf(f *shape.Property) Value {
	switch n := f.Node.Base(); {
	case !f.HasDefault:
		return ""
	case n.Kind == shape.String:
		return quote(f.Default)
	case strings.TrimSpace(f.Default) == "":
		return ""
	case n.IsOpaque() && !n.WritesJSON && !n.WritesText, n.IsOpaque() && n.Look().Like == nil:
		if n.Kind == shape.JSON && jsontext.Value(f.Default).IsValid() {
			return Value(f.Default)
		}
		return quote(f.Default)
	case !f.Parsed.IsValid():
		return ""
	}
	return canonical(f.Node, f.Parsed)
}

// canonical spells v as its input schema does. It returns nothing if some part of v cannot be written.
func canonical(n *shape.Node, v reflect.Value) Value {
	switch n.Kind {
	case shape.Pointer, shape.Optional:
		return canonicalWithin(n, v)
	case shape.Enum:
		if i := slices.IndexFunc(n.Members, func(m shape.Member) bool { return m.Value.Equal(v) }); i >= 0 {
			return quote(n.Members[i].Name)
		}
		return ""
	case shape.Duration:
		return quote(time.Duration(v.Int()).String())
	case shape.List:
		items := make([]Value, v.Len())
		for i := range items {
			items[i] = canonical(n.Elem, v.Index(i))
		}
		return enclose("[", items, "]")
	case shape.Map, shape.Struct:
		return enclose("{", canonicalMembers(n, v), "}")
	case shape.Bool, shape.Int, shape.Uint, shape.Float, shape.String:
		return written(n.Model(), withoutMethods(v))
	default:
		if n.Model().Output(n.Type).Kind == shape.Struct { // it reads itself, but does not write itself
			return ""
		}
		return written(n.Model(), v)
	}
}

func canonicalWithin(n *shape.Node, v reflect.Value) Value {
	if n.Kind == shape.Pointer && !v.IsNil() {
		return canonical(n.Elem, v.Elem())
	}
	if n.Kind == shape.Optional {
		if value, ok := n.Value(v); ok {
			return canonical(n.Elem, value)
		}
	}
	return "null"
}

// withoutMethods keeps a type that only writes itself from doing so.
func withoutMethods(v reflect.Value) reflect.Value {
	for _, plain := range []any{false, "", float32(0), float64(0)} {
		if t := reflect.TypeOf(plain); t.Kind() == v.Kind() {
			return v.Convert(t)
		}
	}
	if v.CanInt() {
		return reflect.ValueOf(v.Int())
	}
	return reflect.ValueOf(v.Uint())
}

func canonicalMembers(n *shape.Node, v reflect.Value) (members []Value) {
	if v.Kind() == reflect.Map {
		for key, value := range v.Seq2() {
			members = append(members, member(canonical(n.Key, key).text(), canonical(n.Elem, value)))
		}
		slices.Sort(members)
		return members
	}
	for _, f := range n.Fields {
		if value, err := v.FieldByIndexErr(f.Index); err == nil && !f.HasOwnSource() && (f.HasDefault || !value.IsZero()) {
			members = append(members, member(f.Name, canonical(f.Node, value)))
		}
	}
	return members
}

func member(name string, value Value) Value {
	if value == "" {
		return ""
	}
	return quote(name) + ":" + value
}

func enclose(opening string, parts []Value, closing string) Value {
	texts := make([]string, len(parts))
	for i, part := range parts {
		if texts[i] = string(part); part == "" {
			return ""
		}
	}
	return Value(opening + strings.Join(texts, ",") + closing)
}
