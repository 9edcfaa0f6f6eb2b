package binder

import (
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
	// punctuated lists the names that look like nested keys, such as "filter[status]", longest first.
	punctuated []string
	// embeds holds, in lower case, the Go names of the structs that the json option embed has flattened. Their fields
	// may still be nested under those names.
	embeds []string
	// rest is the field that takes the members which no other names, if any.
	rest *field
	// reviewed lists the fields to look at after direct decoding.
	reviewed []*field
	// confusesDecoder says that go-json would not find the fields that we find.
	confusesDecoder bool
}

type fieldName struct {
	position int
	alias    uint8
}

type field struct {
	*shape.Property
	codec    *codec
	position int
	// constant is the parsed default, where copies of it share nothing.
	constant reflect.Value
	// defaultBytes is the memory that each use of the default takes.
	defaultBytes int64
	// embeddedBytes is the size of the structs behind embedded pointers that this field is the first to need.
	embeddedBytes uintptr
	directField
}

// ginRules returns the rules in Gin's tag, if the field has no validate tag: porting it would drop them unnoticed.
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

// in returns the field within v, making embedded structs on the way.
func (f *field) in(v reflect.Value) reflect.Value {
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
	for position, d := range n.AllFields() {
		f := &field{Property: d, position: position, embeddedBytes: st.newlyEmbeddedBytes(d)}
		st.fields, c.fields = append(st.fields, f), append(c.fields, f)
		f.codec = c.codec(d.Node)
		st.noteEmbedding(f, d == n.Rest)
		if f.Header != "" && f.Cookie != "" {
			c.refuse(f.String(), "has both a header and a cookie tag: keep one")
		}
		if rules := f.ginRules(); rules != "" {
			c.refuse(f.String(), `has a binding tag, whose rules nothing here would check: add validate:%q, or validate:"" for none`, rules)
		}
		if !f.HasOwnSource() {
			c.name(st, f)
		}
	}
	slices.SortFunc(st.punctuated, func(a, b string) int { return len(b) - len(a) })
	return st
}

// newlyEmbeddedBytes returns the size of the structs behind pointers that lead to d, and to no field before it.
func (st *structure) newlyEmbeddedBytes(d *shape.Property) (size uintptr) {
	for i, e := range d.Embeddings {
		isWithin := func(f *field) bool { return len(f.Index) > i && slices.Equal(f.Index[:i+1], d.Index[:i+1]) }
		if e.Type.Kind() == reflect.Pointer && !slices.ContainsFunc(st.fields, isWithin) {
			size += e.Type.Elem().Size()
		}
	}
	return size
}

func (st *structure) noteEmbedding(f *field, isRest bool) {
	if isRest {
		st.rest = f
	}
	for _, e := range f.Embeddings {
		if name := strings.ToLower(e.Name); e.HasOption && !slices.Contains(st.embeds, name) {
			st.embeds = append(st.embeds, name)
		}
	}
}

func (c *compiler) name(st *structure, f *field) {
	for alias, name := range slices.Concat([]string{f.Name}, f.Aliases) {
		lower := strings.ToLower(name)
		if taken, ok := st.names[lower]; ok {
			c.refuse(f.String(), "and %s both answer to the name %q, whatever its case: rename one or drop the alias",
				st.fields[taken.position].String(), name)
			continue
		}
		st.names[lower] = fieldName{f.position, uint8(min(alias, 255))}
		st.names[name] = st.names[lower]
		if strings.ContainsAny(name, ".[") {
			st.punctuated = append(st.punctuated, name)
		}
	}
}

func (st *structure) lookup(name string) (fieldName, bool) {
	found, ok := st.names[name]
	if !ok {
		found, ok = st.names[strings.ToLower(name)]
	}
	return found, ok
}

// takeSegment removes the first name from e's key.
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

// checkDefaults parses every default once, so that a bad one fails now and not in a request.
func (c *compiler) checkDefaults(config settings) {
	config.strict = true
	for _, f := range c.fields {
		if !f.HasDefault || f.codec.base.Kind == shape.Unsupported {
			continue
		}
		s, value := &state{settings: &config}, reflect.New(f.Type).Elem()
		s.fill(f.codec, value, s.newEntry(entry{text: f.Default, source: fromBody})) // Strict spares the path
		switch {
		case s.fatal != nil && s.fatal.Status == http.StatusRequestEntityTooLarge:
			c.refuse(f.String(), "has a default that is larger than MaxBoundBytes or MaxBodyBytes: raise the limit")
		case s.fatal != nil:
			c.refuse(f.String(), "has a default that contains itself, or is nested deeper than MaxDepth: simplify it")
		case len(s.failures) > 0:
			c.refuse(f.String(), "has the default %q, but it%s %s: correct the default",
				f.Default, s.failures[0].Path, s.failures[0].Message)
		case f.codec.isSimple():
			f.constant, f.Parsed = value, value
		default:
			f.Parsed, f.defaultBytes = value, s.spent
		}
	}
}
