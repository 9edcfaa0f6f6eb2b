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
	w.headerElements(s)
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

func (w schemaWriter) wrapper(name string, content *mapping.Type) {
	w.open("s:element", "name", name)
	w.complexType(&definition{Type: &mapping.Type{Members: content.Members}})
	w.close()
}

func (w schemaWriter) headerElements(s Service) {
	written := map[string]bool{}
	for _, op := range s.Operations {
		for _, header := range slices.Concat(op.Headers, op.ReplyHeaders) {
			if !written[header.Name] {
				w.leaf("s:element", "name", header.Name, "type", w.reference(header))
			}
			written[header.Name] = true
		}
	}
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

func (w schemaWriter) restriction(name, facet string, values []string) {
	w.open("s:simpleType", "name", name)
	w.open("s:restriction", "base", "s:string")
	for _, value := range values {
		w.leaf(facet, "value", value)
	}
	w.close()
	w.close()
}

// complexType writes a struct. Its content is simple if it has text and no elements, and mixed if it has both.
func (w schemaWriter) complexType(d *definition) {
	members, base := d.Members, d.extends
	if d.Base != nil {
		members, base = members[len(d.Base.Members):], w.byType[d.Base]
	}
	text := placed(d.Members, mapping.InText)
	isSimple := len(text) > 0 && len(placed(d.Members, mapping.InElement, mapping.Repeated)) == 0
	w.open("s:complexType", d.attributes(len(text) > 0 && !isSimple)...)
	depth := len(w.opened)
	switch {
	case isSimple:
		w.extension(w.reference(text[0].Type), "s:simpleContent")
		members = d.Members
	case base != nil:
		w.extension("tns:"+base.name, "s:complexContent", "mixed", strconv.FormatBool(len(text) > 0))
	}
	w.sequence(placed(members, mapping.InElement, mapping.Repeated))
	for _, m := range placed(members, mapping.InAttribute) {
		w.attribute(m)
	}
	if d.isHeader {
		w.leaf("s:anyAttribute") // for mustUnderstand
	}
	for len(w.opened) >= depth {
		w.close()
	}
}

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

// extension leaves two elements open.
func (w schemaWriter) extension(base, content string, attributes ...string) {
	w.open(content, attributes...)
	w.open("s:extension", "base", base)
}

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

// defaultOf spares C# callers a …Specified flag, which an optional value with no default would give them to set.
func defaultOf(m *mapping.Member) []string {
	if text, ok := m.DefaultText(); ok {
		return []string{"default", text}
	}
	return nil
}
