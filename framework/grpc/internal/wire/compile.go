package wire

import (
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"google.golang.org/protobuf/encoding/protowire"
)

// Compile returns the codec of a method.
func Compile(m *schema.Method) *Codec {
	c := compiler{}
	return &Codec{
		request:  c.message(m.Request, m.In),
		response: c.value(m.Response, m.Out),
		output:   m.Output(),
		maxDepth: m.Limits().Depth,
		isStrict: m.Strict(),
	}
}

// compiler remembers the messages that it has made.
type compiler map[messageKey]*message

// messageKey needs both parts. A definition may be shared by several Go types, and a Go type has other numbers in each
// place if it has replaced two older types.
type messageKey struct {
	layout     *layout.Type
	definition *schema.Definition
}

func (c compiler) message(t *layout.Type, d *schema.Definition) *message {
	key := messageKey{t, d}
	if known := c[key]; known != nil {
		return known
	}
	m := &message{Type: t, sparse: map[protowire.Number]*field{}}
	c[key] = m // before its parts, so that recursive types end
	for i, declared := range t.Fields {
		f := c.field(declared, d.Fields[i], i)
		m.fields = append(m.fields, f)
		m.register(f.number, f)
	}
	for number, position := range d.Merged {
		if position != schema.Unreadable {
			m.register(protowire.Number(number), m.fields[position])
		} else if m.Form != layout.EnumForm { // an enum refuses every unknown number anyway
			m.register(protowire.Number(number), unreadableField())
		}
	}
	m.flat = flatOf(m)
	return m
}

// unreadableField returns a field whose every value the scan refuses, because no value has its wire type.
func unreadableField() *field {
	const noWireType protowire.Type = -1
	return &field{Field: new(layout.Field), value: &value{wireType: noWireType}}
}

func (c compiler) field(declared *layout.Field, numbered schema.Numbered, position int) *field {
	f := &field{
		Field:        declared,
		position:     position,
		number:       protowire.Number(numbered.Number),
		hasPresence:  numbered.Label == layout.Optional,
		isCollection: numbered.Label.IsCollection(),
		goIndex:      -1,
	}
	if declared.IsMember() {
		return f
	}
	f.value = c.value(declared.Value, numbered.Of)
	wireType := f.value.wireType
	if f.isCollection { // numbers are packed, and all other items have a length anyway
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
			f.goIndex = p.Index[0]
		}
	}
	return f
}

// entryOf returns the message for one entry of the map f.
func entryOf(f *field) *message {
	entry := &message{Type: &layout.Type{Form: layout.StructForm}}
	for position, v := range []*value{entryKey: f.key, entryValue: f.value} {
		number := protowire.Number(position + 1)
		part := &field{
			Field:    new(layout.Field),
			position: position,
			value:    v,
			tag:      protowire.AppendTag(nil, number, v.wireType),
		}
		entry.fields = append(entry.fields, part)
		entry.register(number, part)
	}
	return entry
}

// value takes the definition of the value's type, which is nil unless that is a message or an enum.
func (c compiler) value(declared *layout.Value, d *schema.Definition) *value {
	v := &value{Value: declared}
	v.kind, v.wireType = kindOf(declared.Kind)
	v.isBasic = declared.Kind.IsScalar() && len(declared.Wrappers) == 0 && !declared.IsViaJSON
	if declared.Type != nil {
		v.message = c.message(declared.Type, d)
	}
	return v
}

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
	case layout.String:
		return kindString, protowire.BytesType
	case layout.Bytes:
		return kindBytes, protowire.BytesType
	case layout.Timestamp:
		return kindTimestamp, protowire.BytesType
	case layout.Duration:
		return kindDuration, protowire.BytesType
	case layout.Any:
		return kindAny, protowire.BytesType
	default:
		return kindMessage, protowire.BytesType
	}
}
