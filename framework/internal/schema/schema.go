package schema

import (
	"slices"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"
)

// Schema is one JSON Schema. The zero Schema admits anything. Encode it with [Marshal], after [Builder.Definitions].
type Schema struct {
	Ref             *definition    `json:"$ref,omitzero"`
	Type            Types          `json:"type,omitzero"`
	Format          string         `json:"format,omitzero"`
	ContentEncoding string         `json:"contentEncoding,omitzero"`
	Description     string         `json:"description,omitzero"`
	Deprecated      bool           `json:"deprecated,omitzero"`
	Default         Value          `json:"default,omitzero"`
	Examples        []Value        `json:"examples,omitzero"`
	Const           Value          `json:"const,omitzero"`
	Enum            []Value        `json:"enum,omitzero"`
	Not             *Schema        `json:"not,omitzero"`
	AllOf           []*Schema      `json:"allOf,omitzero"`
	AnyOf           []*Schema      `json:"anyOf,omitzero"`
	OneOf           []*Schema      `json:"oneOf,omitzero"`
	Discriminator   *discriminator `json:"discriminator,omitzero"`

	Minimum          Value `json:"minimum,omitzero"`
	ExclusiveMinimum Value `json:"exclusiveMinimum,omitzero"`
	Maximum          Value `json:"maximum,omitzero"`
	ExclusiveMaximum Value `json:"exclusiveMaximum,omitzero"`

	MinLength int    `json:"minLength,omitzero"`
	MaxLength *int   `json:"maxLength,omitzero"`
	Pattern   string `json:"pattern,omitzero"`

	Items       *Schema `json:"items,omitzero"`
	MinItems    int     `json:"minItems,omitzero"`
	MaxItems    *int    `json:"maxItems,omitzero"`
	UniqueItems bool    `json:"uniqueItems,omitzero"`

	Required             []string   `json:"required,omitzero"`
	Properties           Properties `json:"properties,omitzero"`
	PropertyNames        *Schema    `json:"propertyNames,omitzero"`
	AdditionalProperties *Schema    `json:"additionalProperties,omitzero"`
	MinProperties        int        `json:"minProperties,omitzero"`
	MaxProperties        *int       `json:"maxProperties,omitzero"`

	Defs map[string]*Schema `json:"$defs,omitzero"`

	// never makes this the schema false, which admits nothing.
	never bool
	// example is the one that the user has given, if any.
	example Value
	// samples holds distinct valid values of a scalar, for examples.
	samples []Value
	// unverified says that the schema omits some rule, so that an example may satisfy it and still be refused.
	unverified bool
}

// HasExample reports whether the user has given an example.
func (s *Schema) HasExample() bool { return s.example != "" }

func (s *Schema) setExample(example Value) {
	if example != "" {
		s.example, s.Examples = example, []Value{example}
	}
}

// MarshalJSONTo writes s.
func (s *Schema) MarshalJSONTo(to *jsontext.Encoder) error {
	if s.never {
		return to.WriteToken(jsontext.False)
	}
	type keywords Schema // without this method
	return jsonv2.MarshalEncode(to, (*keywords)(s))
}

// Value is JSON text. The empty Value is none.
type Value string

// MarshalJSON returns v.
func (v Value) MarshalJSON() ([]byte, error) { return []byte(v), nil }

func quote(text string) Value {
	quoted, _ := jsontext.AppendQuote(nil, text) // bad UTF-8 is replaced, as in a reply
	return Value(quoted)
}

// text returns a string's content, or any other value as it is written.
func (v Value) text() string {
	var content string
	if json.Unmarshal([]byte(v), &content) != nil {
		return string(v)
	}
	return content
}

// Types lists the JSON types that a value may have.
type Types []string

// MarshalJSON writes a single type as a string, and several as an array.
func (t Types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return jsonv2.Marshal(t[0])
	}
	return jsonv2.Marshal([]string(t))
}

// Property is one member of an object.
type Property struct {
	Name   string
	Schema *Schema
}

// Properties keeps the order in which fields were declared.
type Properties []Property

// MarshalJSONTo writes p as an object.
func (p Properties) MarshalJSONTo(to *jsontext.Encoder) error {
	members := make(Object, len(p))
	for i, property := range p {
		members[i] = Member{property.Name, property.Schema}
	}
	return members.MarshalJSONTo(to)
}

// Marshal encodes a schema, or a document that holds some. Equal values give equal bytes.
func Marshal(document any) ([]byte, error) {
	return jsonv2.Marshal(document, jsonv2.Deterministic(true), jsontext.WithIndent("  "), jsontext.AllowInvalidUTF8(true))
}

// OfType returns the schema of one JSON type.
func OfType(name string) *Schema { return &Schema{Type: Types{name}} }

// orNull widens s to admit null.
func orNull(s *Schema) *Schema {
	switch {
	case s.AnyOf != nil:
		if !s.IsNullable() {
			s.AnyOf = append(s.AnyOf, OfType("null"))
		}
	case s.Ref != nil, s.Const != "", s.Enum != nil:
		return either(s, OfType("null"))
	case s.Type != nil && !slices.Contains(s.Type, "null"):
		s.Type = append(s.Type, "null")
	}
	return s
}

// IsNullable reports whether s names null as one of its types or alternatives.
func (s *Schema) IsNullable() bool {
	return slices.Contains(s.Type, "null") || slices.ContainsFunc(s.AnyOf, (*Schema).IsNullable)
}

// either returns a schema that admits what s or other admits. It moves the description, default and example of s up
// to the new schema, where tools look for them.
func either(s, other *Schema) *Schema {
	both := &Schema{AnyOf: []*Schema{s, other}, Description: s.Description, Default: s.Default}
	if s.example != "" {
		both.setExample(s.example)
		s.Examples = nil
	}
	s.Description, s.Default = "", ""
	return both
}

// appendNew appends the items that list does not have yet.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
