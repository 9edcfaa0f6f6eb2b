package mapping

import (
	"fmt"
	"reflect"
)

// Warnings says where t's XML differs from what its declaration asks for. It does not look into the types of t's members.
func (t *Type) Warnings() (warnings []string) {
	if t.Kind == Any && t.Node.Type.Kind() == reflect.Struct {
		warnings = append(warnings, fmt.Sprintf("%s reads or writes itself in an unknown way, so it has no type in the WSDL: "+
			"declare it with shape.WireType", t.Node.Type))
	}
	for _, m := range t.Members {
		if warning := m.tagWarning(); warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// tagWarning says why a member is not where its xml tag wants it, or returns "".
func (m *Member) tagWarning() string {
	if m.Field == nil {
		return ""
	}
	tag := m.Field.XML
	isElement := m.Place == InElement || m.Place == Repeated
	for _, option := range tag.Options {
		if option == "" || option == "omitempty" {
			continue
		}
		if isElement || option == "any" {
			return fmt.Sprintf("%s is a plain element: the xml option %s is not served for its type", m.Field, option)
		}
	}
	if len(tag.Path) > 2 || len(tag.Path) == 2 && m.Type.Kind != List {
		return fmt.Sprintf("%s is the element %s: only a list takes Wrapper>Item, so declare a struct for each level", m.Field, m.Name)
	}
	return ""
}
