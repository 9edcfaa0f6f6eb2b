package layout

import (
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// Form says what a [Type] stands for. The lock file stores these texts, so they must not change.
type Form string

// The forms. The last three are wrapper messages, whose only field holds the whole Go value.
const (
	StructForm   Form = "struct"
	UnionForm    Form = "union"
	EnumForm     Form = "enum"
	ListForm     Form = "list"
	MapForm      Form = "map"
	NullableForm Form = "nullable"
)

// Label says how many values a field has. The lock file stores these texts, so they must not change.
type Label string

// The labels.
const (
	Single   Label = "single"   // one value without presence: a sender leaves out a zero
	Optional Label = "optional" // one value with presence
	Repeated Label = "repeated"
	Map      Label = "map"
)

// IsCollection reports whether l is Repeated or Map.
func (l Label) IsCollection() bool { return l == Repeated || l == Map }

// Type is a message or an enum.
type Type struct {
	Form Form
	// Name is the preferred name. Package schema picks another if it is taken, or if the lock file has an older one.
	Name string
	// Node is the Go type. It is nil for a response that is empty, or that holds the result in its field "result".
	Node *shape.Node
	// Fields has a message's fields, a union's variants in the order of Node.Variants, or an enum's members in the order
	// of Node.Members.
	Fields []*Field
	// FromHeaders lists the fields of a request's struct that a header or a cookie fills. The message lacks them.
	FromHeaders []*shape.Property
}

// Field is a part of a [Type] that gets a number: a message's field, a union's variant or an enum's member.
type Field struct {
	// Name is the public name. The lock file finds the field by it, or by one of its Aliases.
	Name    string
	Aliases []string
	// Property is the struct's field or the parameter. It is nil in every other kind of message.
	Property *shape.Property
	Label    Label
	// Value describes the field's value, or each item of a list or a map. It is nil for an enum's member.
	*Value
	// Key is set for a map.
	Key *Value
	// Container is the Go type of a list or a map.
	Container *shape.Node
	// IsNullFlag marks an added field x_is_null. It comes right after its field x, and has the same Property.
	IsNullFlag bool
}

// IsMember reports whether f is an enum's member, and so has no Value.
func (f *Field) IsMember() bool { return f.Value == nil }

// HasDefault reports whether f is a struct's field or a parameter that has a default.
func (f *Field) HasDefault() bool { return !f.IsNullFlag && f.Property != nil && f.Property.HasDefault }

// Value is a Go type that travels as one protobuf value.
type Value struct {
	Kind Kind
	// Wrappers lists the Go wrappers round the value, the outermost first, and Node is the type within them.
	// For *binder.Optional[int], Wrappers has the pointer and the Optional, and Node is int.
	Wrappers []*shape.Node
	Node     *shape.Node
	// Type is set if Kind is Enum or Message.
	Type *Type
	// IsViaJSON says that reflection cannot get or set the value, as with a UUID or an interface. The codec converts it
	// to and from JSON, and that JSON to and from Kind.
	IsViaJSON bool
}

// isNullable reports whether null is one of v's values.
func (v *Value) isNullable() bool {
	return slices.ContainsFunc(v.Wrappers, held.HasNull) || v.Node.IsOpaque() && held.HasNull(v.Node)
}
