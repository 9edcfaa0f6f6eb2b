package schema

import (
	"bytes"
	"iter"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"
)

// Object is a JSON object whose members keep their order.
type Object []Member

// Member is a name and a value within an [Object].
type Member struct {
	Name  string
	Value any
}

// MarshalJSONTo writes o.
func (o Object) MarshalJSONTo(to *jsontext.Encoder) error {
	if err := to.WriteToken(jsontext.BeginObject); err != nil {
		return err
	}
	for _, m := range o {
		if err := to.WriteToken(jsontext.String(m.Name)); err != nil {
			return err
		}
		if err := jsonv2.MarshalEncode(to, m.Value); err != nil {
			return err
		}
	}
	return to.WriteToken(jsontext.EndObject)
}

// Members yields the members of a valid JSON object, in order. For any other value, or for none, it yields nothing.
func Members(object jsontext.Value) iter.Seq2[string, jsontext.Value] {
	return func(yield func(string, jsontext.Value) bool) {
		from := jsontext.NewDecoder(bytes.NewReader(object))
		if opening, _ := from.ReadToken(); opening.Kind() != '{' {
			return
		}
		for from.PeekKind() == '"' {
			token, _ := from.ReadToken()
			name := token.String()
			value, _ := from.ReadValue()
			if !yield(name, value.Clone()) {
				return
			}
		}
	}
}
