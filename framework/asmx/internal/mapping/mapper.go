package mapping

import (
	"reflect"
	"slices"
	"sync"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// Mapper compiles types for one of the two mappings, and writes their values. It is safe for concurrent use.
type Mapper struct {
	// isSOAP chooses the SOAP mapping over the basic one. The package comment compares the two.
	isSOAP bool

	mu    sync.RWMutex
	slots map[*shape.Node]*Slot
}

// New returns a mapper for the SOAP mapping, or else for the basic one.
func New(isSOAP bool) *Mapper { return &Mapper{isSOAP: isSOAP, slots: map[*shape.Node]*Slot{}} }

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

// compiler maps the nodes of requests, or those of replies, while the mapper is locked.
type compiler struct {
	*Mapper
	isInput bool
}

// slot compiles n, unless that has been done.
func (c compiler) slot(n *shape.Node) *Slot {
	if known := c.slots[n]; known != nil {
		return known
	}
	s := &Slot{}
	inner := n
	for c.wrapped(inner) != nil && len(s.wrappers) < held.MaxWrappers {
		s.mayBeAbsent = s.mayBeAbsent || inner.Kind == shape.Optional
		s.wrappers = append(s.wrappers, inner)
		inner = c.wrapped(inner)
	}
	writesOwnNull := c.isSOAP && inner.IsOpaque() && held.HasNull(inner)
	s.isNullable = writesOwnNull || slices.ContainsFunc(s.wrappers, held.HasNull)

	wrapsItself := c.wrapped(inner) != nil // the loop ended at MaxWrappers
	if inner != n && !wrapsItself {
		// Share the Type of what is wrapped. A type that only reads itself wraps its own node of replies.
		isInput := c.isInput && inner != inner.Model().Output(inner.Type)
		s.Type = compiler{c.Mapper, isInput}.slot(inner).Type
		c.slots[n] = s
		return s
	}
	s.Type = &Type{Kind: c.kindOf(inner), Name: c.nameOf(inner, nil), Node: inner}
	c.slots[n] = s // before its parts, so that recursive types end
	c.addParts(s.Type)
	return s
}

// wrapped returns what n holds if n is a wrapper, and otherwise nil. Only the SOAP mapping looks into a type that writes
// itself, such as a nullable string, and it does not if .NET has a type for n's format.
func (m *Mapper) wrapped(n *shape.Node) *shape.Node {
	if n.IsOpaque() && (!m.isSOAP || m.formatName(n) != "") {
		return nil
	}
	return held.By(n)
}

// kindOf takes a node that is no wrapper.
func (m *Mapper) kindOf(n *shape.Node) Kind {
	if m.simpleName(n) != "" {
		return Simple
	}
	switch n.Kind {
	case shape.Enum:
		return Enum
	case shape.Struct:
		return Struct
	case shape.List:
		return List
	case shape.Map:
		return Map
	case shape.OneOf:
		return Union
	default:
		return Any
	}
}

// addParts compiles the members, the item or the variants of t.
func (c compiler) addParts(t *Type) {
	switch t.Kind {
	case Struct:
		if c.isSOAP {
			c.addSOAPMembers(t)
			t.Base = c.baseOf(t.Node)
		} else {
			c.addBasicMembers(t)
		}
	case List:
		t.Item = listItem(c.nameOf(t.Node.Elem, nil), c.slot(t.Node.Elem))
	case Map:
		key := Element("Key", c.slot(t.Node.Key))
		value := Element("Value", c.slot(t.Node.Elem))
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

// baseOf returns the struct that n embeds as its first field, which stands for a C# base class. It returns nil if there
// is none, or if XML Schema could not describe n as an extension of it.
func (c compiler) baseOf(n *shape.Node) *Type {
	if n.Type.Name() == "" {
		return nil
	}
	embedded := firstEmbedded(n.Type)
	// An embedded struct that has a json name is an ordinary field.
	isFirstField := func(f *shape.Property) bool { return slices.Equal(f.Index, []int{0}) }
	if embedded == nil || slices.ContainsFunc(n.Fields, isFirstField) {
		return nil
	}
	base := n.Model().Output(embedded)
	if c.isInput {
		base = n.Model().Input(embedded)
	}
	inherited := 0
	for inherited < len(n.Fields) && n.Fields[inherited].Index[0] == 0 {
		inherited++
	}
	hasShadowedField := inherited != len(base.Fields)
	if hasShadowedField || !canBeExtended(base) {
		return nil
	}
	return c.slot(base).Type
}

// firstEmbedded returns the type of the struct t's first field if that is an embedded struct, and otherwise nil.
func firstEmbedded(t reflect.Type) reflect.Type {
	if t.NumField() == 0 {
		return nil
	}
	if first := t.Field(0); first.Anonymous && first.Type.Kind() == reflect.Struct {
		return first.Type
	}
	return nil
}

// canBeExtended reports whether n is a struct with a fixed set of members and no text of its own.
func canBeExtended(n *shape.Node) bool {
	return n.Kind == shape.Struct && n.Rest == nil && !slices.ContainsFunc(n.Fields, isTaggedAsText)
}
