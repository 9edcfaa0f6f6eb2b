package mapping

import (
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder"
)

// untyped reads an element whose type only the message knows: that of an any, or of a type that reads any JSON.
func (r Reader) untyped(to *binder.Values, name string, start xml.StartElement) {
	r.untypedAs(to, name, start, xsiTypeOf(start))
}

// untypedAs is untyped with the name of the type given. For the item of a list, that may be the element's own name, as in <int>.
func (r Reader) untypedAs(to *binder.Values, name string, start xml.StartElement, typeName string) {
	if isNil(start) {
		r.Skip()
		to.Null(name)
		return
	}
	first, hasChildren := r.Child()
	isList := strings.HasPrefix(typeName, "ArrayOf") || typeName == "" && first.Name.Local == anyType
	switch {
	case isList:
		list := to.List(name)
		for child, ok := first, hasChildren; ok; child, ok = r.Child() {
			r.untypedAs(&list, "", child, cmp.Or(xsiTypeOf(child), child.Name.Local))
		}
	case hasChildren:
		object := to.Object(name)
		if typeName != "" && typeName != anyType && !r.isInOpaque {
			object.Text(typeHint, typeName)
		}
		r.untyped(&object, keyOf(first), first)
		r.untypedMembers(&object)
	default:
		r.untypedText(to, name, typeName, r.Text())
	}
}

// untypedMembers reads the remaining children of the open element as the members of an object.
func (r Reader) untypedMembers(to *binder.Values) {
	for child, ok := r.Child(); ok; child, ok = r.Child() {
		r.untyped(to, keyOf(child), child)
	}
}

// keyOf is the reverse of tagForKey.
func keyOf(start xml.StartElement) string {
	if start.Name.Local == entryElement {
		for _, a := range start.Attr {
			if a.Name == (xml.Name{Local: keyAttribute}) {
				return a.Value
			}
		}
	}
	return start.Name.Local
}

// untypedText gives an any the Go type that the writer marks with the same xsi:type, so that a value goes back as it came.
// A type that reads itself gets JSON instead, which has only numbers, booleans and strings.
func (r Reader) untypedText(to *binder.Values, name, typeName, text string) {
	trimmed := strings.TrimSpace(text)
	isSizedNumber := isFloat(typeName) || goIntegerType(typeName) != nil
	hasGoType := isSizedNumber || typeName == timeType || typeName == bytesType
	switch {
	case typeName == boolType:
		to.Literal(name, normalizeBool(trimmed))
	case typeName == decimalType, typeName == integerType, isSizedNumber && r.isInOpaque:
		to.Literal(name, trimmed)
	case r.isInOpaque || !hasGoType:
		to.Text(name, text)
	default:
		if value, err := parseGoValue(typeName, trimmed); err == nil {
			to.Any(name, value)
		} else {
			to.Refuse(name, fmt.Sprintf("must be a valid %s, not %.64q", typeName, text))
		}
	}
}

// parseGoValue reads bytes, a time, or a number of a fixed size.
func parseGoValue(typeName, text string) (any, error) {
	switch typeName {
	case bytesType:
		return base64.StdEncoding.DecodeString(withoutSpaces(text))
	case timeType:
		if t, ok := ParseWithoutZone(text); ok {
			return t, nil
		}
		return time.Parse(time.RFC3339, text)
	case doubleType:
		return strconv.ParseFloat(text, 64)
	case floatType:
		f, err := strconv.ParseFloat(text, 32)
		return float32(f), err
	}
	t := goIntegerType(typeName)
	if reflect.Zero(t).CanInt() {
		n, err := strconv.ParseInt(text, 10, t.Bits())
		return reflect.ValueOf(n).Convert(t).Interface(), err
	}
	n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, t.Bits())
	return reflect.ValueOf(n).Convert(t).Interface(), err
}
