package layout

import (
	"reflect"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// Builder lays out the types of one method. The zero Builder is ready for use. It is not safe for concurrent use.
type Builder struct {
	// Unsupported is the first Go type met that protobuf cannot carry, or nil. If it is set, the method is not served.
	Unsupported reflect.Type

	types map[typeKey]*Type
}

// typeKey has the form too, since one Go type may be both a message and the nullable wrapper round that message.
type typeKey struct {
	node *shape.Node
	form Form
}

// Request returns the message of a method's parameters. Each has presence, so that the binder can tell a missing
// parameter from a zero one.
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

// Response returns the value that is sent for a result, which is nil if the method has none. A response must be a
// message, so a result that is not a struct becomes the field "result" of a message with the given name.
func (b *Builder) Response(name string, result *shape.Node) *Value {
	holder := &Type{Form: StructForm, Name: name}
	if result != nil {
		if v := b.value(result); v.Node.Kind == shape.Struct {
			return v
		}
		holder.Fields = []*Field{b.field("result", result, false)}
	}
	return &Value{Kind: Message, Type: holder}
}

// addFields lays out the fields of a struct. Only a request takes fields from headers and cookies: in a reply, the same
// fields are ordinary ones.
func (b *Builder) addFields(t *Type, isRequest bool) {
	for _, p := range t.Node.AllFields() {
		if isRequest && p.HasOwnSource() {
			t.FromHeaders = append(t.FromHeaders, p)
			continue
		}
		f := b.field(p.Name, p.Node, p.HasDefault)
		f.Property, f.Aliases = p, p.Aliases
		t.Fields = append(t.Fields, f)
		if needsNullFlag(f) {
			t.Fields = append(t.Fields, nullFlagOf(f))
		}
	}
}

// needsNullFlag reports whether null and absent mean different things for a struct's field. For most fields they do not,
// and null is sent by leaving the field out.
func needsNullFlag(f *Field) bool {
	n := f.Property.Node.Deref()
	switch {
	case n.Kind == shape.Optional:
		return true
	case n.Look().HasAbsent && f.Kind != Any: // a google.protobuf.Value has a null of its own
		return true
	}
	return f.HasDefault() && f.isNullable() // absent means the default
}

func nullFlagOf(f *Field) *Field {
	const suffix = "_is_null"
	flag := &Field{
		Name:       f.Name + suffix,
		Property:   f.Property,
		Label:      Single,
		Value:      &Value{Kind: Bool},
		IsNullFlag: true,
	}
	for _, alias := range f.Aliases {
		flag.Aliases = append(flag.Aliases, alias+suffix)
	}
	return flag
}

// field lays out one field of a message. A repeated field has no presence, so a list or a map that needs presence, for
// its default or its Go wrapper, becomes a wrapper message.
func (b *Builder) field(name string, n *shape.Node, hasDefault bool) *Field {
	isCollection := n.Kind == shape.Map || n.Kind == shape.List && !isNamedBytes(n)
	if isCollection && !hasDefault {
		return b.collection(name, n)
	}
	f := &Field{Name: name, Label: Single, Value: b.value(n)}
	if hasDefault || len(f.Wrappers) > 0 || f.Node.IsOpaque() {
		f.Label = Optional
	}
	return f
}

// collection lays out a list as a repeated field, and a map as a map field.
func (b *Builder) collection(name string, n *shape.Node) *Field {
	b.checkSupported(n)
	f := &Field{Name: name, Label: Repeated, Value: b.item(n.Elem), Container: n}
	if n.Kind == shape.Map {
		f.Label, f.Key = Map, keyOf(n.Key)
	}
	return f
}

// keyOf lays out a map's key. One that is neither an integer nor a string becomes the string that JSON has for it.
func keyOf(n *shape.Node) *Value {
	if n.Kind == shape.Int || n.Kind == shape.Uint || n.Kind == shape.String {
		return &Value{Kind: kindOf(n), Node: n}
	}
	return &Value{Kind: String, Node: n, IsViaJSON: true}
}

// item lays out an item of a list or a map. An item cannot be left out, so one that may be null goes into a wrapper
// message, which is empty for null.
func (b *Builder) item(n *shape.Node) *Value {
	v := b.value(n)
	hasOwnNull := v.Kind == Any && len(v.Wrappers) == 0
	if hasOwnNull || !v.isNullable() {
		return v
	}
	wrapper := b.define(n, NullableForm, func(t *Type) {
		t.Fields = []*Field{{Name: "value", Label: Optional, Value: v}}
	})
	return &Value{Kind: Message, Node: n, Type: wrapper}
}

// value lays out a Go type as one protobuf value. A list or a map that comes here gets a wrapper message.
func (b *Builder) value(declared *shape.Node) *Value {
	wrappers, n := unwrap(declared)
	b.checkSupported(n)
	v := &Value{Kind: kindOf(n), Wrappers: wrappers, Node: n}
	v.IsViaJSON = n.IsOpaque() || n.Kind == shape.Number || v.Kind == Any
	if v.Kind == Bytes {
		return v
	}
	switch n.Kind {
	case shape.Struct:
		isRequest := n == n.Model().Input(n.Type)
		v.Type = b.define(n, StructForm, func(t *Type) { b.addFields(t, isRequest) })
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

// unwrap returns the Go wrappers that n consists of, the outermost first, and the type within them.
func unwrap(n *shape.Node) (wrappers []*shape.Node, inner *shape.Node) {
	for held.By(n) != nil && len(wrappers) < held.MaxWrappers {
		wrappers = append(wrappers, n)
		n = held.By(n)
	}
	return wrappers, n
}

// checkSupported records a type that cannot be sent, such as a channel. Registration refuses most of those, but accepts
// one within a struct that has its own UnmarshalJSON.
func (b *Builder) checkSupported(n *shape.Node) {
	isSupported := n.Flaw == "" && n.Kind != shape.Unsupported && n.Kind != shape.File
	if !isSupported && b.Unsupported == nil {
		b.Unsupported = n.Type
	}
}

// define returns the Type of n in a form. The first time, it makes one and has addParts fill it.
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

// addMembers lays out an enum. A member's other spellings become its aliases. They include its Go value, so a member
// keeps its number if only its name changes.
func addMembers(t *Type) {
	for _, m := range t.Node.Members {
		t.Fields = append(t.Fields, &Field{Name: m.Name, Aliases: m.Spellings[1:]})
	}
}
