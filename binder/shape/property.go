package shape

import (
	"fmt"
	"reflect"
	"slices"
)

// Property is a field, or a method's parameter, within a graph. It adds to [Field] the node of the field's type, and
// what the tags mean for that type.
type Property struct {
	Field
	Node *Node
	// Checks are the rules in force: those of the validate tag, or "-" if an embedded struct turns them off.
	Checks Rules
	// Embeddings are the structs that Index passes through, the outermost first.
	Embeddings []Embedding
	// IsQuoted says that the json option string has its effect: the value is written inside a JSON string.
	IsQuoted bool
	// OmitsEmpty and OmitsZero are the json options omitempty and omitzero.
	OmitsEmpty, OmitsZero bool
	// Example is the text of the example tag, written as a default is.
	Example string
	// XML is the xml tag. It is zero for a plain parameter.
	XML XMLTag
	// Parsed is the default as the binder has read it. It is not valid if there is none, or outside a binder's plan.
	Parsed reflect.Value
}

// Embedding is a struct whose fields count as those of the struct round it.
type Embedding struct {
	reflect.StructField
	// HasOption says that it is a named field with the json option embed, and not embedded by Go.
	HasOption bool
	// Checks are the rules of its validate tag. Of an unexported struct's rules only "-" counts.
	Checks Rules
}

// String names the field or parameter, for an error.
func (p *Property) String() string {
	if p.Owner == nil {
		return fmt.Sprintf("parameter %q", p.Name)
	}
	return fmt.Sprintf("field %s.%s", p.Owner, p.GoName)
}

// IsBehindPointer reports whether the field lies in an embedded pointer, so that a reply lacks it while that is nil.
func (p *Property) IsBehindPointer() bool {
	return slices.ContainsFunc(p.Embeddings, func(e Embedding) bool { return e.Type.Kind() == reflect.Pointer })
}

// IsExcused reports whether the field lies in a struct that is embedded by value with the rule omitempty or omitzero.
// While that struct is zero, the field's own rules are skipped.
func (p *Property) IsExcused() bool {
	return slices.ContainsFunc(p.Embeddings, func(e Embedding) bool {
		return e.Type.Kind() != reflect.Pointer && e.Checks.Has("omitempty", "omitzero")
	})
}

// MayBeOmitted reports whether a reply leaves the field out for some of its values.
func (p *Property) MayBeOmitted() bool {
	if p.OmitsZero || p.Node.Deref().Kind == Optional {
		return true
	}
	isNeverEmpty := p.Type.Kind() == reflect.Struct || p.Type.Kind() == reflect.Array && p.Type.Len() > 0
	return p.OmitsEmpty && !isNeverEmpty
}
