package mapping

import (
	"cmp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// This file compiles a struct's fields into members.

// typeHint is the member in which script callers name an object's class. It is not data, so XML leaves it out.
const typeHint = "__type"

// addBasicMembers gives each field the name and the omissions that it has in JSON.
func (c compiler) addBasicMembers(t *Type) {
	for _, f := range t.Node.AllFields() {
		if f.Name == "" || f.Name == typeHint {
			continue
		}
		t.Members = append(t.Members, &Member{
			Slot:       c.slot(f.Node),
			Name:       f.Name,
			Field:      f,
			omitsEmpty: f.OmitsEmpty,
			omitsZero:  f.OmitsZero,
		})
	}
}

// addSOAPMembers follows the fields' xml tags, and indexes their names for the [Reader].
func (c compiler) addSOAPMembers(t *Type) {
	t.fieldsByName = map[string]*namedField{}
	for _, f := range t.Node.AllFields() {
		switch {
		case f.Name == "": // only a header or a cookie fills it
		case f.Name == typeHint, f.XML.IsHidden:
			t.addNames(f, nil)
		default:
			m := c.soapMember(f)
			t.Members = append(t.Members, m)
			t.addNames(f, m)
		}
	}
}

// addNames indexes a field under its XML name, its JSON name and its aliases. m is nil if XML lacks the field.
//
// Where fields share a name, a member's exact XML name wins, and after that the earlier field. To the binder an XML name is
// an alias, so it is passed on as the JSON name: the caller has not used a former name.
func (t *Type) addNames(f *shape.Property, m *Member) {
	addIfFree := func(name string, field *namedField) {
		for _, key := range []string{name, strings.ToLower(name)} {
			if t.fieldsByName[key] == nil {
				t.fieldsByName[key] = field
			}
		}
	}
	current := &namedField{member: m, binderName: f.Name}
	if m != nil {
		t.fieldsByName[m.Name] = current
		addIfFree(m.Name, current)
	}
	addIfFree(EncodeName(f.Name), current)
	for _, alias := range f.Aliases {
		addIfFree(EncodeName(alias), &namedField{member: m, binderName: alias})
	}
}

func (c compiler) soapMember(f *shape.Property) *Member {
	path := f.XML.Path // the names in xml:"Name" or xml:"Wrapper>Item"
	name := f.Name
	if len(path) > 0 {
		name = cmp.Or(path[0], name)
	}
	m := Element(EncodeName(name), c.slot(f.Node))
	m.Field = f
	m.Place = placeOf(f, m.Type)
	m.applyOmissions()
	if m.Place == Repeated || m.Type.Kind == List && len(path) == 2 {
		m.Slot = c.withItemName(m, EncodeName(path[len(path)-1]))
	}
	return m
}

// placeOf follows the xml tag where the type allows it: only text can be an attribute, for one.
func placeOf(f *shape.Property, t *Type) Place {
	isText := t.Kind == Simple || t.Kind == Enum
	switch {
	case isText && f.XML.Has("attr"):
		return InAttribute
	case isText && isTaggedAsText(f):
		return InText
	case t.Kind == List && len(f.XML.Path) == 1:
		return Repeated
	}
	return InElement
}

func isTaggedAsText(f *shape.Property) bool { return f.XML.Has("chardata") || f.XML.Has("cdata") }

// applyOmissions works out when a field is left out.
//
// The xml tag's omitempty always applies. The json tag's omitempty and omitzero do not apply to a value type, because
// callers' schemas require such an element. The exception is an enum whose zero has no name, and so cannot be written.
func (m *Member) applyOmissions() {
	switch {
	case m.Field.XML.Has("omitempty"):
		m.omitsEmpty, m.omitsZero = true, true
		m.IsNillable = m.mayBeAbsent
	case !m.Type.IsValue() || m.hasNamelessZero():
		m.omitsEmpty, m.omitsZero = m.Field.OmitsEmpty, m.Field.OmitsZero
	}
	if m.mayBeOmitted() || m.Field.HasDefault {
		m.IsOptional = true
	}
	if m.Place != InElement { // only an element can have xsi:nil
		m.IsOptional = m.IsOptional || m.isNullable
		m.IsNillable = false
	}
}

// hasNamelessZero reports whether m's zero value is an enum's value that is none of its members.
func (m *Member) hasNamelessZero() bool {
	if m.Type.Kind != Enum || m.isNullable {
		return false
	}
	return !slices.ContainsFunc(m.Type.Node.Members, func(member shape.Member) bool { return member.Value.IsZero() })
}

// withItemName returns a copy of the slot of the list m, whose items have the given name. It must be a copy, because
// other members of the same Go type share the original.
func (c compiler) withItemName(m *Member, name string) *Slot {
	list := *m.Type
	list.Item = listItem(name, c.slot(list.Node.Elem))
	if m.Place == Repeated {
		list.Item.IsNillable = list.Item.isNullable
	}
	slot := *m.Slot
	slot.Type = &list
	return &slot
}
