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

// Reader hands the elements of an envelope to the binder, which converts and checks them. XML alone does not tell a list from
// a struct, or which field an attribute fills, so the Reader follows the declared [Type] as it goes.
//
// Each method that reads an element expects it to be open in the Decoder, and reads it to its end. The methods return no
// errors: a bad value goes to [binder.Values.Refuse], and broken XML stays in the Decoder for the caller to check.
type Reader struct {
	*envelope.Decoder
	// Namespace is that of the elements. One that has another, or none, is skipped, as in ASP.NET.
	Namespace string
	// isInOpaque says that the open element lies within a type that reads itself. The binder gives such a type JSON, and
	// cannot know which texts are numbers there, so the Reader must say.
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

// xsiTypeOf returns an element's xsi:type without its prefix, or "".
func xsiTypeOf(start xml.StartElement) string {
	name := instanceAttribute(start, "type")
	return name[strings.IndexByte(name, ':')+1:]
}

// child opens the next child that is in the namespace. If text is not nil, the text before that child is added to it.
func (r Reader) child(text *strings.Builder) (xml.StartElement, bool) {
	for {
		start, ok := r.Child()
		if text != nil {
			text.WriteString(r.Text())
		}
		if !ok || start.Name.Space == r.Namespace {
			return start, ok
		}
		r.Skip()
	}
}

// Members reads the open element as the struct t. If a member is given twice, the first counts, as in ASP.NET.
func (r Reader) Members(to *binder.Values, t *Type, start xml.StartElement) {
	r.attributes(to, t, start)
	var text *strings.Builder
	textMember := t.TextMember()
	if textMember != nil {
		text = new(strings.Builder)
	}
	seen := make([]*namedField, 0, 16)
	var lists repeatedLists
	for child, ok := r.child(text); ok; child, ok = r.child(text) {
		field := t.fieldNamed(child.Name.Local)
		switch {
		case field == nil && t.Node.Rest != nil:
			r.untyped(to, child.Name.Local, child)
		case field == nil:
			to.Null(child.Name.Local) // so that the binder can refuse the name under Strict
			r.Skip()
		case field.member == nil, slices.Contains(seen, field):
			r.Skip()
		case field.member.Place == Repeated:
			r.within(field.member).Element(lists.of(field, to), "", field.member.Type.Item, child)
		case field.member.Field == t.Node.Rest:
			r.rest(to, field.member)
		default:
			seen = append(seen, field)
			r.Element(to, field.binderName, field.member, child)
		}
	}
	if textMember != nil && text.Len() > 0 {
		r.simple(to, textMember.Field.Name, textMember, text.String())
	}
}

// repeatedLists keeps the list of each Repeated member of one struct, because other elements may stand between its items.
type repeatedLists map[*namedField]*binder.Values

// of returns a field's list. It adds the list to the struct's values at the first item.
func (lists *repeatedLists) of(field *namedField, to *binder.Values) *binder.Values {
	if *lists == nil {
		*lists = repeatedLists{}
	}
	list := (*lists)[field]
	if list == nil {
		list = new(to.List(field.binderName))
		(*lists)[field] = list
	}
	return list
}

// attributes skips those that are no member, such as the id and href that PHP adds.
func (r Reader) attributes(to *binder.Values, t *Type, start xml.StartElement) {
	for _, a := range start.Attr {
		field := t.fieldNamed(a.Name.Local)
		isMember := a.Name.Space == "" && field != nil && field.member != nil
		if isMember && field.member.Place == InAttribute {
			r.simple(to, field.binderName, field.member, a.Value)
		}
	}
}

// rest reads the field that collects a struct's unknown members. XML has it as an element of its own, but the binder
// expects its entries beside the known members.
func (r Reader) rest(to *binder.Values, m *Member) {
	if m.Type.Kind == Map {
		r.entries(to, m.Type)
		return
	}
	r.within(m).untypedMembers(to)
}

// within returns the reader for the content of m.
func (r Reader) within(m *Member) Reader {
	readsAnyJSON := m.Type.Kind == Any && m.Type.Node.IsOpaque()
	if readsAnyJSON || slices.ContainsFunc(m.wrappers, (*shape.Node).IsOpaque) {
		r.isInOpaque = true
	}
	return r
}

// Element reads the open element as the member m, and adds it under the given name.
func (r Reader) Element(to *binder.Values, name string, m *Member, start xml.StartElement) {
	r = r.within(m)
	if isNil(start) {
		r.Skip()
		addNil(to, name, m)
		return
	}
	switch m.Type.Kind {
	case Struct:
		r.Members(new(to.Object(name)), m.Type, start)
	case List:
		r.items(new(to.List(name)), m.Type.Item)
	case Map:
		r.entries(new(to.Object(name)), m.Type)
	case Union:
		r.variant(to, name, m.Type, start)
	case Any:
		r.untyped(to, name, start)
	default:
		if text, isText := r.ReadText(); isText {
			r.simple(to, name, m, text)
		} else {
			to.Refuse(name, "must be text, with any markup in it escaped")
		}
	}
}

// addNil adds an element with xsi:nil. As in .NET, a string that is not nillable is then empty, and a value type is refused.
// The item of a list, which has no Field, is always null, so that it keeps its position.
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

// items reads a list. It accepts the first item under any name, so that renaming the items' type breaks no request. Each later
// item must have the first one's name or the declared one, or it is skipped.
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

// entries reads the map t as a list of pairs, whatever their elements are named.
func (r Reader) entries(to *binder.Values, t *Type) {
	for _, ok := r.child(nil); ok; _, ok = r.child(nil) {
		r.entry(to, t.MapValue())
	}
}

// entry reads a Key and then a Value. With no Value, the entry is null.
func (r Reader) entry(to *binder.Values, value *Member) {
	var key string
	var hasKey, hasValue bool
	for child, ok := r.child(nil); ok; child, ok = r.child(nil) {
		name := strings.ToLower(child.Name.Local)
		switch {
		case name == "key" && !hasKey:
			key, hasKey = r.ReadText()
		case name == "value" && hasKey && !hasValue:
			r.Element(to, key, value, child)
			hasValue = true
		case name == "value" && !hasValue:
			to.Refuse(key, "must have its Key before its Value")
			r.Skip()
			hasValue = true
		default:
			r.Skip()
		}
	}
	if hasKey && !hasValue {
		to.Null(key)
	}
}

// variant reads one of a union's structs, and adds the tag by which the binder tells which one it is.
func (r Reader) variant(to *binder.Values, name string, union *Type, start xml.StartElement) {
	i := union.variantNamed(xsiTypeOf(start))
	if i < 0 {
		to.Refuse(name, "must have an xsi:type that is one of "+strings.Join(union.variantNames, ", "))
		r.Skip()
		return
	}
	declared := union.Node.Variants[i]
	object := to.Object(name)
	object.Text(union.Node.Tag, declared.Name)
	if declared.Node.Deref().IsOpaque() {
		r.isInOpaque = true
	}
	if union.Variants[i].Kind == Struct {
		r.Members(&object, union.Variants[i], start)
		return
	}
	r.untypedMembers(&object)
}

// variantNamed returns the position of the variant that an xsi:type names, or -1. With no xsi:type, a value is of the base
// class. The name may also be the variant's name in shape.Union.
func (t *Type) variantNamed(name string) int {
	if i := slices.Index(t.variantNames, cmp.Or(name, t.Name)); i >= 0 {
		return i
	}
	if i := slices.IndexFunc(t.Node.Variants, func(v shape.Variant) bool { return v.Name == name }); i >= 0 {
		return i
	}
	// The WSDL numbers types that share a name, as in Circle1.
	return slices.Index(t.variantNames, strings.TrimRight(name, "0123456789"))
}
