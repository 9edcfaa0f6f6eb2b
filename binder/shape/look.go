package shape

import (
	"bytes"
	"reflect"

	json "github.com/goccy/go-json"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/optional"
)

// Look is how a type that reads or writes itself appears on the wire.
type Look struct {
	// Like is the type that it looks like, in the same direction. It is nil if that is not known.
	Like *Node
	// Format is one of JSON Schema's, such as decimal, uuid or date, or is empty. For a Number it may be "integer".
	Format string
	// HasNull says that null is a value of the type, and not only something that it lets pass.
	HasNull bool
	// HasAbsent says that its zero value is not its null, but stands for a value that was left out.
	HasAbsent bool
	// IsNumber says that its values are numbers, even if they are written as strings.
	IsNumber bool
	// IsWrapper says that it holds one value of Like's type, as a nullable string or an option does.
	IsWrapper bool
	// IsMasked says that what it writes does not show its value, as a password that writes stars does not.
	IsMasked bool
	// IsDeclared says that all this comes from [WireType].
	IsDeclared bool
}

// look is a Look for both directions, with the means to get at a value.
type look struct {
	Look
	like reflect.Type
	// sample is JSON that the type reads, if any is known.
	sample string
	// null is what the type makes of null. It is not valid unless HasNull.
	null reflect.Value
	// held returns a wrapper's value. It is nil if that can only be had by writing the wrapper and reading it back.
	held func(reflect.Value) reflect.Value
	// readsMore says that the type takes JSON other than strings.
	readsMore bool
}

// Look returns the look of a Text or JSON node. For other kinds it is zero.
//
// Without a declaration, the first call tries the type's own methods on a few sample values, such as null, 7 and a
// UUID. A type has a look if it takes some of them and writes all of those back as one kind of JSON, or if it keeps
// what it reads in one field beside flags.
func (n *Node) Look() Look {
	if !n.IsOpaque() {
		return Look{}
	}
	found := n.look()
	result, like := found.Look, found.like
	isOnlyText := n.Kind == Text && (!n.isInput || !n.ReadsJSON || like == nil && !found.readsMore)
	if isOnlyText && !result.IsDeclared && like != reflect.TypeFor[string]() {
		like, result = reflect.TypeFor[string](), Look{HasNull: result.HasNull, IsNumber: result.IsNumber, IsMasked: result.IsMasked}
	}
	result.HasNull = result.HasNull && (n.isInput || n.Kind == JSON)
	result.HasAbsent = result.HasNull && result.IsWrapper && found.null.IsValid() && !found.null.IsZero()
	if like != nil {
		result.Like = n.model.node(nodeKey{like, n.isInput})
	}
	return result
}

// Value returns the value that v stands for, where n is an Optional or has a [Look]. That is of the type of n.Elem or
// of Look.Like, and without a Like it is an interface that holds what v writes. Value reports false if v is absent or
// null, or cannot be made to show its value.
func (n *Node) Value(v reflect.Value) (reflect.Value, bool) {
	if n.Kind == Optional {
		return optional.Value(asOptional(v))
	}
	found, like := n.look(), reflect.TypeFor[any]()
	if node := n.Look().Like; node != nil {
		like = node.Type
	}
	switch {
	case v.IsZero(), n.IsNull(v):
		return reflect.Zero(like), false
	case found.held != nil && like == found.like:
		if held := found.held(v); held.IsValid() {
			return held, true
		}
	default:
		if value, ok := n.model.convert(v, like); ok {
			return value, true
		}
	}
	return reflect.Zero(like), false
}

// IsNull reports whether v, of an Optional's or an opaque type, is what null makes of that type.
func (n *Node) IsNull(v reflect.Value) bool {
	if n.Kind == Optional {
		return asOptional(v).IsNull()
	}
	if kind := v.Kind(); (kind == reflect.Slice || kind == reflect.Map) && v.IsNil() {
		return true
	}
	found := n.look()
	return found.HasNull && found.null.IsValid() && reflect.DeepEqual(v.Interface(), found.null.Interface())
}

// convert writes v and reads that as a t. It reports false for null.
func (m *Model) convert(v reflect.Value, t reflect.Type) (reflect.Value, bool) {
	written, converted := m.written(v), reflect.New(t).Elem()
	switch {
	case written == "" || written == "null":
		return converted, false
	case t.Kind() == reflect.String && Input(t) != Text && written[0] != '"': // a number keeps its digits
		converted.SetString(written)
		return converted, true
	case Input(t) == Number:
		t = reflect.TypeFor[string]()
	}
	read := reflect.New(t)
	err := jsonv2.Unmarshal([]byte(written), read.Interface(), json.DefaultOptionsV1())
	return read.Elem().Convert(converted.Type()), err == nil
}

// written returns v as a reply would hold it, or "" if its type refuses or panics.
func (m *Model) written(v reflect.Value) (text string) {
	defer func() { _ = recover() }()
	var out bytes.Buffer
	if m.Output(v.Type()).WriteJSON(&out, v.Interface()) != nil {
		return ""
	}
	return out.String()
}
