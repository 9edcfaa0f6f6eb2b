package schema

import (
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
)

// Input describes the parameters of one method.
type Input struct {
	walk   walk
	method *handler.Method
}

// Input returns the means to describe m's parameters, under its own strictness and rules.
func (b *Builder) Input(m *handler.Method) Input {
	bench := trial.For(m)
	return Input{walk{Builder: b, variant: variant{input: true, strict: m.Strict(), bench: bench.Identity()}, binder: bench}, m}
}

// Body returns the object of all parameters that a body can hold. It is never a reference.
func (in Input) Body() *Schema { return in.walk.structure(in.method.Input()) }

// Object returns the object of some of the [Input.Fields]. It is never a reference.
func (in Input) Object(fields []*shape.Property) *Schema { return in.walk.object(fields) }

// NamedBody is [Input.Body], but refers to the definition of a struct that is all the method takes.
func (in Input) NamedBody() *Schema {
	if args := in.method.Args(); len(args) == 1 && args[0].Name == "" {
		if whole := in.method.Input().Model().Input(args[0].Type).Deref(); whole.Kind == shape.Struct {
			return in.walk.composite(whole.Type, func(w walk) *Schema { return w.structure(in.method.Input()) })
		}
	}
	return in.Body()
}

// Param returns the schema of one field as a URL, a header or a cookie gives it, which is never as null.
func (in Input) Param(f *shape.Property) *Schema { return in.walk.field(f, false) }

// IsRequired reports whether a call that leaves f out is sure to be refused.
func (in Input) IsRequired(f *shape.Property) bool { return in.walk.isRequired(f) }

// Fields returns the parameters that come from the URL or the body.
func (in Input) Fields() []*shape.Property { return bodyFields(in.method.Input()) }

// HeadersAndCookies returns copies of the fields that come from those, however deep they lie. Each has Required set if
// a call cannot do without it.
func (in Input) HeadersAndCookies() []*shape.Property {
	var found []*shape.Property
	for f := range in.method.Input().Properties() {
		if f.HasOwnSource() {
			copied := new(*f)
			copied.Required = isAlwaysChecked(f, in.method.Input()) && in.IsRequired(f)
			found = append(found, copied)
		}
	}
	return found
}

// isAlwaysChecked reports whether validation reaches f within the struct n, whatever a request holds.
func isAlwaysChecked(f *shape.Property, n *shape.Node) bool {
	return slices.ContainsFunc(n.Fields, func(outer *shape.Property) bool {
		rules := rulesOf(outer)
		isSure := outer.Node.Kind == shape.Struct && !rules.SkipsInside() && !rules.Has("omitempty", "omitzero")
		return outer == f || isSure && !outer.IsBehindPointer() && isAlwaysChecked(f, outer.Node)
	})
}
