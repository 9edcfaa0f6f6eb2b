package schema

import (
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
)

// Input describes the parameters of one method.
type Input struct {
	walker walker
	method *handler.Method
}

// Input returns the describer of m's parameters, which applies m's strictness and custom rules.
func (b *Builder) Input(m *handler.Method) Input {
	binder := trial.For(m)
	asInput := usage{input: true, strict: m.Strict(), settings: binder.Identity()}
	return Input{walker{Builder: b, usage: asInput, binder: binder}, m}
}

// Body returns the object of all parameters that a body can hold. It is never a reference.
func (in Input) Body() *Schema { return in.walker.structure(in.method.Input()) }

// Object returns the object of some of the [Input.Fields]. It is never a reference.
func (in Input) Object(fields []*shape.Property) *Schema { return in.walker.object(fields) }

// NamedBody is [Input.Body], but if the method takes just one unnamed struct, it refers to the definition of that.
func (in Input) NamedBody() *Schema {
	if args := in.method.Args(); len(args) == 1 && args[0].Name == "" {
		if whole := in.method.Input().Model().Input(args[0].Type).Deref(); whole.Kind == shape.Struct {
			return in.walker.composite(whole.Type, func(w walker) *Schema { return w.structure(in.method.Input()) })
		}
	}
	return in.Body()
}

// Param returns the schema of one field as a URL, a header or a cookie gives it. Those cannot give null.
func (in Input) Param(f *shape.Property) *Schema { return in.walker.field(f, false) }

// IsRequired reports whether a call that leaves f out is sure to be refused.
func (in Input) IsRequired(f *shape.Property) bool { return in.walker.isRequired(f) }

// Fields returns the parameters that come from the URL or the body.
func (in Input) Fields() []*shape.Property { return bodyFields(in.method.Input()) }

// HeadersAndCookies returns copies of the header and cookie fields, at any depth. Each has Required set if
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
		if outer == f {
			return true
		}
		rules := rulesOf(outer)
		mayBeSkipped := rules.SkipsInside() || rules.Has("omitempty", "omitzero") || outer.IsBehindPointer()
		return outer.Node.Kind == shape.Struct && !mayBeSkipped && isAlwaysChecked(f, outer.Node)
	})
}
