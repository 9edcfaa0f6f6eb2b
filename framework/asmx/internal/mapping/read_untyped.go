package mapping

import (
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// untyped reads an element whose type only the message knows: that of an any, or of a type that reads any JSON.
func (r Reader) untyped(to *binder.Values, name string, start xml.StartElement) {
	r.untypedAs(to, name, start, typeName(start))
}

// untypedAs takes the name of the type, which for the item of a list may be the element's own.
func (r Reader) untypedAs(to *binder.Values, name string, start xml.StartElement, declared string) {
	if isNil(start) {
		r.Skip()
		to.Null(name)
		return
	}
	first, hasElements := r.Child()
	switch isList := strings.HasPrefix(declared, "ArrayOf") || declared == "" && first.Name.Local == anyType; {
	case isList:
		list := to.List(name)
		for child, ok := first, hasElements; ok; child, ok = r.Child() {
			r.untypedAs(&list, "", child, cmp.Or(typeName(child), child.Name.Local))
		}
	case hasElements:
		object := to.Object(name)
		if declared != "" && declared != anyType && !r.isInOpaque {
			object.Text(typeHint, declared)
		}
		r.untyped(&object, keyOf(first), first)
		r.untypedMembers(&object)
	default:
		r.untypedText(to, name, declared, r.Passed())
	}
}

func (r Reader) untypedMembers(to *binder.Values) {
	for child, ok := r.Child(); ok; child, ok = r.Child() {
		r.untyped(to, keyOf(child), child)
	}
}

// keyOf returns the name of an untyped member, which is in an attribute if XML does not allow it.
func keyOf(start xml.StartElement) string {
	i := slices.IndexFunc(start.Attr, func(a xml.Attr) bool { return a.Name == xml.Name{Local: keyAttribute} })
	if start.Name.Local == entryElement && i >= 0 {
		return start.Attr[i].Value
	}
	return start.Name.Local
}

// untypedText gives an any the Go type that is written with the same xsi:type, so that a value comes back as it went.
func (r Reader) untypedText(to *binder.Values, name, declared, text string) {
	isNumber := isInteger(declared) || declared == floatType || declared == doubleType
	trimmed := tidied(&Type{Name: declared, Node: new(shape.Node)}, text)
	switch {
	case declared == boolType, declared == decimalType, declared == integerType, isNumber && r.isInOpaque:
		to.Literal(name, trimmed)
	case r.isInOpaque || !isNumber && declared != timeType && declared != bytesType:
		to.Text(name, text)
	default:
		if value, err := goValue(declared, trimmed); err == nil {
			to.Any(name, value)
		} else {
			to.Refuse(name, fmt.Sprintf("must be a valid %s, not %.64q", declared, text))
		}
	}
}

// goValue reads a number, a time or bytes.
func goValue(typeName, text string) (any, error) {
	switch typeName {
	case bytesType:
		return base64.StdEncoding.DecodeString(text)
	case timeType:
		if t, ok := ParseBareTime(text); ok {
			return t, nil
		}
		return time.Parse(time.RFC3339, text)
	case doubleType:
		return strconv.ParseFloat(text, 64)
	case floatType:
		f, err := strconv.ParseFloat(text, 32)
		return float32(f), err
	}
	samples := []any{0, int64(0), int16(0), int8(0), uint32(0), uint64(0), uint16(0), uint8(0)}
	t := reflect.TypeOf(samples[slices.IndexFunc(samples, func(sample any) bool {
		return integerName(reflect.TypeOf(sample).Kind()) == typeName
	})])
	if reflect.Zero(t).CanInt() {
		n, err := strconv.ParseInt(text, 10, t.Bits())
		return reflect.ValueOf(n).Convert(t).Interface(), err
	}
	n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, t.Bits())
	return reflect.ValueOf(n).Convert(t).Interface(), err
}
