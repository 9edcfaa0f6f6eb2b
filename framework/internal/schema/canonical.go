package schema

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// defaultOf returns a field's default as a JSON body would give it. The binder has read the tag, so "yes" is true.
func (c Config) defaultOf(f *shape.Property) Value {
	switch n := f.Node.Base(); {
	case !f.HasDefault:
		return ""
	case n.Kind == shape.String:
		return quote(f.Default)
	case strings.TrimSpace(f.Default) == "":
		return ""
	case n.IsOpaque() && !writesKnownLook(n): // the tag's text is then the only spelling known to be read
		if n.Kind == shape.JSON && jsontext.Value(f.Default).IsValid() {
			return Value(f.Default)
		}
		return quote(f.Default)
	case !f.Parsed.IsValid():
		return ""
	}
	return c.canonical(f.Node, f.Parsed)
}

func writesKnownLook(n *shape.Node) bool {
	return (n.WritesJSON || n.WritesText) && n.Look().Like != nil
}

// quotes reports whether the json option "string" turns f's schema into that of a string.
func (c Config) quotes(f *shape.Property) bool {
	n := f.Node.Deref()
	isString := n.Kind == shape.String || n.Kind == shape.Enum && n.Type.Kind() == reflect.String
	hasEffect := f.IsQuoted && !n.IsOpaque() && !isString
	return c.Plain && hasEffect
}

// asField puts a canonical value in quotes if f's schema asks for that.
func (c Config) asField(f *shape.Property, value Value) Value {
	isBare := value != "" && value != "null" && value[0] != '"'
	if isBare && c.quotes(f) {
		return quote(string(value))
	}
	return value
}

// canonical spells v as its input schema does. It returns nothing if some part of v cannot be written.
func (c Config) canonical(n *shape.Node, v reflect.Value) Value {
	switch n.Kind {
	case shape.Pointer, shape.Optional:
		return c.canonicalWithin(n, v)
	case shape.Enum:
		if i := held.Member(n, v); i >= 0 {
			return c.spelling(n, n.Members[i])
		}
		return ""
	case shape.Duration:
		if c.Plain {
			return whole(v.Int())
		}
		return quote(time.Duration(v.Int()).String())
	case shape.List:
		items := make([]Value, v.Len())
		for i := range items {
			items[i] = c.canonical(n.Elem, v.Index(i))
		}
		return enclose("[", items, "]")
	case shape.Map, shape.Struct:
		return enclose("{", c.canonicalMembers(n, v), "}")
	case shape.OneOf:
		return c.canonicalVariant(n, v)
	case shape.Bool, shape.Int, shape.Uint, shape.Float, shape.String:
		return written(n.Model(), withoutMethods(v))
	default:
		if n.Model().Output(n.Type).Kind == shape.Struct { // it reads itself, but does not write itself
			return ""
		}
		return written(n.Model(), v)
	}
}

// canonicalWithin spells what a pointer or an Optional holds.
func (c Config) canonicalWithin(n *shape.Node, v reflect.Value) Value {
	if n.Kind == shape.Pointer && !v.IsNil() {
		return c.canonical(n.Elem, v.Elem())
	}
	if n.Kind == shape.Optional {
		if value, ok := n.Value(v); ok {
			return c.canonical(n.Elem, value)
		}
	}
	return "null"
}

// canonicalVariant spells the value of a union, with the tag first and in place of any field of its name.
func (c Config) canonicalVariant(n *shape.Node, v reflect.Value) Value {
	if v.IsNil() {
		return "null"
	}
	variant, _ := n.Variant(v.Elem().Type()) // the binder made v, so it is one of the variants
	if variant.Node.Deref().IsOpaque() {
		return written(n.Model(), v)
	}
	members := c.canonicalMembers(variant.Node.Deref(), reflect.Indirect(v.Elem()))
	members = slices.DeleteFunc(members, func(m Value) bool { return strings.HasPrefix(string(m), string(quote(n.Tag))+":") })
	return enclose("{", slices.Insert(members, 0, member(n.Tag, quote(variant.Name))), "}")
}

// withoutMethods converts a scalar to a predeclared type. Its own type may write itself in a form that it cannot read.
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

// canonicalMembers spells the entries of a map, or the fields of a struct, as "name":value. It leaves out a field that is
// zero, unless it would then get a default.
func (c Config) canonicalMembers(n *shape.Node, v reflect.Value) (members []Value) {
	if v.Kind() == reflect.Map {
		for key, value := range v.Seq2() {
			members = append(members, member(c.canonical(n.Key, key).text(), c.canonical(n.Elem, value)))
		}
		slices.Sort(members)
		return members
	}
	for _, f := range n.Fields {
		value, err := v.FieldByIndexErr(f.Index)
		if err != nil || f.HasOwnSource() {
			continue
		}
		if f.HasDefault || !value.IsZero() {
			members = append(members, member(f.Name, c.asField(f, c.canonical(f.Node, value))))
		}
	}
	return members
}

// member writes "name":value, or nothing if there is no value.
func member(name string, value Value) Value {
	if value == "" {
		return ""
	}
	return quote(name) + ":" + value
}

// enclose writes an array or an object of the parts, or nothing if one of them is missing.
func enclose(opening string, parts []Value, closing string) Value {
	texts := make([]string, len(parts))
	for i, part := range parts {
		if part == "" {
			return ""
		}
		texts[i] = string(part)
	}
	return Value(opening + strings.Join(texts, ",") + closing)
}
