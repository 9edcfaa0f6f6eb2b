package shape

import (
	"reflect"
	"slices"
	"strings"
)

// XMLTag is a field's xml tag, as encoding/xml reads it, but without any namespace.
type XMLTag struct {
	// Path has the names in Wrapper>Item, or the one name. It is empty if the tag gives none.
	Path []string
	// Options are such as attr, chardata and omitempty.
	Options []string
	// IsHidden says that the tag is "-", or that the field is XMLName, which names its struct and holds no data.
	IsHidden bool
}

// Has reports whether the tag has an option.
func (t XMLTag) Has(option string) bool { return slices.Contains(t.Options, option) }

const xmlNameField = "XMLName"

func xmlTagOf(sf reflect.StructField) XMLTag {
	text := sf.Tag.Get("xml")
	tag := XMLTag{Options: strings.Split(text, ",")[1:], IsHidden: text == "-" || sf.Name == xmlNameField}
	name := tagName(sf, "xml")
	name = name[strings.LastIndexByte(name, ' ')+1:] // a namespace comes before a space
	if name != "" {
		tag.Path = strings.Split(name, ">")
	}
	return tag
}

// xmlAlias returns the name that the xml tag adds to a field's own. For a list's Wrapper>Item that is the wrapper.
func xmlAlias(sf reflect.StructField) string {
	tag := xmlTagOf(sf)
	if tag.IsHidden || len(tag.Path) == 0 {
		return ""
	}
	if len(tag.Path) > 1 && sf.Type.Kind() != reflect.Slice {
		return ""
	}
	return tag.Path[0]
}

// XMLName returns the name that a struct gives itself in the xml tag of its own field XMLName, if any.
func (n *Node) XMLName() string {
	if n.Type.Kind() != reflect.Struct {
		return ""
	}
	sf, ok := n.Type.FieldByName(xmlNameField)
	if path := xmlTagOf(sf).Path; ok && len(sf.Index) == 1 && len(path) == 1 {
		return path[0]
	}
	return ""
}
