package schema

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
)

// Output returns the schema of t in a reply.
func (b *Builder) Output(t reflect.Type) *Schema { return b.OutputOf(b.model.Output(t)) }

// Result returns the schema of m's result, or of each item of its stream.
func (b *Builder) Result(m *handler.Method) *Schema { return b.OutputOf(m.Output()) }

// OutputOf returns the schema of a node from the graph of a reply.
func (b *Builder) OutputOf(n *shape.Node) *Schema {
	asOutput := usage{settings: fmt.Sprint(n.Model().Declarations())}
	return walker{Builder: b, usage: asOutput}.output(n)
}

func (w walker) output(n *shape.Node) *Schema {
	if n.Kind == shape.Pointer || n.Kind == shape.Optional {
		return orNull(w.output(n.Elem))
	}
	s := w.nonNullOutput(n)
	if n.Kind == shape.OneOf || n.Look().HasNull {
		return orNull(s)
	}
	return s
}

// nonNullOutput has a case for each kind of type in a reply.
func (w walker) nonNullOutput(n *shape.Node) *Schema {
	switch t := n.Type; n.Kind {
	case shape.Enum:
		return w.define(t, func(w walker) *Schema { return w.outputEnum(n) })
	case shape.Duration:
		return &Schema{Type: Types{"integer"}, Format: "int64", Description: "A duration in nanoseconds."}
	case shape.List:
		return w.composite(t, func(w walker) *Schema { return list(t, w.output(n.Elem)) })
	case shape.Map:
		return w.composite(t, func(w walker) *Schema {
			return &Schema{Type: Types{"object"}, AdditionalProperties: w.output(n.Elem)}
		})
	case shape.Struct:
		return w.composite(t, func(w walker) *Schema { return w.outputStruct(n) })
	case shape.OneOf:
		return w.union(n, walker.outputStruct)
	case shape.Text, shape.JSON:
		if look := n.Look(); look.Like != nil && !slices.Contains(w.inline, t) {
			w.inline = append(slices.Clip(w.inline), t)
			return withLook(w.output(look.Like), look)
		}
	default:
	}
	return scalar(n)
}

func list(t reflect.Type, items *Schema) *Schema {
	s := &Schema{Type: Types{"array"}, Items: items}
	if t.Kind() == reflect.Array {
		s.MinItems, s.MaxItems = t.Len(), new(t.Len())
	}
	return s
}

func (w walker) outputStruct(n *shape.Node) *Schema {
	s := OfType("object")
	for _, f := range n.Fields {
		property := w.outputField(f)
		if example := (trial.Binder{}).Example(f); example.IsValid() {
			property.setExample(writtenField(f, example))
		}
		w.document(property, f)
		s.Properties = append(s.Properties, Property{f.Name, property})
		if !f.MayBeOmitted() && !f.IsBehindPointer() {
			s.Required = append(s.Required, f.Name)
		}
	}
	if n.Rest != nil && n.Rest.Node.Deref().Kind == shape.Map {
		s.AdditionalProperties = w.output(n.Rest.Node.Deref().Elem)
	}
	return s
}

func (w walker) outputField(f *shape.Property) *Schema {
	n := f.Node
	omitsNil := f.OmitsEmpty || f.OmitsZero
	if omitsNil && n.Kind == shape.Pointer { // nil is left out, not written as null
		n = n.Elem
	}
	switch {
	case !f.IsQuoted || n.Deref().IsOpaque():
		return w.output(n)
	case n.Kind == shape.Pointer:
		return orNull(quoted(n.Elem))
	}
	return quoted(n)
}

// quoted describes a value under the json option "string".
func quoted(n *shape.Node) *Schema {
	s := OfType("string")
	switch n.Kind {
	case shape.Int, shape.Uint, shape.Duration:
		s.Pattern = integerPattern
	case shape.Float, shape.Number:
		s.Pattern = numberPattern
	case shape.Bool:
		s.Enum = []Value{`"true"`, `"false"`}
	case shape.Enum:
		return quotedEnum(n)
	default:
	}
	return s
}

// writtenField returns a value of f as a reply holds it.
func writtenField(f *shape.Property, v reflect.Value) Value {
	if f.IsQuoted {
		return writtenQuoted(f.Node.Model(), v)
	}
	return written(f.Node.Model(), v)
}

// writtenQuoted returns v as a field with the json option "string" is written. It has the encoder write a struct with
// such a field, since the option is ignored for some types.
func writtenQuoted(model *shape.Model, v reflect.Value) Value {
	field := reflect.StructField{Name: "V", Type: v.Type(), Tag: `json:",string"`}
	holder := reflect.New(reflect.StructOf([]reflect.StructField{field})).Elem()
	holder.Field(0).Set(v)
	object := string(written(model, holder))
	return Value(strings.TrimSuffix(strings.TrimPrefix(object, `{"V":`), "}"))
}
