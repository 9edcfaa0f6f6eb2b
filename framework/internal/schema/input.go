package schema

import (
	"slices"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
)

// object describes an object of the given fields. Their aliases come after all the current names.
func (w walker) object(fields []*shape.Property) *Schema {
	s := OfType("object")
	var aliases Properties
	for _, f := range fields {
		property := w.field(f, true)
		s.Properties = append(s.Properties, Property{f.Name, property})
		if w.isRequired(f) {
			s.Required = append(s.Required, f.Name)
		}
		for _, alias := range f.Aliases {
			if w.config.Aliases && !w.wrapped {
				aliases = append(aliases, Property{alias, w.Former(property, f.Name)})
			}
		}
	}
	s.Properties = append(s.Properties, aliases...)
	if w.strict {
		s.AdditionalProperties = &Schema{never: true}
	}
	return s
}

// Former returns the schema of a former name, given the schema and the name that took its place.
func (b *Builder) Former(current *Schema, name string) *Schema {
	s := new(*current)
	s.Deprecated = true
	s.Default, s.Description = "", ""
	s.Examples, s.example = nil, ""
	b.prepend(s, "Use "+name+" instead.")
	return s
}

// structure describes a struct as a body gives it.
func (w walker) structure(n *shape.Node) *Schema {
	s := w.object(bodyFields(n))
	if n.Rest != nil {
		s.AdditionalProperties = &Schema{}
		if rest := n.Rest.Node.Deref(); rest.Kind == shape.Map {
			s.AdditionalProperties = w.value(rest.Elem, n.Rest.Checks.ForElem())
		}
	}
	return s
}

// bodyFields returns the fields of a struct, but for those that come from a header or a cookie.
func bodyFields(n *shape.Node) []*shape.Property {
	return slices.DeleteFunc(slices.Clone(n.Fields), (*shape.Property).HasOwnSource)
}

// field describes a field with its default, example and doc comment. Only within JSON can it be null.
func (w walker) field(f *shape.Property, inJSON bool) *Schema {
	s := w.nonNull(f.Node, rulesOf(f))
	if !w.wrapped {
		s.Default = w.config.defaultOf(f)
	}
	if example := w.binder.Example(f); example.IsValid() {
		s.setExample(w.config.canonical(f.Node, example))
	}
	switch {
	case w.config.quotes(f):
		s = w.asQuoted(s, f)
	case inJSON && f.IsQuoted:
		admitQuoted(s, f.Node.Deref().Kind)
	}
	if inJSON {
		s = w.admitNull(s, f.Node, rulesOf(f))
	}
	w.document(s, f)
	return s
}

// asQuoted turns the schema of a value into that of the string which holds it, for the json option "string". No keyword
// can bound a number within a string, so the rules are only mentioned.
func (w walker) asQuoted(bare *Schema, f *shape.Property) *Schema {
	s := quoted(f.Node.Deref())
	w.mention(s, slices.DeleteFunc(slices.Clone(rulesOf(f).Own), shape.Rule.IsMarker))
	s.Default = w.config.asField(f, bare.Default)
	s.unverified = bare.unverified
	s.setExample(w.config.asField(f, bare.example))
	for _, sample := range bare.samples {
		s.samples = append(s.samples, w.config.asField(f, sample))
	}
	return s
}

// admitQuoted lets a number with the json option "string" come as replies write it.
func admitQuoted(s *Schema, kind shape.Kind) {
	switch {
	case s.Type == nil || s.Enum != nil || s.Const != "":
	case kind == shape.Int, kind == shape.Uint:
		s.Type, s.Pattern = append(s.Type, "string"), integerPattern
	case kind == shape.Float, kind == shape.Number:
		s.Type, s.Pattern = append(s.Type, "string"), numberPattern
	}
}

// value describes an item of a list or a value of a map.
func (w walker) value(n *shape.Node, rules shape.Rules) *Schema {
	return w.admitNull(w.nonNull(n, rules), n, rules)
}

// admitNull adds null to s if it is a value of the type, and passes the rules.
func (w walker) admitNull(s *Schema, n *shape.Node, rules shape.Rules) *Schema {
	isNullable := n.Kind == shape.Pointer || n.Kind == shape.Optional || n.Look().HasNull
	if n.Kind == shape.OneOf {
		isNullable = w.config.Plain // as in a reply
	}
	sub := subject{w, n, n, rules.Own}
	if isNullable && (w.unchecked || sub.accepts("null")) {
		return orNull(s)
	}
	return s
}

// nonNull describes the values of a type other than null.
func (w walker) nonNull(n *shape.Node, rules shape.Rules) *Schema {
	if w.unchecked {
		rules = shape.Rules{}
	}
	own := subject{w, n, n.Base(), rules.Own}
	if rules.SkipsInside() {
		w.unchecked = true
		rules = shape.Rules{}
	}
	return w.describe(own, rules)
}

