package result

import (
	"cmp"
	"encoding/xml"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
)

const anyType = "anyType"

// xmlName returns the name that XmlSerializer gives to the like of n. Open holds the types that n lies within.
func xmlName(n *shape.Node, open []*shape.Node) string {
	if slices.Contains(open, n) { // as in type Tree []Tree
		return ownName(n.Type)
	}
	switch n.Kind {
	case shape.Pointer, shape.Optional:
		return xmlName(n.Elem, append(open, n))
	case shape.List:
		return "ArrayOf" + capital(xmlName(n.Elem, append(open, n)))
	case shape.Any:
		return anyType
	default:
		return cmp.Or(declaredName(n), builtInName(n.Kind, n.Type), ownName(n.Type))
	}
}

// declaredName returns .NET's name for the format that shape.WireType gives a type, if any.
func declaredName(n *shape.Node) string {
	if len(n.Model().Declarations()) == 0 || !n.Look().IsDeclared {
		return ""
	}
	return map[string]string{"decimal": "decimal", "uuid": "guid", "date": "date"}[n.Look().Format]
}

// builtInName returns the XML Schema type of a scalar, and "" for other kinds.
func builtInName(kind shape.Kind, t reflect.Type) string {
	switch kind {
	case shape.Bool:
		return "boolean"
	case shape.Int, shape.Uint, shape.Duration:
		return integerName(t.Kind())
	case shape.Float:
		return "double"
	case shape.Number:
		return "decimal"
	case shape.String, shape.Text:
		return "string"
	case shape.Bytes:
		return "base64Binary"
	case shape.Time:
		return "dateTime"
	default:
		return ""
	}
}

func integerName(kind reflect.Kind) string {
	return map[reflect.Kind]string{
		reflect.Int8: "byte", reflect.Int16: "short", reflect.Int32: "int", reflect.Int: "int", reflect.Int64: "long",
		reflect.Uint8: "unsignedByte", reflect.Uint16: "unsignedShort", reflect.Uint32: "unsignedInt",
		reflect.Uint: "unsignedInt", reflect.Uint64: "unsignedLong",
	}[kind]
}

// schemaType is the value of xsi:type.
func (n node) schemaType() string {
	if name := builtInName(n.kind, n.Type()); name != "" {
		return "xsd:" + name
	}
	return n.xmlName
}

var (
	// qualifier matches a package's path before a type argument, and the number of a type that a function declares.
	qualifier = regexp.MustCompile(`[^\[\],*\s]*\.|·\d+`)
	namePart  = regexp.MustCompile(`[\pL\pN_]+`)
)

// ownName spells Page[example.com/shop.Order] as PageOfOrder.
func ownName(t reflect.Type) string {
	name, arguments, isGeneric := strings.Cut(t.Name(), "[")
	if isGeneric {
		arguments = strings.NewReplacer("[]", " ArrayOf ", "[", " Of ").Replace(qualifier.ReplaceAllString(arguments, ""))
		parts := namePart.FindAllString(arguments, -1)
		for i, part := range parts {
			parts[i] = capital(part)
		}
		name += "Of" + strings.Join(parts, "")
	}
	if !isName(name) {
		return anyType
	}
	return name
}

func capital(name string) string {
	first, size := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(first)) + name[size:]
}

// isName reports whether an element may have the name. Beyond ASCII a parser is asked.
func isName(name string) bool {
	const first = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
	switch rest := strings.Trim(name, first+"0123456789.-"); {
	case name == "", strings.Contains(rest, ":"):
		return false
	case rest == "":
		return strings.IndexByte(first, name[0]) >= 0
	}
	token, _ := xml.NewDecoder(strings.NewReader("<" + name + ">")).RawToken()
	start, ok := token.(xml.StartElement)
	return ok && start.Name.Local == name
}
