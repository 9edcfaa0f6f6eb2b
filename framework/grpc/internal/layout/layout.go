// Package layout gives Go types their form as protobuf messages, without names or numbers on the wire. Package schema
// adds those from the lock file.
package layout

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// Kind is the protobuf type of a value.
type Kind string

// The kinds. All but Enum and Message are spelt as in a .proto file, and the lock file stores them.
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
	Any       Kind = "google.protobuf.Value"
	Enum      Kind = "enum"
	Message   Kind = "message"
)

// Form is what a Type stands for. The lock file stores it.
type Form string

// The forms. The last three are wrappers, which hold in their one field what protobuf cannot put where it stands.
const (
	StructForm   Form = "struct"
	UnionForm    Form = "union"
	EnumForm     Form = "enum"
	ListForm     Form = "list"
	MapForm      Form = "map"
	NullableForm Form = "nullable"
)

// Label is how many values a field has. The lock file stores it.
type Label string

// The labels.
const (
	Single   Label = "single" // zero and absent are one
	Optional Label = "optional"
	Repeated Label = "repeated"
	Map      Label = "map"
)

// Type is a message or an enum.
type Type struct {
	Form Form
	// Name is the one that it would like to have.
	Name string
	// Node is nil for a message that holds a result as its field.
	Node *shape.Node
	// Fields are a message's, a union's variants in the order of Node.Variants, or an enum's members in that of Node.Members.
	Fields []*Field
	// FromHeaders are the fields of a request's struct that a header or a cookie fills. The message lacks them.
	FromHeaders []*shape.Property
}

// Field is one numbered part of a Type.
type Field struct {
	// Name is the public one. The lock file knows the field by it, or by one of its Aliases.
	Name    string
	Aliases []string
	// Property is nil unless the field is one of a struct. In a wrapper, the field is the message's whole Go value.
	Property *shape.Property
	Label    Label
	// Value is the field's, or that of each of its items. It is nil for an enum's member.
	*Value
	// Key is a map's. Container is the list or the map.
	Key       *Value
	Container *shape.Node
	// IsNullFlag marks a bool that says that the field before it is null, where being absent means something else.
	IsNullFlag bool
}

// Value is a Go type that is one protobuf value.
type Value struct {
	Kind Kind
	// Wrappers leads from the declared type to Node, which it does not include.
	Wrappers []*shape.Node
	Node     *shape.Node
	// Type is set for an Enum or a Message.
	Type *Type
	// IsViaJSON says that the Go value is not of the kind, and so is written as JSON and read from it.
	IsViaJSON bool
}

// Builder lays out the types of one method. It is not safe for concurrent use.
type Builder struct {
	types map[typeKey]*Type
	// Flaws has the reasons why the method cannot be carried.
	Flaws []string
}

type typeKey struct {
	node *shape.Node
	form Form
}

// Request returns the message of a method's parameters, which all have presence.
func (b *Builder) Request(name string, params *shape.Node) *Type {
	t := &Type{Form: StructForm, Name: name, Node: params}
	b.addFields(t, true)
	for _, f := range t.Fields {
		if f.Label == Single && !f.IsNullFlag {
			f.Label = Optional
		}
	}
	return t
}

// Response returns the value that is sent for a result, which is always a Message. The result is nil if there is none.
func (b *Builder) Response(name string, result *shape.Node) *Value {
	holder := &Type{Form: StructForm, Name: name}
	if result == nil {
		return &Value{Kind: Message, Type: holder}
	}
	if v := b.value(result); v.Node.Kind == shape.Struct {
		return v
	}
	holder.Fields = []*Field{b.field("result", result, false)}
	return &Value{Kind: Message, Type: holder}
}

// addFields takes isInput, since a reply has a named header field as any other.
func (b *Builder) addFields(t *Type, isInput bool) {
	for _, p := range t.Node.AllFields() {
		if isInput && p.HasOwnSource() {
			t.FromHeaders = append(t.FromHeaders, p)
			continue
		}
		f := b.field(p.Name, p.Node, p.HasDefault)
		f.Property, f.Aliases = p, p.Aliases
		t.Fields = append(t.Fields, f)
		if n := p.Node.Deref(); n.Kind == shape.Optional || n.Look().HasAbsent && f.Kind != Any || p.HasDefault && f.isNullable() {
			t.Fields = append(t.Fields, nullFlagOf(f))
		}
	}
}

func nullFlagOf(f *Field) *Field {
	const ending = "_is_null"
	flag := &Field{Name: f.Name + ending, Property: f.Property, Label: Single, Value: &Value{Kind: Bool}, IsNullFlag: true}
	for _, alias := range f.Aliases {
		flag.Aliases = append(flag.Aliases, alias+ending)
	}
	return flag
}

// field lays out a value of a message. A list or a map has no presence, so one that needs it goes into a wrapper.
func (b *Builder) field(name string, n *shape.Node, hasDefault bool) *Field {
	if (n.Kind == shape.List && !isBytes(n) || n.Kind == shape.Map) && !hasDefault {
		return b.collection(name, n)
	}
	f := &Field{Name: name, Label: Single, Value: b.value(n)}
	if hasDefault || len(f.Wrappers) > 0 || f.Node.IsOpaque() {
		f.Label = Optional
	}
	return f
}

