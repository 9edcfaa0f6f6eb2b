package mapping

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/asmx/internal/envelope"
)

// Reader hands the elements of a message to the binder, which converts and checks them. It goes by the types, so it
// knows a list from a struct, and which attribute or text is which field.
type Reader struct {
	*envelope.Decoder
	// Namespace is that of the elements. One that has another, or none, is skipped, as in ASP.NET.
	Namespace string
	// isInOpaque says that the open element lies within a type that reads itself, which gets it as JSON.
	isInOpaque bool
}

const instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"

// instanceAttribute returns xsi:nil or xsi:type. Hand-written callers often leave the prefix undeclared.
func instanceAttribute(start xml.StartElement, local string) string {
	for _, a := range start.Attr {
		if a.Name.Local == local && (a.Name.Space == instanceNamespace || a.Name.Space == "xsi") {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func isNil(start xml.StartElement) bool {
	nilAttribute := instanceAttribute(start, "nil")
	return nilAttribute == "true" || nilAttribute == "1"
}

// typeName returns xsi:type without its prefix.
func typeName(start xml.StartElement) string {
	name := instanceAttribute(start, "type")
	return name[strings.IndexByte(name, ':')+1:]
}

// child opens the next child that is in the namespace. If text is not nil, the text on the way is added to it.
func (r Reader) child(text *strings.Builder) (xml.StartElement, bool) {
	for {
		start, ok := r.Child()
		if text != nil {
			text.WriteString(r.Passed())
		}
		if !ok || start.Name.Space == r.Namespace {
			return start, ok
		}
		r.Skip()
	}
}

// Members reads the open element as the struct t. Of a member that is given twice the first counts, as in ASP.NET.
func (r Reader) Members(to *binder.Values, t *Type, start xml.StartElement) {
	r.attributes(to, t, start)
	var text *strings.Builder
	inText := slices.IndexFunc(t.Members, func(m *Member) bool { return m.Place == InText })
	if inText >= 0 {
		text = new(strings.Builder)
	}
	seen := make([]*spelling, 0, 16)
	var lists map[*spelling]*binder.Values
	for child, ok := r.child(text); ok; child, ok = r.child(text) {
		switch s := t.lookup(child.Name.Local); {
		case s == nil && t.Node.Rest != nil:
			r.untyped(to, child.Name.Local, child)
		case s == nil:
			to.Null(child.Name.Local) // which Strict refuses
			r.Skip()
		case s.member == nil, slices.Contains(seen, s):
			r.Skip()
		case s.member.Place == Repeated:
			lists = withList(lists, to, s)
			r.within(s.member).Element(lists[s], "", s.member.Type.Item, child)
		case s.member.Field == t.Node.Rest:
			r.rest(to, s.member)
		default:
			seen = append(seen, s)
			r.Element(to, s.public, s.member, child)
		}
	}
	if inText >= 0 && text.Len() > 0 {
		r.simple(to, t.Members[inText].Field.Name, t.Members[inText], text.String())
	}
}

// withList makes sure that lists has the list for a repeated member, whose items need not be neighbours.
func withList(lists map[*spelling]*binder.Values, to *binder.Values, s *spelling) map[*spelling]*binder.Values {
	if lists == nil {
		lists = map[*spelling]*binder.Values{}
	}
	if lists[s] == nil {
		lists[s] = new(to.List(s.public))
	}
	return lists
}

func (t *Type) lookup(name string) *spelling {
	if s := t.spellings[name]; s != nil {
		return s
	}
	return t.spellings[strings.ToLower(name)]
}

// attributes passes over those that are no member, such as the id and href that PHP adds.
func (r Reader) attributes(to *binder.Values, t *Type, start xml.StartElement) {
	for _, a := range start.Attr {
		if s := t.lookup(a.Name.Local); a.Name.Space == "" && s != nil && s.member != nil && s.member.Place == InAttribute {
			r.simple(to, s.public, s.member, a.Value)
		}
	}
}

// rest reads the field for unknown members, which the binder wants among the known ones.
func (r Reader) rest(to *binder.Values, m *Member) {
	if m.Type.Kind == Map {
		r.entries(to, m.Type)
		return
	}
	r.within(m).untypedMembers(to)
}

func (r Reader) within(m *Member) Reader {
	r.isInOpaque = r.isInOpaque || slices.ContainsFunc(m.wrappers, (*shape.Node).IsOpaque) || m.Type.Kind == Any && m.Type.Node.IsOpaque()
	return r
}

// Element reads the open element as the member m, and adds it under the given name.
func (r Reader) Element(to *binder.Values, name string, m *Member, start xml.StartElement) {
	r = r.within(m)
	switch kind := m.Type.Kind; {
	case isNil(start):
		r.Skip()
		addNil(to, name, m)
	case kind == Struct:
		r.Members(new(to.Object(name)), m.Type, start)
	case kind == List:
		r.items(new(to.List(name)), m.Type.Item)
	case kind == Map:
		r.entries(new(to.Object(name)), m.Type)
	case kind == Union:
		r.variant(to, name, m.Type, start)
	case kind == Any:
		r.untyped(to, name, start)
	case r.Skip():
		to.Refuse(name, "must be text, with any markup in it escaped")
	default:
		r.simple(to, name, m, r.Passed())
	}
}

// addNil follows .NET, to which a string that is not nillable is empty, and a value type cannot be nil at all.
// An item keeps its place whatever its type.
func addNil(to *binder.Values, name string, m *Member) {
	switch {
	case m.Field == nil || m.IsNillable || m.Field.HasDefault:
		to.Null(name)
	case m.Type.Name == stringType && m.Type.Node.Kind == shape.String:
		to.Text(name, "")
	case m.Type.IsValue() && !m.isNullable:
		to.Refuse(name, "must not be nil")
	default:
		to.Null(name)
	}
}

// items takes the first item by any name, so that renaming the items' type breaks no request. After that it skips an
// element that has neither that name nor the right one.
func (r Reader) items(to *binder.Values, item *Member) {
	var first string
	for child, ok := r.child(nil); ok; child, ok = r.child(nil) {
		first = cmp.Or(first, child.Name.Local)
		if child.Name.Local == first || child.Name.Local == item.Name {
			r.Element(to, "", item, child)
		} else {
			r.Skip()
		}
	}
}

func (r Reader) entries(to *binder.Values, t *Type) {
	for _, ok := r.child(nil); ok; _, ok = r.child(nil) {
		r.entry(to, t.Item.Type.Members[1])
	}
}

// entry reads a Key and then a Value. With no Value, the entry is null.
func (r Reader) entry(to *binder.Values, value *Member) {
	var key string
	hasKey, isAdded := false, false
	for child, ok := r.child(nil); ok; child, ok = r.child(nil) {
		switch name := strings.ToLower(child.Name.Local); {
		case name == "key" && !hasKey:
			hasKey = !r.Skip()
			key = r.Passed()
		case name == "value" && hasKey && !isAdded:
			r.Element(to, key, value, child)
			isAdded = true
		case name == "value" && !isAdded:
			to.Refuse(key, "must have its Key before its Value")
			r.Skip()
			isAdded = true
		default:
			r.Skip()
		}
	}
	if hasKey && !isAdded {
		to.Null(key)
	}
}

// variant goes by xsi:type, which may be the name of the variant's type or the one in the union's declaration.
// With none, the value is of the base class.
func (r Reader) variant(to *binder.Values, name string, union *Type, start xml.StartElement) {
	given, declared := typeName(start), union.Node.Variants
	names := union.variantNames
	i := slices.Index(names, cmp.Or(given, union.Name))
	if i < 0 {
		i = slices.IndexFunc(declared, func(v shape.Variant) bool { return v.Name == given })
	}
	if i < 0 { // the WSDL numbers types that share a name
		i = slices.Index(names, strings.TrimRight(given, "0123456789"))
	}
	if i < 0 {
		to.Refuse(name, "must have an xsi:type that is one of "+strings.Join(names, ", "))
		r.Skip()
		return
	}
	object := to.Object(name)
	object.Text(union.Node.Tag, declared[i].Name)
	r.isInOpaque = r.isInOpaque || declared[i].Node.Deref().IsOpaque()
	if union.Variants[i].Kind == Struct {
		r.Members(&object, union.Variants[i], start)
		return
	}
	r.untypedMembers(&object)
}
