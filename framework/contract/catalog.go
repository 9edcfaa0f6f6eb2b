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

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
	"github.com/structrpc/structrpc/framework/internal/trial"
)

// catalog writes types in the notation of wiretype.go, and collects the definitions that this refers to. Requests and
// replies have a catalog each.
type catalog struct {
	definitions definitions
	labels      map[labelKey]string
	forResults  bool

	// The next three are set for each method in turn. binder has its settings, and redefined names its custom rules that
	// replace a built-in one.
	binder    trial.Binder
	redefined []string
	// context sums up the method's settings that change what a type means: its declared types and redefined rules.
	context string

	// isWrapped says that the type being written is read by a wrapper's own code, which applies no aliases or defaults.
	isWrapped bool
}

// labelKey gives a Go type a definition for each meaning that it has.
type labelKey struct {
	goType    reflect.Type
	context   string
	isWrapped bool
}

func newCatalog(forResults bool) *catalog {
	return &catalog{definitions: definitions{}, labels: map[labelKey]string{}, forResults: forResults}
}

// typeOf returns the notation for a type, and defines the labels in it. Each [shape.Kind] needs a case here.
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
		return opaqueText(n)
	case shape.Number:
		return kindNumber
	case shape.Bytes:
		return kindBytes
	case shape.Time:
		return kindTime
	case shape.Duration:
		return kindDuration
	case shape.Any:
		return kindAny
	case shape.File:
		return kindFile
	default:
		return basicKind(n.Type)
	}
}

// opaqueText returns the notation for a type that reads or writes itself, as in text(Addr).
func opaqueText(n *shape.Node) string {
	if n.Kind == shape.Text {
		return kindText + "(" + nameOf(n.Type) + ")"
	}
	return kindJSON + "(" + nameOf(n.Type) + ")"
}

// hasLook reports whether more is known of an opaque type than that it is text or JSON.
func hasLook(n *shape.Node) bool {
	look := n.Look()
	if look.Like == nil {
		return false
	}
	hasNoDetails := look == shape.Look{Like: look.Like, IsMasked: look.IsMasked}
	isJustText := n.Kind == shape.Text && look.Like.Kind == shape.String && hasNoDetails
	return !isJustText
}

// basicKind names a bool, number or string type. It counts an int as 64 bits, so that a snapshot is the same on every machine.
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

// container spells out a pointer, map or list.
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

// qualifiers matches, in a generic type's name, the package paths of its arguments and the numbers of local types.
// publicname.Unqualified does nearly the same, but differs for arguments such as func(shop.Order). Labels are stored,
// so this pattern must stay as it is.
var qualifiers = regexp.MustCompile(`[\w./~%-]+\.|·\d+`)

// nameOf spells Page[shop.Order] as Page<Order>, since the notation keeps square brackets for lists and maps.
func nameOf(t reflect.Type) string {
	name := qualifiers.ReplaceAllString(cmp.Or(t.Name(), "object"), "")
	return strings.NewReplacer("[", "<", "]", ">").Replace(name)
}

// define returns the label of a type, and adds its definition the first time. A name that is taken gets a number.
func (c *catalog) define(n *shape.Node) string {
	key := labelKey{n.Type, c.context, c.isWrapped}
	if label, ok := c.labels[key]; ok {
		return label
	}
	label := nameOf(n.Type)
	for i := 2; c.definitions[label] != nil || isBuiltIn(label); i++ {
		label = nameOf(n.Type) + "#" + strconv.Itoa(i)
	}
	// The label is known before the parts are written, so that a type which holds itself refers to it.
	def := new(definition)
	c.labels[key] = label
	c.definitions[label] = def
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
	def.goType = n.Type
	return label
}

func (c *catalog) opaque(n *shape.Node) definition {
	look := n.Look()
	def := definition{Own: opaqueText(n), Format: look.Format, Null: look.HasNull, wasPlain: c.wasPlainInVersion1(n)}
	if look.Like != nil {
		outer := c.isWrapped
		c.isWrapped = !c.forResults
		def.Like = c.typeOf(look.Like)
		c.isWrapped = outer
		def.Wraps = trial.RulesSeeContent(n)
	}
	return def
}

func sortedByName(fields []*shape.Property) []*shape.Property {
	byName := func(a, b *shape.Property) int { return strings.Compare(a.Label(), b.Label()) }
	return slices.SortedStableFunc(slices.Values(fields), byName)
}

// field describes what the fields of requests and of replies have in common.
func (c *catalog) field(f *shape.Property) *field {
	described := &field{naming: naming{Name: f.Name}, Type: c.typeOf(f.Node), goName: f.GoName, live: f, binder: c.binder}
	if f.Owner != nil {
		described.owner = nameOf(f.Owner)
	}
	return described
}

func (c *catalog) inputFields(fields []*shape.Property) (described []*field) {
	for _, f := range fields {
		d := c.field(f)
		d.Name = f.Label()
		d.Required = f.Required
		d.InOptionalEmbed = f.IsExcused()
		d.goRules = f.Rules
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

// publicPath translates a dotted path of Go names into public names, as far as it leads through fields that callers see.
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

// resultEnum encodes each member as a reply would. The enum's type is string if the members are sent as strings,
// whatever its Go type is.
func resultEnum(n *shape.Node) definition {
	def := definition{Enum: basicKind(n.Type)}
	for _, m := range n.Members {
		var encoded bytes.Buffer
		if n.WriteJSON(&encoded, m.Value.Interface()) != nil {
			continue // no reply can hold it
		}
		sent := strings.TrimSpace(encoded.String())
		if strings.HasPrefix(sent, `"`) {
			sent = held.Text([]byte(sent))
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
