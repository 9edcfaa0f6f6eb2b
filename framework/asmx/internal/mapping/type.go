package mapping

import (
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// Kind is the form of a type in XML.
type Kind uint8

// The kinds.
const (
	Simple Kind = iota // text, of one of XML Schema's types
	Enum               // the name of a member
	Struct
	List
	Map   // a list of structs that each have a Key and a Value
	Union // one of several structs, told apart by xsi:type
	Any   // an interface, or a type that writes itself in an unknown way
)

// Type is a type as XML Schema sees it. It does not change once it is compiled.
type Type struct {
	Kind Kind
	// Name is the name that .NET would choose, such as "ArrayOfOrder". A Simple type has a built-in one, such as "int".
	Name string
	// Node is nil for a type that no Go type stands for, such as a map's entry.
	Node *shape.Node
	// Members are a Struct's, in their order. Those that it inherits from Base come first.
	Members []*Member
	// Base is the struct that a Struct extends, or nil.
	Base *Type
	// Item is the item of a List, or the entry of a Map.
	Item *Member
	// Variants are a Union's, in the order of Node.Variants.
	Variants []*Type

	// variantNames has the xsi:type of each variant.
	variantNames []string
	// fieldsByName has each name by which a request may give a Struct's field, both as declared and in lower case.
	fieldsByName map[string]*namedField
}

// namedField is a struct's field under one of its names.
type namedField struct {
	// member is nil for a field that XML lacks, such as one tagged xml:"-".
	member *Member
	// binderName is the name to give to the binder: the field's current name, or the alias that the caller used.
	binderName string
}

// IsValue reports whether t is a value type in C#, as an int or a DateTime is. .NET never leaves such a value out.
func (t *Type) IsValue() bool {
	if t.Kind == Simple {
		return t.Name != stringType && t.Name != bytesType
	}
	return t.Kind == Enum
}

// EnumNames returns the names of an Enum's members. It returns nil for any other kind.
func (t *Type) EnumNames() (names []string) {
	if t.Kind == Enum {
		for _, m := range t.Node.Members {
			names = append(names, m.Name)
		}
	}
	return names
}

// MapValue returns the member Value of a Map's entry.
func (t *Type) MapValue() *Member { return t.Item.Type.Members[1] }

// mapKey returns the member Key of a Map's entry.
func (t *Type) mapKey() *Member { return t.Item.Type.Members[0] }

// TextMember returns the member that is a Struct's text, or nil.
func (t *Type) TextMember() *Member {
	for _, m := range t.Members {
		if m.Place == InText {
			return m
		}
	}
	return nil
}

// MemberFor returns the member of a Struct that a request fills by the name, which may be an alias. It returns nil if
// there is none.
func (t *Type) MemberFor(name string) *Member {
	if field := t.fieldNamed(name); field != nil {
		return field.member
	}
	return nil
}

// fieldNamed prefers a match in the exact letter case. It returns nil for an unknown name.
func (t *Type) fieldNamed(name string) *namedField {
	if field := t.fieldsByName[name]; field != nil {
		return field
	}
	return t.fieldsByName[strings.ToLower(name)]
}

// CommonBase returns the closest struct that each of a Union's variants is or extends, or nil.
func (t *Type) CommonBase() *Type {
	for base := t.Variants[0]; base != nil && base.Kind == Struct; base = base.Base {
		isUnrelated := func(variant *Type) bool { return !variant.extends(base) }
		if !slices.ContainsFunc(t.Variants, isUnrelated) {
			return base
		}
	}
	return nil
}

// extends reports whether t is base, or inherits from it.
func (t *Type) extends(base *Type) bool {
	return t == base || t.Base != nil && t.Base.extends(base)
}

// WithMemberRenamed returns a copy of the struct t in which the members that match have another name.
func (t *Type) WithMemberRenamed(matches func(*Member) bool, name string) *Type {
	renamed := *t
	renamed.Members = slices.Clone(t.Members)
	for i, m := range t.Members {
		if matches(m) {
			renamed.Members[i] = new(*m)
			renamed.Members[i].Name = name
		}
	}
	return &renamed
}

// Reachable lists the roots and all the types that they are made of, each once, depth first.
func Reachable(roots ...*Type) []*Type {
	var all []*Type
	seen := map[*Type]bool{}
	var visit func(*Type)
	visit = func(t *Type) {
		if t == nil || seen[t] {
			return
		}
		seen[t] = true
		all = append(all, t)
		visit(t.Base)
		for _, m := range t.Members {
			visit(m.Element().Type)
		}
		if t.Item != nil {
			visit(t.Item.Type)
		}
		for _, variant := range t.Variants {
			visit(variant)
		}
	}
	for _, root := range roots {
		visit(root)
	}
	return all
}

// Slot is a Go type that holds a Type, perhaps within pointers, Optionals and nullable wrappers.
type Slot struct {
	Type *Type
	// wrappers lists the nodes around Type.Node, the outermost first.
	wrappers []*shape.Node
	// isNullable says that the Go value may be null.
	isNullable bool
	// mayBeAbsent says that one wrapper is a binder.Optional, which tells an absent value from a null one.
	mayBeAbsent bool
}

// declared returns the node of the Go type as it was declared, with its wrappers.
func (s *Slot) declared() *shape.Node {
	if len(s.wrappers) > 0 {
		return s.wrappers[0]
	}
	return s.Type.Node
}

// Place is where a member stands within its struct's element.
type Place uint8

// The places. The basic mapping has only InElement.
const (
	InElement   Place = iota
	InAttribute       // xml:",attr"
	InText            // xml:",chardata"
	Repeated          // a list with an xml name: each item is an element of the struct itself
)

// Member is a field, a parameter, a result or the item of a list.
type Member struct {
	*Slot
	Name  string
	Place Place
	// Field is nil unless the member is a field or a parameter.
	Field *shape.Property
	// IsOptional says that the member may be left out: it is minOccurs="0" in the WSDL.
	IsOptional bool
	// IsNillable says that the member's null is written, with xsi:nil. Otherwise a null is left out.
	IsNillable bool

	// omitsEmpty and omitsZero say that the tag options omitempty and omitzero apply to the member in XML.
	omitsEmpty, omitsZero bool
}

// Element returns a member that is an element. As in .NET, its null is left out, unless its type is a value type.
func Element(name string, s *Slot) *Member {
	isValue := s.Type.IsValue()
	return &Member{
		Slot:       s,
		Name:       name,
		IsOptional: !isValue || s.mayBeAbsent,
		IsNillable: isValue && s.isNullable || s.mayBeAbsent,
	}
}

// listItem returns the member that is each item of a list.
func listItem(name string, s *Slot) *Member {
	return &Member{Slot: s, Name: name, IsNillable: !s.Type.IsValue() || s.isNullable}
}

// Element returns the member that describes each of m's elements: the item of a Repeated member, and otherwise m itself.
func (m *Member) Element() *Member {
	if m.Place == Repeated {
		return m.Type.Item
	}
	return m
}

// MayBeMissing reports whether a reply may lack the member. It differs from IsOptional only for a member with a default:
// that lets a request leave the member out, but a reply still has it.
func (m *Member) MayBeMissing() bool {
	if !m.hasDefault() {
		return m.IsOptional
	}
	omitsNull := !m.Type.IsValue() || m.isNullable && !m.IsNillable
	return omitsNull || m.mayBeAbsent || m.mayBeOmitted()
}

func (m *Member) hasDefault() bool { return m.Field != nil && m.Field.HasDefault }

// mayBeOmitted reports whether a tag, or a nil embedded pointer, can leave a field out.
func (m *Member) mayBeOmitted() bool {
	return m.omitsEmpty || m.omitsZero || m.Field.IsBehindPointer()
}
