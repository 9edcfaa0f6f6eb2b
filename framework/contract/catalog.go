package contract

import (
	"bytes"
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
)

// catalog writes Go types as a snapshot does. Inputs and results have one each, as a type may differ between them.
type catalog struct {
	definitions definitions
	labels      map[labelKey]string
	forResults  bool
	// bench binds as the method at hand does, and redefined names its rules that replace a built-in one.
	bench     trial.Bench
	redefined []string
	// context is equal for methods to which a type means the same.
	context string
	// isWrapped says that the type at hand is read by a wrapper's own code, which knows no aliases or defaults.
	isWrapped bool
	// qualifiers matches what a generic type's name says of its arguments' packages and scopes.
	qualifiers *regexp.Regexp
}

// labelKey keeps a type apart for methods to which it means different things.
type labelKey struct {
	goType    reflect.Type
	context   string
	isWrapped bool
}

func newCatalog(forResults bool) *catalog {
	return &catalog{
		definitions: definitions{}, labels: map[labelKey]string{}, forResults: forResults,
		qualifiers: regexp.MustCompile(`[\w./~%-]+\.|·\d+`),
	}
}

func (c *catalog) typeOf(n *shape.Node) string {
	switch n.Kind {
	case shape.Struct, shape.Enum, shape.OneOf:
		return c.define(n)
	case shape.Pointer, shape.List, shape.Map:
		if n.Type.Name() != "" { // it may contain itself
			return c.define(n)
		}
		return c.container(n)
	case shape.Optional:
		if c.forResults {
			return "*" + c.typeOf(n.Elem)
		}
		return optionalMark + c.typeOf(n.Elem)
	case shape.Text, shape.JSON:
		if hasLook(n) || c.wasPlainInVersion1(n) {
			return c.define(n)
		}
		return c.opaqueText(n)
	default:
		return cmp.Or(map[shape.Kind]string{
			shape.Number: kindNumber, shape.Bytes: kindBytes, shape.Time: kindTime, shape.Duration: kindDuration,
			shape.Any: kindAny, shape.File: kindFile,
		}[n.Kind], basicKind(n.Type))
	}
}

func (c *catalog) opaqueText(n *shape.Node) string {
	if n.Kind == shape.Text {
		return kindText + "(" + c.nameOf(n.Type) + ")"
	}
	return kindJSON + "(" + c.nameOf(n.Type) + ")"
}

// hasLook reports whether more is known of an opaque type than that it is text or JSON.
func hasLook(n *shape.Node) bool {
	look := n.Look()
	isJustText := n.Kind == shape.Text && look == shape.Look{Like: look.Like, IsMasked: look.IsMasked} && look.Like != nil && look.Like.Kind == shape.String
	return look.Like != nil && !isJustText
}

// wasPlainInVersion1 reports whether a type has only those methods which the first release did not look for.
func (c *catalog) wasPlainInVersion1(n *shape.Node) bool {
	known := []string{"UnmarshalJSON", "UnmarshalText"}
	if c.forResults {
		known = []string{"MarshalJSON", "MarshalText"}
	}
	return !slices.ContainsFunc(known, func(name string) bool {
		_, has := reflect.PointerTo(n.Type).MethodByName(name)
		return has
	})
}

// basicKind counts an int as 64 bits, so that a snapshot is the same on every machine.
func basicKind(t reflect.Type) string {
	switch word := t.Kind().String(); {
	case word == "int":
		return "int64"
	case word == "uint" || word == "uintptr":
		return "uint64"
	case isBuiltIn(word):
		return word
	}
	return kindJSON
}

func (c *catalog) container(n *shape.Node) string {
	switch {
	case n.Kind == shape.Pointer:
		return "*" + c.typeOf(n.Elem)
	case n.Kind == shape.Map && c.forResults:
		return "map[" + c.typeOf(n.Model().Output(n.Key.Type)) + "]" + c.typeOf(n.Elem)
	case n.Kind == shape.Map:
		return "map[" + c.typeOf(n.Key) + "]" + c.typeOf(n.Elem)
	case n.Type.Kind() == reflect.Array:
		return fmt.Sprintf("[%d]%s", n.Type.Len(), c.typeOf(n.Elem))
	default:
		return "[]" + c.typeOf(n.Elem)
	}
}

// nameOf leaves out packages, and the brackets that a snapshot keeps for lists and maps.
func (c *catalog) nameOf(t reflect.Type) string {
	name := c.qualifiers.ReplaceAllString(cmp.Or(t.Name(), "object"), "")
	return strings.NewReplacer("[", "<", "]", ">").Replace(name)
}

