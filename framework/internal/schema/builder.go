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
	// Plain suits code generators. Each value gets one type with no alternatives, and requests are spelt as replies are
	// written, so that a client can pass a result back. A duration is then a number, and not "1m30s" too.
	Plain bool
}

// Builder makes schemas that share one set of definitions. It is not safe for concurrent use.
type Builder struct {
	config Config
	// model has the types that belong to no method.
	model shape.Model
	// trials caches the fields that were compiled to ask the binder about a value.
	trials map[trialKey]*trial.Field
	// byKey and definitions hold the same definitions, the latter in the order of first use.
	byKey       map[definitionKey]*definition
	definitions []*definition
}

// New returns a builder with no definitions.
func New(config Config) *Builder {
	return &Builder{config: config, byKey: map[definitionKey]*definition{}, trials: map[trialKey]*trial.Field{}}
}

// usage is how a type is used, as far as that changes its schema. A type gets a definition for each usage, and
// [Builder.Definitions] merges those that come out equal.
type usage struct {
	input, strict bool
	// unchecked says that validation does not reach the value.
	unchecked bool
	// wrapped says that a wrapper's own code reads the value, and applies no aliases or defaults.
	wrapped bool
	// settings identifies the method's declared types, and for an input its custom rules.
	settings string
}

type definitionKey struct {
	goType reflect.Type
	usage
	// tag is the member that a union adds to one of its variants, as name=value.
	tag string
}

// definition is a schema that is referred to by name.
type definition struct {
	definitionKey
	schema *Schema
	// ref is the text of a $ref to the definition. [Builder.Definitions] sets it.
	ref string
}

// MarshalText writes a reference to d.
func (d *definition) MarshalText() ([]byte, error) { return []byte(d.ref), nil }

// walker descends through a type. It is passed by value, so a change to it holds only for the parts below.
type walker struct {
	*Builder
	usage
	binder trial.Binder
	// inline lists the enclosing types, back to the nearest definition. Meeting one of them again means recursion.
	inline []reflect.Type
}

// define returns a reference to t's definition, which build makes the first time.
func (w walker) define(t reflect.Type, build func(walker) *Schema) *Schema {
	return w.defineAs(definitionKey{goType: t, usage: w.usage}, build)
}

func (w walker) defineAs(key definitionKey, build func(walker) *Schema) *Schema {
	t := key.goType
	d, known := w.byKey[key]
	if !known {
		d = &definition{definitionKey: key}
		w.byKey[key] = d // before its parts are built, so that a type which holds itself finds it
		w.definitions = append(w.definitions, d)
		w.inline = []reflect.Type{t}
		d.schema = build(w)
		w.prepend(d.schema, w.doc(t, ""))
		d.schema.Deprecated = IsDeprecated(w.doc(t, ""))
	}
	return &Schema{Ref: d}
}

// composite writes a list, a map or an anonymous struct in place. A named struct gets a definition, and so does
// any type that holds itself.
func (w walker) composite(t reflect.Type, build func(walker) *Schema) *Schema {
	isNamedStruct := t.Kind() == reflect.Struct && t.Name() != ""
	if isNamedStruct || slices.Contains(w.inline, t) {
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
	text = strings.TrimSpace(text)
	if text == "" {
		return
	}
	if b.config.Escape != nil {
		text = b.config.Escape(text)
	}
	s.Description = strings.TrimSpace(text + "\n\n" + s.Description)
}

// document gives s the doc comment of its field. Failing that it uses the comment of the field's type, unless the type
// has a definition, which shows that comment already.
func (b *Builder) document(s *Schema, f *shape.Property) {
	text := b.doc(f.Owner, f.GoName)
	hasDefinition := s.Ref != nil || s.AnyOf != nil && s.AnyOf[0].Ref != nil
	if t := f.Node.Base().Type; text == "" && !hasDefinition && t.PkgPath() != "" {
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
