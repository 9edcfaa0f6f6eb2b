package layout

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// Kind is the protobuf type of a value. The lock file stores these texts, so they must not change.
type Kind string

// The kinds. All but Enum and Message are spelt as in a .proto file.
const (
	Bool      Kind = "bool"
	Int32     Kind = "int32"
	Int64     Kind = "int64"
	Uint32    Kind = "uint32"
	Uint64    Kind = "uint64"
	Float     Kind = "float"
	Double    Kind = "double"
	String    Kind = "string"
	Bytes     Kind = "bytes"
	Timestamp Kind = "google.protobuf.Timestamp"
	Duration  Kind = "google.protobuf.Duration"
	Any       Kind = "google.protobuf.Value" // any JSON value; not google.protobuf.Any
	Enum      Kind = "enum"
	Message   Kind = "message"
)

const wellKnownPrefix = "google.protobuf."

// IsWellKnown reports whether k is one of the messages that come with protobuf.
func (k Kind) IsWellKnown() bool { return strings.HasPrefix(string(k), wellKnownPrefix) }

// IsScalar reports whether k is a bool, a number, a string or bytes.
func (k Kind) IsScalar() bool { return k != Enum && k != Message && !k.IsWellKnown() }

// kindOf returns the protobuf type of n, which has no Go wrappers. A shape.Kind without a case here travels as its JSON,
// in a google.protobuf.Value.
func kindOf(n *shape.Node) Kind {
	if isNamedBytes(n) {
		return Bytes
	}
	switch n.Kind {
	case shape.Bool:
		return Bool
	case shape.Int:
		return bySize(n.Type, Int32, Int64)
	case shape.Uint:
		return bySize(n.Type, Uint32, Uint64)
	case shape.Float:
		return bySize(n.Type, Float, Double)
	case shape.String, shape.Number: // as a string, a json.Number keeps all its digits
		return String
	case shape.Bytes:
		return Bytes
	case shape.Time:
		return Timestamp
	case shape.Duration:
		return Duration
	case shape.Enum:
		return Enum
	case shape.Struct, shape.OneOf, shape.List, shape.Map:
		return Message
	case shape.Text, shape.JSON:
		return opaqueKind(n)
	default:
		return Any
	}
}

// isNamedBytes reports whether n is a slice of a named byte type. The model calls that bytes in a request and a list in
// a reply, as encoding/json does. Here it is bytes in both.
func isNamedBytes(n *shape.Node) bool {
	isSlice := n.Kind == shape.List && n.Type.Kind() == reflect.Slice
	return isSlice && n.Elem.Kind == shape.Uint && n.Elem.Type.Kind() == reflect.Uint8
}

// bySize counts int and uint as 64 bits, so that a schema is the same on every machine.
func bySize(t reflect.Type, upTo32Bits, larger Kind) Kind {
	if t.Kind() == reflect.Int || t.Kind() == reflect.Uint || t.Bits() > 32 {
		return larger
	}
	return upTo32Bits
}

// opaqueKind returns the protobuf type of a type that has its own marshaler or unmarshaler, from how its JSON looks.
func opaqueKind(n *shape.Node) Kind {
	look := n.Look()
	switch {
	case look.Like == nil && isStrictText(n):
		return String
	case look.Like == nil || !held.IsJSONScalar(look.Like):
		return Any
	case look.Format == "date-time":
		return Timestamp
	case look.Format == "decimal":
		return String
	}
	return kindOf(look.Like)
}

// isStrictText recognises an identifier such as xid.ID in a reply. The model cannot guess a value that such a type
// accepts, and so does not know what its MarshalJSON writes. But if requests give it as a string, and it has text methods
// beside its JSON methods, then replies are taken to hold a string too, unless its zero value shows otherwise.
func isStrictText(n *shape.Node) bool {
	inRequests := n.Model().Input(n.Type).Look().Like
	isReadFromString := inRequests != nil && inRequests.Kind == shape.String
	hasMethods := n.ReadsText && n.WritesText && n.ReadsJSON
	return isReadFromString && hasMethods && isZeroStringOrNull(n)
}

// isZeroStringOrNull reports whether n's marshaler writes a string or null for the zero value. A panic counts as neither.
func isZeroStringOrNull(n *shape.Node) bool {
	defer func() { _ = recover() }()
	written, err := held.JSON(n, reflect.Zero(n.Type))
	return err == nil && (string(written) == "null" || strings.HasPrefix(string(written), `"`))
}
