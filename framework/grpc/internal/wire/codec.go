package wire

import (
	"reflect"
	"sync"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"google.golang.org/protobuf/encoding/protowire"
)

// Codec reads the requests of one method and writes its responses. It is safe for concurrent use.
type Codec struct {
	request  *message
	response *value
	// output is the Go type of the result. It is nil if the method has none.
	output   *shape.Node
	maxDepth int
	// isStrict says that an unknown field is an error.
	isStrict bool
	decoders sync.Pool
}

// message is a layout.Type with its numbers. It also serves for an enum, whose fields are its members.
type message struct {
	*layout.Type
	// fields has one element for each of Type.Fields, in the same order.
	fields []*field
	// dense is indexed by number, up to maxDense. sparse has the fields with higher numbers.
	dense  []*field
	sparse map[protowire.Number]*field
	// flat is set if the fast path of flat.go applies.
	flat *flatMessage
}

// maxDense bounds the size of message.dense, since a lock file may have numbers of up to 29 bits.
const maxDense = 1024

// register makes a number lead to f. Several numbers may lead to one field: see schema.Definition.Merged.
func (m *message) register(number protowire.Number, f *field) {
	if number > maxDense {
		m.sparse[number] = f
		return
	}
	for len(m.dense) <= int(number) {
		m.dense = append(m.dense, nil)
	}
	m.dense[number] = f
}

// byNumber returns nil for a number that is unknown.
func (m *message) byNumber(number protowire.Number) *field {
	if number >= 0 && int(number) < len(m.dense) {
		return m.dense[number]
	}
	return m.sparse[number]
}

// nullFlagOf returns the field x_is_null that belongs to f, or nil if f has none.
func (m *message) nullFlagOf(f *field) *field {
	if next := f.position + 1; next < len(m.fields) && m.fields[next].IsNullFlag {
		return m.fields[next]
	}
	return nil
}

// field is a layout.Field with its number.
type field struct {
	*layout.Field
	// position is the field's index in message.fields.
	position int
	number   protowire.Number
	// tag is the encoded number and wire type, which the encoder puts before each value.
	tag []byte
	// hasPresence says that a zero value is written too.
	hasPresence bool
	// isCollection says that the field is a list or a map. value then describes each item.
	isCollection bool
	// needsBinder says that the binder must be told if the field is absent: it has a default, is required, or is a struct
	// whose own fields may be so.
	needsBinder bool
	// goIndex is the argument for reflect.Value.Field. It is -1 for a field of an embedded struct, which needs the whole
	// of Property.Index, and where there is no struct.
	goIndex int
	value   *value
	// key and entry are set for a map. entry is the message that holds one key and one value.
	key   *value
	entry *message
}

// The positions of the fields in a map's entry.
const entryKey, entryValue = 0, 1

// value is a layout.Value that is ready for use.
type value struct {
	*layout.Value
	kind     kind
	wireType protowire.Type
	// message is set for kindMessage and kindEnum.
	message *message
	// isBasic says that the Go value is itself a bool, a number, a string or bytes, with no wrappers and no marshaler.
	isBasic bool
}

// declaredType returns the Go type of the value, including its wrappers.
func (v *value) declaredType() reflect.Type {
	if len(v.Wrappers) > 0 {
		return v.Wrappers[0].Type
	}
	return v.Node.Type
}

// floatBits returns the size of a kindFloat or a kindDouble.
func (v *value) floatBits() int {
	if v.kind == kindFloat {
		return 32
	}
	return 64
}

// kind is layout.Kind as a number, which is quicker to switch on. Integers of both sizes have one encoding, and so one kind.
type kind uint8

// The methods of kind rely on this order.
const (
	kindBool kind = iota
	kindInt
	kindUint
	kindFloat
	kindDouble
	kindEnum
	kindString
	kindBytes
	kindTimestamp
	kindDuration
	kindAny
	kindMessage
)

// isPackable reports whether a list of this kind can be written as one field.
func (k kind) isPackable() bool { return k <= kindEnum }

// isMessage reports whether the value is a message on the wire. The well-known types are.
func (k kind) isMessage() bool { return k >= kindTimestamp }

func (k kind) isFloat() bool { return k == kindFloat || k == kindDouble }
