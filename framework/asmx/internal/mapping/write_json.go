package mapping

import (
	"bytes"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/framework/internal/held"
)

// contentOfJSON translates the object or array from a type's own marshaler into elements. An object's are named after its
// keys, and an array's are named anyType.
func (w *writer) contentOfJSON(container []byte) error {
	in := jsontext.NewDecoder(bytes.NewBuffer(container), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return w.childrenOfJSON(in)
}

// childrenOfJSON reads the next object or array to its end.
func (w *writer) childrenOfJSON(in *jsontext.Decoder) error {
	opener, err := in.ReadToken()
	isObject := opener.Kind() == '{'
	for err == nil && in.PeekKind() != '}' && in.PeekKind() != ']' {
		key := anyType
		if isObject {
			var name jsontext.Token
			name, err = in.ReadToken()
			key = name.String()
		}
		if err == nil {
			err = w.elementOfJSON(key, in)
		}
	}
	if err != nil {
		return err
	}
	_, err = in.ReadToken()
	return err
}

// elementOfJSON reads the next value. Only the SOAP mapping gives it an xsi:type.
func (w *writer) elementOfJSON(key string, in *jsontext.Decoder) (err error) {
	name, attributes := tagForKey(key)
	kind := in.PeekKind()
	if w.isSOAP {
		attributes += xsiType(typeOfJSON(kind))
	}
	w.open(name, attributes)
	if kind == 'n' {
		w.closeAsNil()
		return in.SkipValue()
	}
	start := w.beginContent()
	if kind == '{' || kind == '[' {
		err = w.childrenOfJSON(in)
	} else {
		var scalar jsontext.Value
		scalar, err = in.ReadValue()
		w.out = AppendText(w.out, w.untypedText(scalar))
	}
	w.close(name, start)
	return err
}

// untypedText returns the text of a JSON scalar. In the SOAP mapping a number is an xsd:decimal, and so has no exponent.
func (m *Mapper) untypedText(scalar jsontext.Value) string {
	if m.isSOAP && scalar.Kind() == '0' {
		return PlainDecimal(string(scalar))
	}
	return held.Text(scalar)
}

// typeOfJSON returns the xsi:type for a kind of JSON. Only a scalar has one.
func typeOfJSON(kind jsontext.Kind) string {
	switch kind {
	case '"':
		return "xsd:string"
	case '0':
		return "xsd:decimal"
	case 't', 'f':
		return "xsd:boolean"
	default:
		return ""
	}
}
