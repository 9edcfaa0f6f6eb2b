package shape

import (
	"bytes"
	"reflect"

	json "github.com/goccy/go-json"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/optional"
)

// Look is how an opaque type, one that reads or writes itself, appears on the wire. For example, a nullable string is
// a wrapper that is Like a string and HasNull, and a decimal is Like a string with the Format "decimal" and IsNumber.
type Look struct {
	// Like is the type that it looks like, in the same direction. It is nil if that is not known.
	Like *Node
	// Format is one of JSON Schema's, such as decimal, uuid or date, or is empty. For a Number it may be "integer".
	Format string
	// HasNull says that null is one of the type's values. Merely accepting null, and ignoring it, does not count.
	HasNull bool
	// HasAbsent says that the type has three states: its zero value means "left out", and differs from its null.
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

// look is what the prober found out about a type. It serves both directions, and [Node.Look] adapts it to one.
type look struct {
	Look
	// like is the type of Look.Like, which is left nil here because a node belongs to one direction.
	like reflect.Type
	// sample is JSON that the type reads, if any is known.
	sample string
	// null is the value that the type makes of null. It is not valid if the type refuses null, or reads no JSON.
	null reflect.Value
	// held returns a wrapper's value. It is nil if that can only be had by writing the wrapper and reading it back.
	held func(reflect.Value) reflect.Value
	// readsNonStrings says that the type takes some JSON other than strings.
	readsNonStrings bool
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
	if n.isAlwaysString(found) && !result.IsDeclared && like != reflect.TypeFor[string]() {
		// What the prober found describes the type's JSON methods, which this direction does not use.
		like = reflect.TypeFor[string]()
		result = Look{HasNull: result.HasNull, IsNumber: result.IsNumber, IsMasked: result.IsMasked}
	}
	if !n.isInput && n.Kind == Text {
		result.HasNull = false // MarshalText cannot write null
	}
	nullDiffersFromZero := found.null.IsValid() && !found.null.IsZero()
	result.HasAbsent = result.HasNull && result.IsWrapper && nullDiffersFromZero
	if like != nil {
		result.Like = n.model.node(nodeKey{like, n.isInput})
	}
	return result
}

// isAlwaysString reports whether the values of an opaque node are JSON strings in n's direction.
func (n *Node) isAlwaysString(found *look) bool {
	switch {
	case n.Kind != Text:
		return false
	case n.isInput && n.ReadsJSON:
		return found.like == nil && !found.readsNonStrings
	}
	return true
}

// Value returns the value that v stands for, such as the string within a nullable string. n must be an Optional or
// opaque. The result has the type of n.Elem or of Look.Like; without a Like, it is an interface that holds what v writes.
// Value reports false if v is absent or null, or does not show its value.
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

// convert writes v as JSON and reads that back as a t. It reports false for null, and if either step fails.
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
