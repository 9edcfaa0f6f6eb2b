package mapping

import (
	"cmp"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
	"github.com/structrpc/structrpc/framework/internal/publicname"
)

// The names of the types that this package treats specially. All but guid are XML Schema's.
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

// nameOf returns the name that XmlSerializer gives to n's C# counterpart. enclosing lists the nodes whose names are being
// built from n's, so that a recursive type such as "type Tree []Tree" ends.
func (m *Mapper) nameOf(n *shape.Node, enclosing []*shape.Node) string {
	if slices.Contains(enclosing, n) {
		return m.ownName(n)
	}
	if inner := m.wrapped(n); inner != nil {
		return m.nameOf(inner, append(enclosing, n))
	}
	switch kind := m.kindOf(n); {
	case kind == Simple:
		return m.simpleName(n)
	case kind == List:
		return "ArrayOf" + capitalize(m.nameOf(n.Elem, append(enclosing, n)))
	case n.Kind == shape.Any, m.isSOAP && kind == Any:
		return anyType
	case m.isSOAP && kind == Map:
		return "ArrayOf" + m.entryName(n, enclosing)
	case m.isSOAP && kind == Union:
		return cmp.Or(m.baseClassName(n), m.ownName(n))
	}
	return m.ownName(n)
}

// entryName names the entries of the map n, as in KeyValueOfStringInt.
func (m *Mapper) entryName(n *shape.Node, enclosing []*shape.Node) string {
	enclosing = append(enclosing, n)
	return "KeyValueOf" + capitalize(m.nameOf(n.Key, enclosing)) + capitalize(m.nameOf(n.Elem, enclosing))
}

// baseClassName names the closest struct that each of a union's variants is or embeds first, or returns "".
func (m *Mapper) baseClassName(union *shape.Node) string {
	for _, base := range classChain(union.Variants[0]) {
		lacksBase := func(v shape.Variant) bool { return !slices.Contains(classChain(v), base) }
		if !slices.ContainsFunc(union.Variants, lacksBase) {
			return m.ownName(union.Model().Output(base))
		}
	}
	return ""
}

// classChain returns a variant's struct, the struct which that embeds first, and so on.
func classChain(v shape.Variant) (chain []reflect.Type) {
	for t := v.Node.Deref().Type; t != nil; t = firstEmbedded(t) {
		chain = append(chain, t)
	}
	return chain
}

// simpleName returns the built-in type of a value that is one piece of text, other than an enum. For the rest it returns "".
func (m *Mapper) simpleName(n *shape.Node) string {
	switch n.Kind {
	case shape.Bool:
		return boolType
	case shape.Int, shape.Uint, shape.Duration:
		return integerName(n.Type.Kind())
	case shape.Float:
		if m.isSOAP && n.Type.Bits() == 32 {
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

// opaqueName is simpleName for a type that reads or writes itself.
func (m *Mapper) opaqueName(n *shape.Node) string {
	if name := m.formatName(n); name != "" {
		return name
	}
	if m.isSOAP {
		if like := n.Look().Like; like != nil && held.IsJSONScalar(like) {
			return m.simpleName(like)
		}
	}
	if n.Kind == shape.Text {
		return stringType
	}
	return ""
}

// formatName returns .NET's name for the format of a type that writes itself, or "". The basic mapping goes only by
// a format that shape.WireType declares.
func (m *Mapper) formatName(n *shape.Node) string {
	// Look tries the type's methods on sample values, so the basic mapping calls it only if something is declared.
	if !m.isSOAP && (len(n.Model().Declarations()) == 0 || !n.Look().IsDeclared) {
		return ""
	}
	switch format := n.Look().Format; {
	case format == "uuid":
		return GUID
	case format == "decimal":
		return decimalType
	case format == "date":
		return dateType
	case format == "integer" && m.isSOAP:
		return integerType
	case format == "date-time" && m.isSOAP:
		return timeType
	}
	return ""
}

// integerName maps Go's int and uint to 32 bits, as C#'s have.
func integerName(kind reflect.Kind) string {
	return [...]string{
		reflect.Int8:   "byte",
		reflect.Int16:  "short",
		reflect.Int32:  "int",
		reflect.Int:    "int",
		reflect.Int64:  "long",
		reflect.Uint8:  "unsignedByte",
		reflect.Uint16: "unsignedShort",
		reflect.Uint32: "unsignedInt",
		reflect.Uint:   "unsignedInt",
		reflect.Uint64: "unsignedLong",
	}[kind]
}

// goIntegerType is the reverse of integerName. It returns nil for a name that is no integer of a fixed size.
func goIntegerType(typeName string) reflect.Type {
	switch typeName {
	case "byte":
		return reflect.TypeFor[int8]()
	case "short":
		return reflect.TypeFor[int16]()
	case "int":
		return reflect.TypeFor[int]()
	case "long":
		return reflect.TypeFor[int64]()
	case "unsignedByte":
		return reflect.TypeFor[uint8]()
	case "unsignedShort":
		return reflect.TypeFor[uint16]()
	case "unsignedInt":
		return reflect.TypeFor[uint32]()
	case "unsignedLong":
		return reflect.TypeFor[uint64]()
	}
	return nil
}

func isInteger(typeName string) bool {
	return typeName == integerType || goIntegerType(typeName) != nil
}

func isFloat(typeName string) bool { return typeName == floatType || typeName == doubleType }

// IsNumberType reports whether a Simple type of that name holds numbers.
func IsNumberType(name string) bool { return isInteger(name) || isFloat(name) || name == decimalType }

var identifiers = regexp.MustCompile(`[\pL\pN_]+`)

// ownName returns the name that n's Go type has in XML. Page[example.com/shop.Order] becomes PageOfOrder.
func (m *Mapper) ownName(n *shape.Node) string {
	name, arguments, isGeneric := strings.Cut(n.Type.Name(), "[")
	if isGeneric {
		arguments = strings.NewReplacer("[]", " ArrayOf ", "[", " Of ").Replace(publicname.Unqualified(arguments))
		name += "Of"
		for _, word := range identifiers.FindAllString(arguments, -1) {
			if m.isSOAP {
				word = m.typeArgumentName(word, n.Model())
			}
			name += capitalize(word)
		}
	}
	switch {
	case m.isSOAP:
		return EncodeName(cmp.Or(n.XMLName(), name, "Anonymous"))
	case !isName(name):
		return anyType
	}
	return name
}

// typeArgumentName names a type argument as .NET's runtime does, which is not as XML Schema does: PageOfInt32, but ArrayOfInt.
func (m *Mapper) typeArgumentName(goName string, model *shape.Model) string {
	for _, declared := range model.Declarations() {
		if n := model.Output(declared.Type()); n.Kind == shape.OneOf && n.Type.Name() == goName {
			return cmp.Or(m.baseClassName(n), goName)
		}
	}
	inRuntime := map[string]string{
		"bool": "Boolean", "int": "Int32", "int8": "SByte", "uint": "UInt32", "uint8": "Byte", "uint16": "UInt16",
		"uint32": "UInt32", "uint64": "UInt64", "float32": "Single", "float64": "Double", "interface": "Object",
		"Time": "DateTime", "Number": "Decimal", "UUID": "Guid",
	}
	return cmp.Or(inRuntime[goName], goName)
}

func capitalize(name string) string {
	first, size := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(first)) + name[size:]
}
