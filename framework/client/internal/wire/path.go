package wire

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/publicname"
)

// HasParam reports whether a placeholder such as id or home.city names one of params, or a field within one.
func (c *Codec) HasParam(params []Param, name string) bool {
	args := make([]Arg, len(params))
	for i, p := range params {
		args[i] = Arg{Name: p.Name, Value: reflect.Zero(p.Type)}
	}
	n, _ := c.find(args, name)
	return n != nil
}

// PathValue returns the text for a placeholder, which is empty if the server would take the value as absent.
func (c *Codec) PathValue(args []Arg, name string) (string, error) {
	n, v := c.find(args, name)
	if !v.IsValid() {
		return "", nil
	}
	e := &encoder{codec: c, inQuery: true}
	text, _, err := e.text(n, v)
	if err != nil {
		return "", errorAt(name, err)
	}
	return text, nil
}

// find returns the type and the value that a placeholder names. The node is nil if it names nothing. The value is not
// valid if a nil pointer is on the way to it.
func (c *Codec) find(args []Arg, name string) (*shape.Node, reflect.Value) {
	first, rest, _ := strings.Cut(name, ".")
	for _, arg := range args {
		n, v := c.model.Input(arg.Value.Type()), arg.Value
		switch {
		case strings.EqualFold(arg.Name, name):
			return n, v
		case strings.EqualFold(arg.Name, first):
			n, v = fieldAt(n, v, rest)
		case arg.Name == "":
			n, v = fieldAt(n, v, name)
		default:
			continue
		}
		if n != nil {
			return n, v
		}
	}
	return nil, reflect.Value{}
}

// fieldAt is find for the fields of one struct. A field's own name may have a dot, so the whole name is tried first.
func fieldAt(n *shape.Node, v reflect.Value, name string) (*shape.Node, reflect.Value) {
	for ; n.Kind == shape.Pointer; n = n.Elem {
		v = reflect.Indirect(v)
	}
	first, rest, _ := strings.Cut(name, ".")
	for _, f := range n.Fields {
		var field reflect.Value
		if v.IsValid() {
			field, _ = v.FieldByIndexErr(f.Index)
		}
		switch {
		case f.HasOwnSource(): // a header or a cookie cannot come from the path
		case publicname.Matches(name, f.Name, f.Aliases):
			return f.Node, field
		case publicname.Matches(first, f.Name, f.Aliases):
			return fieldAt(f.Node, field, rest)
		}
	}
	return nil, reflect.Value{}
}
