// Package mapping gives Go types the XML that .NET's XmlSerializer gives their C# twins.
//
// A [Mapper] compiles nodes of the type model into a graph of [Type], once. Replies are written from that graph,
// envelopes are read by it, and the WSDL describes it, so the three cannot disagree.
package mapping

import (
	"reflect"
	"slices"
	"sync"

	"github.com/structrpc/structrpc/framework/internal/held"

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
	Any   // anything: an interface, or a type of unknown look that writes itself
)

// Type is a type as XML Schema sees it.
type Type struct {
	Kind Kind
	// Name is a built-in type's for Simple, and else the one that .NET would choose.
	Name string
	// Node is nil for a type that no Go type stands for, such as a map's entry.
	Node *shape.Node
	// Members are a Struct's, in their order. If it has a Base, they begin with those of that.
	Members []*Member
	Base    *Type
	// Item is a List's or a Map's.
	Item *Member
	// Variants are a Union's, in the order of Node.Variants.
	Variants []*Type

	// variantNames has the xsi:type of each variant.
	variantNames []string
	// spellings has each name by which a request may give a member, as declared and in lower case.
	spellings map[string]*spelling
}

// IsValue reports whether t's twin in C# is a value type, which is never left out.
func (t *Type) IsValue() bool {
	return t.Kind == Enum || t.Kind == Simple && t.Name != stringType && t.Name != bytesType
}

// EnumNames returns the names of an Enum's members.
func (t *Type) EnumNames() (names []string) {
	if t.Kind == Enum {
		for _, m := range t.Node.Members {
			names = append(names, m.Name)
		}
	}
	return names
}

// Slot is a Go type that holds a Type, perhaps within pointers, Optionals and nullable wrappers.
type Slot struct {
	Type *Type
	// wrappers leads from the declared node to Type.Node, which it does not include.
	wrappers []*shape.Node
	// isNullable says that the Go value may be null, and mayBeAbsent that it can tell absent from that.
	isNullable, mayBeAbsent bool
}

func (s *Slot) declared() *shape.Node {
	if len(s.wrappers) > 0 {
		return s.wrappers[0]
	}
	return s.Type.Node
}

// Mapper is safe for concurrent use.
type Mapper struct {
	// isExact is false for the mapping that a mount has without SOAP. That keeps the names, the omissions and the
	// spelling of numbers of ordinary replies, and reads no xml tags.
	isExact bool

	mu    sync.RWMutex
	slots map[*shape.Node]*Slot
}

// New returns a mapper that follows .NET in everything if isExact, and else only in the names of types.
func New(isExact bool) *Mapper { return &Mapper{isExact: isExact, slots: map[*shape.Node]*Slot{}} }

// Input maps a node of requests.
func (m *Mapper) Input(n *shape.Node) *Slot { return m.compile(n, true) }

// Output maps a node of replies.
func (m *Mapper) Output(n *shape.Node) *Slot { return m.compile(n, false) }

func (m *Mapper) compile(n *shape.Node, isInput bool) *Slot {
	m.mu.RLock()
	known := m.slots[n]
	m.mu.RUnlock()
	if known != nil {
		return known
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return compiler{m, isInput}.slot(n)
}

// compiler maps the nodes of one direction, while the mapper is locked.
type compiler struct {
	*Mapper
	isInput bool
}

func (c compiler) slot(n *shape.Node) *Slot {
	if known := c.slots[n]; known != nil {
		return known
	}
	s, base := &Slot{}, n
	for c.wrapped(base) != nil && len(s.wrappers) < held.MaxWrappers {
		s.mayBeAbsent = s.mayBeAbsent || base.Kind == shape.Optional
		s.wrappers, base = append(s.wrappers, base), c.wrapped(base)
	}
	s.isNullable = slices.ContainsFunc(s.wrappers, held.HasNull) || base.IsOpaque() && c.isExact && held.HasNull(base)
	if base != n && c.wrapped(base) == nil {
		isInput := c.isInput && base != base.Model().Output(base.Type)
		s.Type = compiler{c.Mapper, isInput}.slot(base).Type
		c.slots[n] = s
		return s
	}
	s.Type = &Type{Kind: c.kindOf(base), Name: c.nameOf(base, nil), Node: base}
	c.slots[n] = s // before its parts, so that recursive types end
	c.addParts(s.Type)
	return s
}

// wrapped returns what n holds if it is a wrapper. A type that writes itself is one only under SOAP.
func (m *Mapper) wrapped(n *shape.Node) *shape.Node {
	if n.IsOpaque() && (!m.isExact || m.formatName(n) != "") {
		return nil
	}
	return held.By(n)
}

func (m *Mapper) kindOf(n *shape.Node) Kind {
	switch {
	case m.simpleName(n) != "":
		return Simple
	case n.Kind == shape.Enum:
		return Enum
	case n.Kind == shape.Struct:
		return Struct
	case n.Kind == shape.List:
		return List
	case n.Kind == shape.Map:
		return Map
	case n.Kind == shape.OneOf:
		return Union
	}
	return Any
}

func (c compiler) addParts(t *Type) {
	switch t.Kind {
	case Struct:
		c.addMembers(t)
	case List:
		t.Item = item(c.nameOf(t.Node.Elem, nil), c.slot(t.Node.Elem))
	case Map:
		key, value := Element("Key", c.slot(t.Node.Key)), Element("Value", c.slot(t.Node.Elem))
		entry := &Type{Kind: Struct, Name: c.entryName(t.Node, nil), Members: []*Member{key, value}}
		t.Item = &Member{Name: entry.Name, Slot: &Slot{Type: entry}}
	case Union:
		for _, v := range t.Node.Variants {
			t.Variants = append(t.Variants, c.slot(v.Node).Type)
			t.variantNames = append(t.variantNames, c.ownName(v.Node.Deref()))
		}
	default:
	}
}

// baseOf returns the struct that n embeds before all else, which is how Go spells a base class.
func (c compiler) baseOf(n *shape.Node) *Type {
	if n.Type.Name() == "" || n.Type.NumField() == 0 {
		return nil
	}
	first := n.Type.Field(0)
	isFlattened := !slices.ContainsFunc(n.Fields, func(f *shape.Property) bool { return slices.Equal(f.Index, first.Index) })
	if !first.Anonymous || first.Type.Kind() != reflect.Struct || !isFlattened {
		return nil
	}
	base := n.Model().Output(first.Type)
	if c.isInput {
		base = n.Model().Input(first.Type)
	}
	inherited := 0
	for inherited < len(n.Fields) && n.Fields[inherited].Index[0] == 0 {
		inherited++
	}
	hasText := slices.ContainsFunc(base.Fields, func(f *shape.Property) bool { return f.XML.Has("chardata") || f.XML.Has("cdata") })
	hasHiddenField := len(base.Fields) != inherited
	if base.Kind != shape.Struct || base.Rest != nil || hasText || hasHiddenField { // XML Schema could not extend it
		return nil
	}
	return c.slot(base).Type
}

// CommonBase returns the closest struct that each of a union's variants is or extends, or nil.
func (t *Type) CommonBase() *Type {
	for base := t.Variants[0]; base != nil && base.Kind == Struct; base = base.Base {
		if !slices.ContainsFunc(t.Variants, func(v *Type) bool { return !v.extends(base) }) {
			return base
		}
	}
	return nil
}

func (t *Type) extends(base *Type) bool { return t == base || t.Base != nil && t.Base.extends(base) }
