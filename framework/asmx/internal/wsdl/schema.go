package wsdl

import (
	"slices"
	"strconv"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
)

const guidPattern = "[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{12}"

// schemaWriter writes a service's XML Schema.
type schemaWriter struct {
	*writer
	*catalog
}

// types writes the schema of the service's namespace, and after it a second one for .NET's guid, if that is used.
func (w schemaWriter) types(s Service) {
	w.open("wsdl:types")
	w.open("s:schema", "elementFormDefault", "qualified", "targetNamespace", s.Namespace)
	if w.usesGUID {
		w.leaf("s:import", "namespace", mapping.GUIDNamespace)
	}
	for _, op := range s.Operations {
		w.wrapper(op.Message, op.Request)
		w.wrapper(op.Message+"Response", op.Response)
	}
	for _, header := range distinctHeaders(s.Operations...) {
		w.leaf("s:element", "name", header.Name, "type", w.reference(header))
	}
	for _, d := range w.definitions {
		w.definition(d)
	}
	w.close()
	if w.usesGUID {
		w.open("s:schema", "elementFormDefault", "qualified", "targetNamespace", mapping.GUIDNamespace)
		w.restriction(mapping.GUID, "s:pattern", []string{guidPattern})
		w.close()
	}
	w.close()
}

// wrapper writes the element of a request or a response. Its type has no name and no base.
func (w schemaWriter) wrapper(name string, content *mapping.Type) {
	w.open("s:element", "name", name)
	w.complexType(&definition{Type: &mapping.Type{Members: content.Members}})
	w.close()
}

func (w schemaWriter) definition(d *definition) {
	switch d.Kind {
	case mapping.Enum:
		w.restriction(d.name, "s:enumeration", d.EnumNames())
	case mapping.List, mapping.Map:
		w.open("s:complexType", "name", d.name)
		w.open("s:sequence")
		w.element(d.Item, "0", "unbounded")
		w.close()
		w.close()
	default:
		w.complexType(d)
	}
}

// restriction writes a type of strings that one facet limits: a list of names, or a pattern.
func (w schemaWriter) restriction(name, facet string, values []string) {
	w.open("s:simpleType", "name", name)
	w.open("s:restriction", "base", "s:string")
	for _, value := range values {
		w.leaf(facet, "value", value)
	}
	w.close()
	w.close()
}

// complexType writes a struct. XML Schema calls its content simple if it has text and no elements, and mixed if it has both.
func (w schemaWriter) complexType(d *definition) {
	text := d.TextMember()
	hasElements := len(placed(d.Members, mapping.InElement, mapping.Repeated)) > 0
	isMixed := text != nil && hasElements
	depth := len(w.opened)
	w.open("s:complexType", d.attributes(isMixed)...)

	members := d.Members
	switch {
	case text != nil && !hasElements:
		w.open("s:simpleContent")
		w.open("s:extension", "base", w.reference(text.Type))
	case d.Base != nil:
		w.openExtension(w.byType[d.Base], isMixed)
		members = members[len(d.Base.Members):] // the base lists the others
	case d.abstractBase != nil:
		w.openExtension(d.abstractBase, isMixed)
	}
	w.sequence(placed(members, mapping.InElement, mapping.Repeated))
	for _, m := range placed(members, mapping.InAttribute) {
		w.attribute(m)
	}
	if d.isHeader {
		w.leaf("s:anyAttribute") // for mustUnderstand
	}
	for len(w.opened) > depth {
		w.close()
	}
}

// attributes returns those of a struct's complexType element.
func (d *definition) attributes(isMixed bool) (attributes []string) {
	if d.name != "" {
		attributes = append(attributes, "name", d.name)
	}
	if d.isUnionBase && !d.isUsed {
		attributes = append(attributes, "abstract", "true")
	}
	if isMixed {
		attributes = append(attributes, "mixed", "true")
	}
	return attributes
}

// openExtension leaves two elements open.
func (w schemaWriter) openExtension(base *definition, isMixed bool) {
	w.open("s:complexContent", "mixed", strconv.FormatBool(isMixed))
	w.open("s:extension", "base", "tns:"+base.name)
}

// placed returns the members that are in one of the places.
func placed(members []*mapping.Member, places ...mapping.Place) []*mapping.Member {
	return slices.DeleteFunc(slices.Clone(members), func(m *mapping.Member) bool { return !slices.Contains(places, m.Place) })
}

func (w schemaWriter) sequence(members []*mapping.Member) {
	if len(members) == 0 {
		return
	}
	w.open("s:sequence")
	for _, m := range members {
		switch {
		case m.Place == mapping.Repeated:
			w.element(m.Element(), "0", "unbounded")
		case m.IsOptional:
			w.element(m, "0", "1")
		default:
			w.element(m, "1", "1")
		}
	}
	w.close()
}

func (w schemaWriter) element(m *mapping.Member, minOccurs, maxOccurs string) {
	attributes := append([]string{"minOccurs", minOccurs, "maxOccurs", maxOccurs}, defaultOf(m)...)
	attributes = append(attributes, "name", m.Name)
	if m.IsNillable {
		attributes = append(attributes, "nillable", "true")
	}
	if reference := w.reference(m.Type); reference != "" {
		attributes = append(attributes, "type", reference)
	}
	w.leaf("s:element", attributes...)
}

func (w schemaWriter) attribute(m *mapping.Member) {
	attributes := append(defaultOf(m), "name", m.Name, "type", w.reference(m.Type))
	if !m.IsOptional {
		attributes = append(attributes, "use", "required")
	}
	w.leaf("s:attribute", attributes...)
}

// defaultOf returns the attribute for a member's default, if it has one. Without it, a generated C# proxy would have a flag
// such as FloorSpecified for the member, which callers would have to set.
func defaultOf(m *mapping.Member) []string {
	if text, ok := m.DefaultText(); ok {
		return []string{"default", text}
	}
	return nil
}
