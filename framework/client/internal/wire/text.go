package wire

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
)

// text returns v as one value of a query, a header or a path. A list, map or struct is written as JSON. ok is false for
// a value that the server would take as absent.
func (e *encoder) text(n *shape.Node, v reflect.Value) (text string, ok bool, err error) {
	if reason := whyUnsendable(n); reason != "" {
		return "", false, errors.New(reason)
	}
	switch {
	case isNil(v):
		return "", false, nil
	case n.Kind == shape.Pointer:
		return e.text(n.Elem, v.Elem())
	case n.Kind == shape.Optional:
		return e.optionalText(n, v)
	case n.Kind == shape.Any && v.Elem().Type() == reflect.TypeFor[string]():
		return e.text(e.codec.model.Input(v.Elem().Type()), v.Elem())
	case n.Kind == shape.Any:
		return "", false, fmt.Errorf("is an interface that holds a %s, which would arrive as text: "+
			"give it a type of its own, or send it in a body", v.Elem().Type())
	case n.Kind == shape.Text && isSentUnwrapped(n):
		value, hasValue := n.Value(v)
		text, ok, err = e.text(innerNode(n), value)
		return text, ok && hasValue, err
	case n.IsText(), n.Kind == shape.Bytes:
		text, err = e.codec.scalarText(n, v)
		if err == nil && !utf8.ValidString(text) {
			err = errNotUTF8
		}
		return text, n.Kind == shape.String || !isBlank(text), err
	}
	encoded, err := e.appendValue(nil, n, v)
	return string(encoded), !isAbsentOrNull(encoded), err
}

// optionalText writes an Optional that is null as the word null. The binder reads that as null for every type of which
// it is not a value, so it will not do for a string.
func (e *encoder) optionalText(n *shape.Node, v reflect.Value) (text string, ok bool, err error) {
	value, hasValue := n.Value(v)
	base := n.Base()
	switch {
	case hasValue && !isNil(value):
		text, ok, err = e.text(n.Elem, value)
		if err == nil && !ok && base.IsOpaque() {
			err = errors.New("is blank or null, which a URL cannot tell from absent: send it in a body")
		}
		return text, ok, err
	case v.IsZero():
		return "", false, nil
	case hasValue && (value.Kind() == reflect.Slice || value.Kind() == reflect.Map): // a nil one is sent as empty
		encoded, err := e.appendUnwrapped(nil, n, v)
		return string(encoded), true, err
	case takesAnyText(base), base.Kind == shape.List && takesAnyText(base.Elem.Base()):
		return "", false, errors.New("is null, which would arrive as text: send it in a body")
	}
	return "null", true, nil
}

// takesAnyText reports whether the word null could be a value of n's type.
func takesAnyText(n *shape.Node) bool {
	switch n.Kind {
	case shape.String, shape.Any, shape.Bytes:
		return true
	default:
		return n.IsOpaque() && n.Look().Format == ""
	}
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }
