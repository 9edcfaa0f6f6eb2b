// Package wire reads and writes protobuf straight from and to Go values, by a codec that is compiled once per type.
package wire

import (
	"reflect"
	"sync"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"google.golang.org/protobuf/encoding/protowire"
)

// Codec serves one method. It is safe for concurrent use.
type Codec struct {
	request  *message
	response *value
	// output is the node of the result, or nil.
	output   *shape.Node
	maxDepth int
	isStrict bool
	decoders sync.Pool
}

// message is a layout.Type with its numbers. For an enum, its fields are the members.
type message struct {
	*layout.Type
	fields []*field
	// byNumber has each field at its number, as far as the numbers are small. sparse has the others.
	byNumber []*field
	sparse   map[protowire.Number]*field
	// flat is set for a struct that has only scalars.
	flat *flat
}

type field struct {
	*layout.Field
	position int
	number   protowire.Number
	// tag is what is written before each value.
	tag                   []byte
	hasPresence, isPlural bool
	// needsBinder says that a field which is absent may yet get a value, or be an error.
	needsBinder bool
	// index is the field's within its struct, if it lies in no embedded one. Otherwise it is -1.
	index      int
	value, key *value
	// entry is the message of a map's key and value.
	entry *message
}

type value struct {
	*layout.Value
	kind     kind
	wireType protowire.Type
	message  *message
	// isPlain says that the Go value is itself a bool, a number, a string or bytes.
	isPlain bool
}

// kind is layout.Kind as a number, which is quicker to switch on. Those up to kindEnum may be packed.
type kind uint8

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

func kindOf(k layout.Kind) (kind, protowire.Type) {
	switch k {
	case layout.Bool:
		return kindBool, protowire.VarintType
	case layout.Int32, layout.Int64:
		return kindInt, protowire.VarintType
	case layout.Uint32, layout.Uint64:
		return kindUint, protowire.VarintType
	case layout.Float:
		return kindFloat, protowire.Fixed32Type
	case layout.Double:
		return kindDouble, protowire.Fixed64Type
	case layout.Enum:
		return kindEnum, protowire.VarintType
	default:
		return map[layout.Kind]kind{
			layout.String: kindString, layout.Bytes: kindBytes, layout.Timestamp: kindTimestamp, layout.Duration: kindDuration,
			layout.Any: kindAny, layout.Message: kindMessage,
		}[k], protowire.BytesType
	}
}

func (v *value) isPackable() bool { return v.kind <= kindEnum }

// Compile returns the codec of a method.
func Compile(m *schema.Method) *Codec {
	c := compiler{}
	return &Codec{
		request: c.message(m.Request, m.In), response: c.value(m.Response, m.Out), output: m.Output(),
		maxDepth: m.Limits().Depth, isStrict: m.Strict(),
	}
}

type messageKey struct {
	*layout.Type
	definition *schema.Definition
}

type compiler map[messageKey]*message

func (c compiler) message(t *layout.Type, d *schema.Definition) *message {
	if known := c[messageKey{t, d}]; known != nil {
		return known
	}
	m := &message{Type: t, sparse: map[protowire.Number]*field{}}
	c[messageKey{t, d}] = m // before its parts, so that recursive types end
	for i, f := range t.Fields {
		m.fields = append(m.fields, c.field(f, d.Fields[i], i))
		m.register(m.fields[i].number, m.fields[i])
	}
	for number, position := range d.Former {
		if position != schema.Unreadable {
			m.register(protowire.Number(number), m.fields[position])
		} else if m.Form != layout.EnumForm {
			m.register(protowire.Number(number), &field{Field: new(layout.Field), value: &value{wireType: noWireType}})
		}
	}
	m.flat = flatOf(m)
	return m
}

// noWireType is that of a field whose every value is refused.
const noWireType protowire.Type = -1

// maxDense bounds the table of a message whose lock has large numbers.
const maxDense = 1024

func (m *message) register(number protowire.Number, f *field) {
	if number > maxDense {
		m.sparse[number] = f
		return
	}
	for len(m.byNumber) <= int(number) {
		m.byNumber = append(m.byNumber, nil)
	}
	m.byNumber[number] = f
}

// numbered returns nil for a number that is unknown.
func (m *message) numbered(number protowire.Number) *field {
	if number >= 0 && int(number) < len(m.byNumber) {
		return m.byNumber[number]
	}
	return m.sparse[number]
}

func (c compiler) field(declared *layout.Field, numbered schema.Numbered, position int) *field {
	f := &field{
		Field: declared, position: position, number: protowire.Number(numbered.Number), index: -1,
		hasPresence: numbered.Label == layout.Optional, isPlural: numbered.Label == layout.Repeated || numbered.Label == layout.Map,
	}
	if declared.Value == nil {
		return f
	}
	f.value = c.value(declared.Value, numbered.Of)
	wireType := f.value.wireType
	if f.isPlural {
		wireType = protowire.BytesType
	}
	f.tag = protowire.AppendTag(nil, f.number, wireType)
	if declared.Key != nil {
		f.key = c.value(declared.Key, nil)
		f.entry = entryOf(f)
	}
	if p := declared.Property; p != nil {
		f.needsBinder = p.HasDefault || p.Required || p.Node.Kind == shape.Struct
		if len(p.Index) == 1 {
			f.index = p.Index[0]
		}
	}
	return f
}

func entryOf(f *field) *message {
	entry := &message{Type: &layout.Type{Form: layout.StructForm}}
	for i, v := range []*value{f.key, f.value} {
		number := protowire.Number(i + 1)
		part := &field{Field: new(layout.Field), position: i, value: v, tag: protowire.AppendTag(nil, number, v.wireType)}
		entry.fields = append(entry.fields, part)
		entry.register(number, part)
	}
	return entry
}

func (c compiler) value(declared *layout.Value, d *schema.Definition) *value {
	v := &value{Value: declared}
	v.kind, v.wireType = kindOf(declared.Kind)
	v.isPlain = len(declared.Wrappers) == 0 && !declared.IsViaJSON && v.kind <= kindBytes && v.kind != kindEnum
	if declared.Type != nil {
		v.message = c.message(declared.Type, d)
	}
	return v
}

// declaredType returns the Go type of the value with its wrappers.
func (v *value) declaredType() reflect.Type {
	if len(v.Wrappers) > 0 {
		return v.Wrappers[0].Type
	}
	return v.Node.Type
}