// describe has a case for each kind of type in a request. own has the rules for the value itself, and rules supplies
// those for its keys and items.
func (w walker) describe(own subject, rules shape.Rules) *Schema {
	switch n := own.Node; n.Kind {
	case shape.Enum:
		return own.enum()
	case shape.List, shape.Map:
		// With rules it is written in place, since they hold for this use of the type alone. They reach only so deep, so
		// a type that holds itself still ends in a definition.
		if len(rules.Own) > 0 || rules.Elem != nil {
			return own.constrain(w.collection(n, rules))
		}
		return w.composite(n.Type, func(w walker) *Schema { return w.collection(n, rules) })
	case shape.Struct:
		return own.constrain(w.composite(n.Type, func(w walker) *Schema { return w.structure(n) }))
	case shape.OneOf:
		return own.constrain(w.union(n, walker.structure))
	case shape.Text, shape.JSON:
		return w.opaque(own, rules)
	case shape.File:
		return own.constrain(&Schema{Type: Types{"string"}, Format: "binary"})
	case shape.Duration:
		return own.constrain(w.duration())
	default:
		return own.constrain(scalar(n))
	}
}

func (w walker) duration() *Schema {
	if w.config.Plain {
		return &Schema{
			Type:        Types{"integer"},
			Format:      "int64",
			Description: "A duration in nanoseconds. The server also takes text such as 1m30s.",
			Examples:    []Value{whole(int64(90 * time.Second))},
		}
	}
	return &Schema{
		Type:        Types{"string", "integer"},
		Description: "A duration such as 1m30s, or a number of nanoseconds.",
		Examples:    []Value{`"1m30s"`},
	}
}

// opaque describes a type that reads itself by the type that it looks like. A wrapper's rules become keywords for the
// value that it holds. Those of any other such type are only mentioned, since they test the Go value.
func (w walker) opaque(own subject, rules shape.Rules) *Schema {
	look := own.Look()
	if look.Like == nil || slices.Contains(w.inline, own.Type) {
		return own.constrain(&Schema{})
	}
	w.inline = append(slices.Clip(w.inline), own.Type)
	if trial.RulesSeeContent(own.Node) {
		own.Node = look.Like.Base()
		w.wrapped = w.wrapped || look.Like.HasBindingTags()
		return withLook(w.describe(own, rules), look)
	}
	s := withLook(w.nonNull(look.Like, shape.Rules{}), look)
	takesNumbers := look.Format == "decimal" && !look.IsDeclared && own.ReadsJSON
	if takesNumbers && !w.config.Plain {
		s.Type = append(s.Type, "number")
	}
	s.samples = samplesOf(s, look)
	return own.constrain(s)
}

// samplesOf returns sample values for a look. It has none for a string of an unknown format.
func samplesOf(s *Schema, look shape.Look) []Value {
	if look.Like.Kind != shape.String {
		return s.samples
	}
	return map[string][]Value{
		"decimal":   {`"1.5"`, `"2.5"`},
		"date":      {`"2030-01-02"`, `"2030-01-03"`},
		"date-time": {`"2030-01-02T15:04:05Z"`},
		"uuid":      {`"3f2b8c1e-7a4d-4e9b-8c55-0d6f1a2b3c4d"`, `"9c1d4e7f-2b5a-4c8d-9e0f-3a6b9c2d5e8f"`},
	}[look.Format]
}

func (w walker) collection(n *shape.Node, rules shape.Rules) *Schema {
	elem := w.value(n.Elem, rules.ForElem())
	if n.Kind != shape.Map {
		return list(n.Type, elem)
	}
	return &Schema{Type: Types{"object"}, AdditionalProperties: elem, PropertyNames: w.key(n.Key, rules.ForKeys())}
}

// key describes a map's keys, which are strings whatever their Go type. It returns nil if any string will do.
func (w walker) key(n *shape.Node, rules shape.Rules) *Schema {
	kind := n.Kind
	if kind == shape.String && (len(rules.Own) == 0 || w.unchecked) {
		return nil
	}
	s := w.nonNull(n, rules)
	if kind == shape.Enum && w.config.Plain {
		return subject{w, n, n, rules.Own}.enumKeys()
	}
	if kind == shape.String || kind == shape.Enum || kind == shape.Time {
		return s
	}
	key := &Schema{Type: Types{"string"}, unverified: s.unverified}
	for _, sample := range s.samples {
		key.samples = append(key.samples, quote(sample.text()))
	}
	if kind == shape.Int || kind == shape.Uint {
		key.Pattern = integerPattern
	}
	return key
}
