package mapping

import (
	"bytes"

	"github.com/structrpc/structrpc/framework/internal/held"

	"github.com/goccy/go-json/jsontext"
)

// The names for a member whose own name XML does not allow: <entry key="…">.
const (
	entryElement = "entry"
	keyAttribute = "key"
)

// contentOfJSON translates the object or array that a type has written of itself.
func (w *writer) contentOfJSON(container []byte) error {
	in := jsontext.NewDecoder(bytes.NewBuffer(container), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return w.childrenOfJSON(in)
}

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

func (w *writer) elementOfJSON(key string, in *jsontext.Decoder) (err error) {
	name, attributes := keyedName(key)
	kind := in.PeekKind()
	if w.isExact && typeOfJSON(kind) != "" {
		attributes += Attribute("xsi:type", typeOfJSON(kind))
	}
	w.open(name, attributes)
	if kind == 'n' {
		w.out = append(w.out, nilEnding...)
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

// untypedText returns a JSON scalar as the type that typeOfJSON gives it.
func (m *Mapper) untypedText(scalar jsontext.Value) string {
	if m.isExact && scalar.Kind() == '0' {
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