func (b *Builder) collection(name string, n *shape.Node) *Field {
	b.noteFlaw(n)
	f := &Field{Name: name, Label: Repeated, Value: b.item(n.Elem), Container: n}
	if n.Kind == shape.Map {
		f.Label, f.Key = Map, keyOf(n.Key)
	}
	return f
}

// keyOf makes a string, spelt as in JSON, of all that protobuf does not allow as a key.
func keyOf(n *shape.Node) *Value {
	if n.Kind == shape.Int || n.Kind == shape.Uint || n.Kind == shape.String {
		return &Value{Kind: kindOf(n), Node: n}
	}
	return &Value{Kind: String, Node: n, IsViaJSON: true}
}

// item lays out an item of a list or a map. One that may be null goes into a wrapper, so that it keeps its place.
func (b *Builder) item(n *shape.Node) *Value {
	v := b.value(n)
	if !v.isNullable() || v.Kind == Any && len(v.Wrappers) == 0 {
		return v
	}
	return &Value{Kind: Message, Node: n, Type: b.define(n, NullableForm, func(t *Type) {
		t.Fields = []*Field{{Name: "value", Label: Optional, Value: v}}
	})}
}

func (v *Value) isNullable() bool {
	return slices.ContainsFunc(v.Wrappers, held.HasNull) || v.Node.IsOpaque() && held.HasNull(v.Node)
}

func (b *Builder) value(n *shape.Node) *Value {
	v := &Value{Node: n}
	for held.By(v.Node) != nil && len(v.Wrappers) < held.MaxWrappers {
		v.Wrappers, v.Node = append(v.Wrappers, v.Node), held.By(v.Node)
	}
	n = v.Node
	b.noteFlaw(n)
	v.Kind = kindOf(n)
	v.IsViaJSON = n.IsOpaque() || n.Kind == shape.Number || v.Kind == Any
	if v.Kind == Bytes {
		return v
	}
	switch n.Kind {
	case shape.Struct:
		v.Type = b.define(n, StructForm, func(t *Type) { b.addFields(t, n == n.Model().Input(n.Type)) })
	case shape.OneOf:
		v.Type = b.define(n, UnionForm, b.addVariants)
	case shape.Enum:
		v.Type = b.define(n, EnumForm, addMembers)
	case shape.List:
		v.Type = b.define(n, ListForm, func(t *Type) { t.Fields = []*Field{b.collection("items", n)} })
	case shape.Map:
		v.Type = b.define(n, MapForm, func(t *Type) { t.Fields = []*Field{b.collection("entries", n)} })
	default:
	}
	return v
}

// noteFlaw finds a type that registration has let pass, because only a struct's own UnmarshalJSON was to fill it.
func (b *Builder) noteFlaw(n *shape.Node) {
	if n.Flaw != "" || n.Kind == shape.Unsupported || n.Kind == shape.File {
		b.Flaws = append(b.Flaws, fmt.Sprintf("has a %s, for which protobuf has no type", n.Type))
	}
}

func (b *Builder) define(n *shape.Node, form Form, addParts func(*Type)) *Type {
	key := typeKey{n, form}
	if known := b.types[key]; known != nil {
		return known
	}
	if b.types == nil {
		b.types = map[typeKey]*Type{}
	}
	t := &Type{Form: form, Node: n, Name: nameOf(n, 0)}
	if form == NullableForm {
		t.Name = itemName(n, 0)
	}
	b.types[key] = t // before its parts, so that recursive types end
	addParts(t)
	return t
}

func (b *Builder) addVariants(t *Type) {
	for _, variant := range t.Node.Variants {
		t.Fields = append(t.Fields, &Field{Name: variant.Name, Label: Optional, Value: b.value(variant.Node)})
	}
}

// addMembers makes a member's other spellings its aliases, so that one whose Go value stays keeps its number.
func addMembers(t *Type) {
	for _, m := range t.Node.Members {
		t.Fields = append(t.Fields, &Field{Name: m.Name, Aliases: m.Spellings[1:]})
	}
}

// isBytes finds a slice of a named byte type, which requests have as bytes and replies as a list.
func isBytes(n *shape.Node) bool {
	return n.Kind == shape.List && n.Type.Kind() == reflect.Slice && n.Elem.Kind == shape.Uint && n.Elem.Type.Kind() == reflect.Uint8
}

func kindOf(n *shape.Node) Kind {
	if isBytes(n) {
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
	case shape.String, shape.Number: // a number of any size keeps its digits so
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
		return opaqueKind(n.Look())
	default:
		return Any
	}
}

// bySize counts an int as 64 bits, so that a schema is the same on every machine.
func bySize(t reflect.Type, short, long Kind) Kind {
	if t.Kind() == reflect.Int || t.Kind() == reflect.Uint || t.Bits() > 32 {
		return long
	}
	return short
}

func opaqueKind(look shape.Look) Kind {
	switch {
	case look.Like == nil || !held.IsJSONScalar(look.Like):
		return Any
	case look.Format == "date-time":
		return Timestamp
	case look.Format == "decimal":
		return String
	}
	return kindOf(look.Like)
}
