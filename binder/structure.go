package binder

import (
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// structure is the compiled field list of a struct.
type structure struct {
	fields []*field
	// names holds each name and alias as declared and in lower case.
	names map[string]fieldName
	// punctuated lists the names that look like nested keys, such as "filter[status]", longest first. A key is matched
	// against them before it is taken apart.
	punctuated []string
	// embeds holds, in lower case, the Go names of the structs that the json option embed has flattened. Their fields
	// may still be nested under those names.
	embeds []string
	// rest is the field that collects unknown members, if any.
	rest *field

	// reviewed lists the fields that the direct path looks at after decoding.
	reviewed []*field
	// needsGeneralPath says that go-json would match names to fields differently than the binder does.
	needsGeneralPath bool
}

// fieldName is what a name refers to: the field at a position, and which of its names this is, as in entry.alias.
type fieldName struct {
	position int
	alias    uint8
}

// field is a compiled field or parameter.
type field struct {
	*shape.Property
	codec *codec
	// position is the field's index in structure.fields, and so that of its bucket.
	position int
	// constant is the parsed default, if the type is simple enough for all calls to get a copy of it.
	constant reflect.Value
	// defaultBytes is the memory that each use of any other default takes.
	defaultBytes int64
	// embeddedBytes is the size of the structs behind embedded pointers that this field is the first to need.
	embeddedBytes uintptr
	directField
}

// ginRules returns the rules in Gin's binding tag, if the field has no validate tag. Nothing here would check them, so a
// struct that is ported from Gin would lose its validation unnoticed.
func (f *field) ginRules() string {
	if f.Owner == nil {
		return ""
	}
	declared, _ := f.Owner.FieldByName(f.GoName)
	rules := declared.Tag.Get("binding")
	if _, isPorted := declared.Tag.Lookup("validate"); isPorted || rules == "-" {
		return ""
	}
	return rules
}

// valueIn returns the field within v. It allocates the structs behind nil embedded pointers on the way.
func (f *field) valueIn(v reflect.Value) reflect.Value {
	v = v.Field(f.Index[0])
	for _, i := range f.Index[1:] {
		if v.Kind() == reflect.Pointer {
			if v.IsNil() {
				v.Set(reflect.New(v.Type().Elem()))
			}
			v = v.Elem()
		}
		v = v.Field(i)
	}
	return v
}

func (c *compiler) structure(n *shape.Node) *structure {
	st := &structure{names: map[string]fieldName{}}
	for position, property := range n.AllFields() {
		f := &field{Property: property, position: position, embeddedBytes: st.newlyEmbeddedBytes(property)}
		st.fields = append(st.fields, f)
		c.fields = append(c.fields, f)
		f.codec = c.codec(property.Node)
		if property == n.Rest {
			st.rest = f
		}
		st.noteEmbeds(f)
		if f.Header != "" && f.Cookie != "" {
			c.report(f.String(), "has both a header and a cookie tag: keep one")
		}
		if rules := f.ginRules(); rules != "" {
			c.report(f.String(), `has a binding tag, whose rules nothing here would check: add validate:%q, or validate:"" for none`, rules)
		}
		if !f.HasOwnSource() {
			c.addNames(st, f)
		}
	}
	slices.SortFunc(st.punctuated, func(a, b string) int { return len(b) - len(a) })
	return st
}

// newlyEmbeddedBytes returns the size of the structs behind the pointers that lead to p, and to no field before it.
func (st *structure) newlyEmbeddedBytes(p *shape.Property) (size uintptr) {
	for i, e := range p.Embeddings {
		isWithin := func(f *field) bool { return len(f.Index) > i && slices.Equal(f.Index[:i+1], p.Index[:i+1]) }
		if e.Type.Kind() == reflect.Pointer && !slices.ContainsFunc(st.fields, isWithin) {
			size += e.Type.Elem().Size()
		}
	}
	return size
}

func (st *structure) noteEmbeds(f *field) {
	for _, e := range f.Embeddings {
		if name := strings.ToLower(e.Name); e.HasOption && !slices.Contains(st.embeds, name) {
			st.embeds = append(st.embeds, name)
		}
	}
}

// addNames enters f's name and aliases in st, and reports those that another field has.
func (c *compiler) addNames(st *structure, f *field) {
	for alias, name := range slices.Concat([]string{f.Name}, f.Aliases) {
		lower := strings.ToLower(name)
		if taken, ok := st.names[lower]; ok {
			c.report(f.String(), "and %s both answer to the name %q, whatever its case: rename one or drop the alias",
				st.fields[taken.position].String(), name)
			continue
		}
		st.names[lower] = fieldName{f.position, uint8(min(alias, math.MaxUint8))}
		st.names[name] = st.names[lower]
		if strings.ContainsAny(name, ".[") {
			st.punctuated = append(st.punctuated, name)
		}
	}
}

// lookup finds a field by any of its names, in any case. The declared spelling needs no call of ToLower.
func (st *structure) lookup(name string) (fieldName, bool) {
	found, ok := st.names[name]
	if !ok {
		found, ok = st.names[strings.ToLower(name)]
	}
	return found, ok
}

// takeSegment is [entry.takeSegment], except that a punctuated name counts as one segment.
func (st *structure) takeSegment(e *entry) string {
	for _, name := range st.punctuated {
		key := strings.TrimPrefix(e.key, ".")
		if len(key) >= len(name) && strings.EqualFold(key[:len(name)], name) && within(key[len(name):], "") {
			e.key = key[len(name):]
			return name
		}
	}
	return e.takeSegment()
}

// checkDefaults parses every default once, so that a bad one fails Compile and not a request.
func (c *compiler) checkDefaults(config settings) {
	config.strict = true // an unknown name within a default is a mistake
	for _, f := range c.fields {
		if !f.HasDefault || f.codec.base.Kind == shape.Unsupported {
			continue
		}
		s := &state{settings: &config}
		value := reflect.New(f.Type).Elem()
		s.fill(f.codec, value, s.newEntry(entry{text: f.Default, source: fromBody})) // strict does not apply to fromPath
		switch {
		case s.fatal != nil && s.fatal.Status == http.StatusRequestEntityTooLarge:
			c.report(f.String(), "has a default that is larger than MaxBoundBytes or MaxBodyBytes: raise the limit")
		case s.fatal != nil:
			c.report(f.String(), "has a default that contains itself, or is nested deeper than MaxDepth: simplify it")
		case len(s.failures) > 0:
			c.report(f.String(), "has the default %q, but it%s %s: correct the default",
				f.Default, s.failures[0].Path, s.failures[0].Message)
		case f.codec.isSimple():
			f.Parsed, f.constant = value, value
		default:
			f.Parsed, f.defaultBytes = value, s.spent
		}
	}
}