func (c *catalog) define(n *shape.Node) string {
	key := labelKey{n.Type, c.context, c.isWrapped}
	if label, ok := c.labels[key]; ok {
		return label
	}
	label := c.nameOf(n.Type)
	for i := 2; c.definitions[label] != nil || isBuiltIn(label); i++ {
		label = c.nameOf(n.Type) + "#" + strconv.Itoa(i)
	}
	def := new(definition)
	c.labels[key], c.definitions[label] = label, def // before its parts, so that recursive types end
	switch {
	case n.Kind == shape.Enum && c.forResults:
		*def = resultEnum(n)
	case n.Kind == shape.Enum:
		*def = inputEnum(n)
	case n.IsOpaque():
		*def = c.opaque(n)
	case n.Kind == shape.OneOf:
		def.Tag = n.Tag
		for _, v := range n.Variants {
			def.Variants = append(def.Variants, &field{naming: naming{Name: v.Name}, Type: c.typeOf(v.Node.Deref())})
		}
	case n.Kind != shape.Struct:
		def.Is = c.container(n)
	case c.forResults:
		def.Fields = c.resultFields(sortedByName(n.AllFields()))
	default:
		def.Fields = c.inputFields(sortedByName(n.AllFields()))
	}
	return label
}

func (c *catalog) opaque(n *shape.Node) definition {
	look := n.Look()
	def := definition{Own: c.opaqueText(n), Format: look.Format, Null: look.HasNull, wasPlain: c.wasPlainInVersion1(n)}
	if look.Like != nil {
		defer func(was bool) { c.isWrapped = was }(c.isWrapped)
		c.isWrapped = !c.forResults
		kind := n.Type.Kind() // rules on any other kind see the Go value
		def.Like, def.Wraps = c.typeOf(look.Like), look.IsWrapper && (kind == reflect.Struct || kind == reflect.Map || kind == reflect.Slice)
	}
	return def
}

func sortedByName(fields []*shape.Property) []*shape.Property {
	return slices.SortedStableFunc(slices.Values(fields), func(a, b *shape.Property) int { return strings.Compare(a.Label(), b.Label()) })
}

func (c *catalog) field(f *shape.Property) *field {
	described := &field{naming: naming{Name: f.Name}, Type: c.typeOf(f.Node), goName: f.GoName, live: f, bench: c.bench}
	if f.Owner != nil {
		described.owner = c.nameOf(f.Owner)
	}
	return described
}

func (c *catalog) inputFields(fields []*shape.Property) (described []*field) {
	for _, f := range fields {
		d := c.field(f)
		d.Name, d.Required, d.goRules, d.Excused = f.Label(), f.Required, f.Rules, f.IsExcused()
		d.Rules = renameReferences(f.Rules, func(path string) string { return publicPath(fields, path) })
		d.Rules = markRedefined(d.Rules, c.redefined)
		if f.Checks.Has("-") {
			d.Rules = "-"
		}
		switch {
		case f.Header != "":
			d.In = inHeader
		case f.Cookie != "":
			d.In = inCookie
		case !c.isWrapped:
			d.Aliases = f.Aliases
		}
		if f.HasDefault && !c.isWrapped {
			d.Default = &f.Default
		}
		described = append(described, d)
	}
	return described
}

// publicPath translates a dotted path of Go names, as far as it leads through fields that callers see.
func publicPath(fields []*shape.Property, path string) string {
	first, rest, isNested := strings.Cut(path, ".")
	i := slices.IndexFunc(fields, func(f *shape.Property) bool { return f.GoName == first })
	switch {
	case i < 0:
		return path
	case !isNested:
		return fields[i].Label()
	}
	return fields[i].Label() + "." + publicPath(fields[i].Node.Deref().Fields, rest)
}

func (c *catalog) resultFields(fields []*shape.Property) (described []*field) {
	for _, f := range fields {
		d := c.field(f)
		if f.Node.Kind == shape.Pointer && (f.OmitsEmpty || f.OmitsZero) {
			d.Type = strings.TrimPrefix(d.Type, "*") // nil is left out, and so is never null
		}
		d.Optional = f.MayBeOmitted() || f.IsBehindPointer()
		d.Quoted = f.IsQuoted && !f.Node.Deref().IsOpaque()
		described = append(described, d)
	}
	return described
}

func inputEnum(n *shape.Node) definition {
	def := definition{Enum: basicKind(n.Type)}
	for _, m := range n.Members {
		def.Members = append(def.Members, member{Name: m.Name, Also: m.Spellings[1:]})
	}
	return def
}

// resultEnum asks the encoder of replies how each member is sent.
func resultEnum(n *shape.Node) definition {
	def, encode := definition{Enum: basicKind(n.Type)}, n.WriteJSON
	for _, m := range n.Members {
		var encoded bytes.Buffer
		if encode(&encoded, m.Value.Interface()) != nil {
			continue // no reply can hold it
		}
		sent := strings.TrimSpace(encoded.String())
		if strings.HasPrefix(sent, `"`) && json.Unmarshal(encoded.Bytes(), &sent) == nil {
			def.Enum = kindString
		} else if def.Enum == kindString {
			def.Enum = kindJSON
		}
		described := member{Name: m.Name}
		if sent != m.Name {
			described.Sent = &sent
		}
		def.Members = append(def.Members, described)
	}
	return def
}
