package schema

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
)

// Config says how a [Builder] writes.
type Config struct {
	// RefPrefix comes before a definition's name in a $ref, as "#/$defs/" does.
	RefPrefix string
	// Doc returns the documentation of a type, or of its field with the given Go name. It may be nil.
	Doc func(t reflect.Type, field string) string
	// Escape, if set, turns plain text into the markup of descriptions.
	Escape func(string) string
	// Aliases adds the former names of fields, as deprecated properties.
	Aliases bool
	// Discriminators adds that keyword of OpenAPI's to unions.
	Discriminators bool
	// Plain suits generators of code. It gives each value one type with no alternatives, and spells requests as replies
	// are written, so that a result can be passed back.
	Plain bool
}

// Builder makes schemas that share one set of definitions. It is not safe for concurrent use.
type Builder struct {
	config Config
	// model has the types that belong to no method.
	model       shape.Model
	trials      map[trialKey]*trial.Field
	byKey       map[definitionKey]*definition
	definitions []*definition
}

// New returns a builder with no definitions.
func New(config Config) *Builder {
	return &Builder{config: config, byKey: map[definitionKey]*definition{}, trials: map[trialKey]*trial.Field{}}
}

// variant is all that a definition depends on, apart from its type.
type variant struct {
	input, strict bool
	// unchecked says that validation does not reach the value.
	unchecked bool
	// wrapped says that a wrapper's own code reads the value, and so knows no aliases or defaults.
	wrapped bool
	// bench stands for the method's declarations, and for an input, the rules whose meaning the user has set.
	bench string
}

type definitionKey struct {
	goType reflect.Type
	variant
	// tag is the member that a union adds to one of its variants, as name=value.
	tag string
}

// definition is a schema that is referred to by name.
type definition struct {
	definitionKey
	schema *Schema
	// ref is set by [Builder.Definitions], when all rivals for a name are known.
	ref string
}

func (d *definition) MarshalText() ([]byte, error) { return []byte(d.ref), nil }

// walk is a position on the way down a type.
type walk struct {
	*Builder
	variant
	binder trial.Binder
	// inline lists the types round this position that are being written in place.
	inline []reflect.Type
}

// define returns a reference to t's definition, which build makes the first time.
func (w walk) define(t reflect.Type, build func(walk) *Schema) *Schema {
	return w.defineAs(definitionKey{goType: t, variant: w.variant}, build)
}

func (w walk) defineAs(key definitionKey, build func(walk) *Schema) *Schema {
	t := key.goType
	d, known := w.byKey[key]
	if !known {
		d = &definition{definitionKey: key}
		w.byKey[key], w.definitions = d, append(w.definitions, d) // before its parts, so that recursive types end
		w.inline = []reflect.Type{t}
		d.schema = build(w)
		w.prepend(d.schema, w.doc(t, ""))
		d.schema.Deprecated = IsDeprecated(w.doc(t, ""))
	}
	return &Schema{Ref: d}
}

// composite writes a list, a map or an anonymous struct in place. A named struct gets a definition, and so does
// any type that holds itself.
func (w walk) composite(t reflect.Type, build func(walk) *Schema) *Schema {
	if t.Kind() == reflect.Struct && t.Name() != "" || slices.Contains(w.inline, t) {
		return w.define(t, build)
	}
	w.inline = append(slices.Clip(w.inline), t)
	return build(w)
}

func (b *Builder) doc(t reflect.Type, field string) string {
	if b.config.Doc == nil || t == nil || t.Name() == "" {
		return ""
	}
	return b.config.Doc(t, field)
}

// prepend puts a paragraph of plain text before s's description.
func (b *Builder) prepend(s *Schema, text string) {
	if text = strings.TrimSpace(text); text == "" {
		return
	}
	if b.config.Escape != nil {
		text = b.config.Escape(text)
	}
	s.Description = strings.TrimSpace(text + "\n\n" + s.Description)
}

// document gives s the comment of its field, or failing that, of a type that has no definition to carry it.
func (b *Builder) document(s *Schema, f *shape.Property) {
	text, t := b.doc(f.Owner, f.GoName), f.Node.Base().Type
	if text == "" && s.Ref == nil && (s.AnyOf == nil || s.AnyOf[0].Ref == nil) && t.PkgPath() != "" {
		text = b.doc(t, "")
	}
	b.prepend(s, text)
	s.Deprecated = s.Deprecated || IsDeprecated(text)
}

// Extend adds a property to the definition that s refers to, unless that has one of its name.
func (s *Schema) Extend(p Property) {
	defined := s.Ref.schema
	if !slices.ContainsFunc(defined.Properties, func(other Property) bool { return other.Name == p.Name }) {
		defined.Properties = append(defined.Properties, p)
	}
}

// IsDeprecated reports whether a doc comment has a paragraph that begins with "Deprecated:", as Go's tools look for.
func IsDeprecated(doc string) bool { return strings.Contains("\n\n"+doc, "\n\nDeprecated:") }
