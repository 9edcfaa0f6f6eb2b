package mapping

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/internal/held"
	"github.com/structrpc/structrpc/framework/internal/publicname"

	"github.com/structrpc/structrpc/binder/shape"
)

// The names of types that this package treats apart. All but guid are XML Schema's.
const (
	anyType     = "anyType"
	stringType  = "string"
	bytesType   = "base64Binary"
	boolType    = "boolean"
	floatType   = "float"
	doubleType  = "double"
	decimalType = "decimal"
	integerType = "integer"
	timeType    = "dateTime"
	dateType    = "date"
	// GUID is the one simple type that lies in GUIDNamespace.
	GUID          = "guid"
	GUIDNamespace = "http://microsoft.com/wsdl/types/"
)

// nameOf returns the name that XmlSerializer gives to the like of n. Open holds the types that n lies within.
func (m *Mapper) nameOf(n *shape.Node, open []*shape.Node) string {
	switch inner := m.wrapped(n); {
	case slices.Contains(open, n): // as in type Tree []Tree
		return m.ownName(n)
	case inner != nil:
		return m.nameOf(inner, append(open, n))
	case n.Kind == shape.List:
		return "ArrayOf" + capital(m.nameOf(n.Elem, append(open, n)))
	case n.Kind == shape.Map && m.isExact:
		return "ArrayOf" + m.entryName(n, open)
	case n.Kind == shape.Any, m.isExact && m.kindOf(n) == Any:
		return anyType
	case n.Kind == shape.OneOf && m.isExact:
		return cmp.Or(m.baseClassName(n), m.ownName(n))
	}
	return cmp.Or(m.simpleName(n), m.ownName(n))
}

func (m *Mapper) entryName(n *shape.Node, open []*shape.Node) string {
	open = append(open, n)
	return "KeyValueOf" + capital(m.nameOf(n.Key, open)) + capital(m.nameOf(n.Elem, open))
}

// baseClassName names the closest struct that each of a union's variants is or embeds first, if there is one.
func (m *Mapper) baseClassName(union *shape.Node) string {
	for _, base := range lineage(union.Variants[0].Node.Deref().Type) {
		lacksBase := func(v shape.Variant) bool { return !slices.Contains(lineage(v.Node.Deref().Type), base) }
		if !slices.ContainsFunc(union.Variants, lacksBase) {
			return m.ownName(union.Model().Output(base))
		}
	}
	return ""
}

// lineage returns a struct, the struct that it embeds first, and so on.
func lineage(t reflect.Type) []reflect.Type {
	if t.NumField() == 0 || !t.Field(0).Anonymous || t.Field(0).Type.Kind() != reflect.Struct {
		return []reflect.Type{t}
	}
	return append([]reflect.Type{t}, lineage(t.Field(0).Type)...)
}

// simpleName returns the type of a value that is one piece of text, other than an enum. For the rest it returns "".
func (m *Mapper) simpleName(n *shape.Node) string {
	switch n.Kind {
	case shape.Bool:
		return boolType
	case shape.Int, shape.Uint, shape.Duration:
		return integerName(n.Type.Kind())
	case shape.Float:
		if m.isExact && n.Type.Bits() == 32 {
			return floatType
		}
		return doubleType
	case shape.Number:
		return decimalType
	case shape.String:
		return stringType
	case shape.Bytes:
		return bytesType
	case shape.Time:
		return timeType
	case shape.Text, shape.JSON:
		return m.opaqueName(n)
	default:
		return ""
	}
}

func (m *Mapper) opaqueName(n *shape.Node) string {
	if name := m.formatName(n); name != "" {
		return name
	}
	if m.isExact {
		if like := n.Look().Like; like != nil && held.IsJSONScalar(like) {
			return m.simpleName(like)
		}
	}
	if n.Kind == shape.Text {
		return stringType
	}
	return ""
}

// formatName returns .NET's name for the format of a type that writes itself, if it has one. Without SOAP only
// a format that shape.WireType declares counts.
func (m *Mapper) formatName(n *shape.Node) string {
	if !m.isExact && (len(n.Model().Declarations()) == 0 || !n.Look().IsDeclared) {
		return ""
	}
	switch format := n.Look().Format; {
	case format == "uuid":
		return GUID
	case format == decimalType, format == dateType, format == integerType && m.isExact:
		return format
	case format == "date-time" && m.isExact:
		return timeType
	}
	return ""
}

func integerName(kind reflect.Kind) string {
	return [...]string{
		reflect.Int8: "byte", reflect.Int16: "short", reflect.Int32: "int", reflect.Int: "int", reflect.Int64: "long",
		reflect.Uint8: "unsignedByte", reflect.Uint16: "unsignedShort", reflect.Uint32: "unsignedInt",
		reflect.Uint: "unsignedInt", reflect.Uint64: "unsignedLong",
	}[kind]
}

var namePart = regexp.MustCompile(`[\pL\pN_]+`)

// ownName spells Page[example.com/shop.Order] as PageOfOrder.
func (m *Mapper) ownName(n *shape.Node) string {
	name, arguments, isGeneric := strings.Cut(n.Type.Name(), "[")
	if isGeneric {
		arguments = strings.NewReplacer("[]", " ArrayOf ", "[", " Of ").Replace(publicname.Unqualified(arguments))
		name += "Of"
		for _, part := range namePart.FindAllString(arguments, -1) {
			name += m.argumentName(part, n.Model())
		}
	}
	switch {
	case m.isExact:
		return EncodeName(cmp.Or(n.XMLName(), name, "Anonymous"))
	case !isName(name):
		return anyType
	}
	return name
}

// argumentName spells a type argument as .NET's runtime does, which is not as XML Schema does.
func (m *Mapper) argumentName(goName string, model *shape.Model) string {
	for _, declared := range model.Declarations() {
		if n := model.Output(declared.Type()); m.isExact && n.Kind == shape.OneOf && n.Type.Name() == goName {
			return capital(cmp.Or(m.baseClassName(n), goName))
		}
	}
	inRuntime := map[string]string{
		"bool": "Boolean", "int": "Int32", "int8": "SByte", "uint": "UInt32", "uint8": "Byte", "uint16": "UInt16",
		"uint32": "UInt32", "uint64": "UInt64", "float32": "Single", "float64": "Double", "interface": "Object",
		"Time": "DateTime", "Number": "Decimal", "UUID": "Guid",
	}
	if m.isExact && inRuntime[goName] != "" {
		return inRuntime[goName]
	}
	return capital(goName)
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

// EncodeName writes each character that a name in XML may not have as _xHHHH_, as .NET's XmlConvert does.
func EncodeName(name string) string {
	if isName(name) {
		return name
	}
	var encoded strings.Builder
	for i, char := range name {
		switch {
		case isName(string(char)), i > 0 && isName("a"+string(char)):
			encoded.WriteRune(char)
		case char > 0xFFFF:
			fmt.Fprintf(&encoded, "_x%08X_", char)
		default:
			fmt.Fprintf(&encoded, "_x%04X_", char)
		}
	}
	return encoded.String()
}
