package mapping

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// Place is where a member stands within its struct's element.
type Place uint8

// The places.
const (
	InElement   Place = iota
	InAttribute       // xml:",attr"
	InText            // xml:",chardata"
	Repeated          // a list with an xml name: each item is an element of the struct itself
)

// typeHint is the member in which script callers name an object's class. It is no data, so XML lacks it.
const typeHint = "__type"

// Member is a field, a parameter, a result or the item of a list.
type Member struct {
	*Slot
	Name  string
	Place Place
	// Field is nil unless the member is a field or a parameter.
	Field *shape.Property
	// IsOptional says that the member may be left out, and IsNillable that its null is written with xsi:nil.
	IsOptional, IsNillable bool

	// omitsEmpty and omitsZero are the options omitempty and omitzero, as far as they count.
	omitsEmpty, omitsZero bool
}

// Element returns a member that is no field. As in .NET, a null is left out unless the type is a value type.
func Element(name string, s *Slot) *Member {
	isValue := s.Type.IsValue()
	return &Member{Slot: s, Name: name, IsOptional: !isValue || s.mayBeAbsent, IsNillable: isValue && s.isNullable || s.mayBeAbsent}
}

func item(name string, s *Slot) *Member {
	return &Member{Slot: s, Name: name, IsNillable: !s.Type.IsValue() || s.isNullable}
}

// spelling is one name of a member.
type spelling struct {
	// member is nil for a field that XML lacks.
	member *Member
	// public is the name by which the binder knows it: the current one, or an alias.
	public string
}

func (c compiler) addMembers(t *Type) {
	t.spellings = map[string]*spelling{}
	for _, f := range t.Node.AllFields() {
		switch {
		case f.Name == "":
		case f.Name == typeHint, c.isExact && f.XML.IsHidden:
			t.addSpellings(f, nil)
		case c.isExact:
			t.Members = append(t.Members, c.exactMember(f))
			t.addSpellings(f, t.Members[len(t.Members)-1])
		default:
			t.Members = append(t.Members, &Member{Slot: c.slot(f.Node), Name: f.Name, Field: f, omitsEmpty: f.OmitsEmpty, omitsZero: f.OmitsZero})
		}
	}
	if c.isExact {
		t.Base = c.baseOf(t.Node)
	}
}

// addSpellings lets the xml name count as the current one, although to the binder it is an alias.
func (t *Type) addSpellings(f *shape.Property, m *Member) {
	add := func(name string, s *spelling) {
		for _, known := range []string{name, strings.ToLower(name)} {
			t.spellings[known] = cmp.Or(t.spellings[known], s)
		}
	}
	current := &spelling{m, f.Name}
	if m != nil {
		t.spellings[m.Name] = current
		add(m.Name, current)
	}
	add(EncodeName(f.Name), current)
	for _, alias := range f.Aliases {
		add(EncodeName(alias), &spelling{m, alias})
	}
}

func (c compiler) exactMember(f *shape.Property) *Member {
	name := f.Name
	if len(f.XML.Path) > 0 {
		name = cmp.Or(f.XML.Path[0], name)
	}
	m := Element(EncodeName(name), c.slot(f.Node))
	m.Field, m.Place = f, placeOf(f, m.Type)
	c.applyOmissions(m)
	if m.Type.Kind == List && (m.Place == Repeated || len(f.XML.Path) == 2) {
		m.Slot = c.withItemName(m, EncodeName(f.XML.Path[len(f.XML.Path)-1]))
	}
	return m
}

func placeOf(f *shape.Property, t *Type) Place {
	isText := t.Kind == Simple || t.Kind == Enum
	switch {
	case isText && f.XML.Has("attr"):
		return InAttribute
	case isText && (f.XML.Has("chardata") || f.XML.Has("cdata")):
		return InText
	case t.Kind == List && len(f.XML.Path) == 1:
		return Repeated
	}
	return InElement
}

// applyOmissions lets the json tag leave out only what callers' schemas allow to be missing, and an enum whose zero has
// no name. A value type is left out by the xml tag alone.
func (compiler) applyOmissions(m *Member) {
	f, t := m.Field, m.Type
	isNamelessZero := t.Kind == Enum && !m.isNullable &&
		!slices.ContainsFunc(t.Node.Members, func(member shape.Member) bool { return member.Value.IsZero() })
	switch {
	case f.XML.Has("omitempty"):
		m.omitsEmpty, m.omitsZero = true, true
		m.IsNillable = m.mayBeAbsent
	case !t.IsValue() || isNamelessZero:
		m.omitsEmpty, m.omitsZero = f.OmitsEmpty, f.OmitsZero
	}
	m.IsOptional = m.IsOptional || m.omitsEmpty || m.omitsZero || f.HasDefault || f.IsBehindPointer()
	if m.Place != InElement {
		m.IsOptional, m.IsNillable = m.IsOptional || m.isNullable, false
	}
}

// withItemName returns m's slot with a list type of its own, whose items have the given name.
func (c compiler) withItemName(m *Member, name string) *Slot {
	list, slot := *m.Type, *m.Slot
	list.Item, slot.Type = item(name, c.slot(list.Node.Elem)), &list
	if m.Place == Repeated {
		list.Item.IsNillable = list.Item.isNullable
	}
	return &slot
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

// Flaws says where t is not in XML what its author may expect.
func (t *Type) Flaws() (flaws []string) {
	if t.Kind == Any && t.Node.Type.Kind() == reflect.Struct {
		flaws = append(flaws, fmt.Sprintf("%s reads or writes itself in an unknown way, so it has no type in the WSDL: "+
			"declare it with shape.WireType", t.Node.Type))
	}
	for _, m := range t.Members {
		if flaw := m.flaw(); flaw != "" {
			flaws = append(flaws, flaw)
		}
	}
	return flaws
}

// flaw says why a member is not where its xml tag wants it, or is empty.
func (m *Member) flaw() string {
	if m.Field == nil {
		return ""
	}
	tag := m.Field.XML
	for _, option := range tag.Options {
		isPlaced := m.Place == InAttribute || m.Place == InText
		if option != "omitempty" && option != "" && (!isPlaced || option == "any") {
			return fmt.Sprintf("%s is a plain element: the xml option %s is not served for its type", m.Field, option)
		}
	}
	if len(tag.Path) > 2 || len(tag.Path) == 2 && m.Type.Kind != List {
		return fmt.Sprintf("%s is the element %s: only a list takes Wrapper>Item, so declare a struct for each level", m.Field, m.Name)
	}
	return ""
}

// Walk calls visit once for t and for each type that it is made of, if seen lacks them, and adds them to seen.
func (t *Type) Walk(seen map[*Type]bool, visit func(*Type)) {
	if t == nil || seen[t] {
		return
	}
	seen[t] = true
	visit(t)
	t.Base.Walk(seen, visit)
	for _, m := range t.Members {
		m.Element().Type.Walk(seen, visit)
	}
	if t.Item != nil {
		t.Item.Type.Walk(seen, visit)
	}
	for _, variant := range t.Variants {
		variant.Walk(seen, visit)
	}
}

// Element returns the item of a Repeated member, and any other itself.
func (m *Member) Element() *Member {
	if m.Place == Repeated {
		return m.Type.Item
	}
	return m
}
