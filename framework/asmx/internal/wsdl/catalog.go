package wsdl

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
)

// definition is a named type of the schema.
type definition struct {
	*mapping.Type
	name string
	// extends is the union whose abstract type a struct extends, where it has no Base of its own.
	extends *definition
	// isUsed says that some element has the type itself, so that it cannot be abstract.
	isUsed, isUnionBase, isHeader bool
}

// catalog names the types of one document.
//
// Each method has its own graphs, one for requests and one for replies, so one Go type is many mapping.Types. Those that
// have the same name and shape share a definition. Others of that name get a number, as in .NET: ArrayOfString1.
type catalog struct {
	definitions []*definition
	byType      map[*mapping.Type]*definition
	byGoType    map[reflect.Type]string
	usesGUID    bool
}

func newCatalog(s Service) *catalog {
	c := &catalog{byType: map[*mapping.Type]*definition{}, byGoType: map[reflect.Type]string{}}
	all := typesOf(s)
	// The plain name goes to the plain type, whatever the order of the methods.
	slices.SortStableFunc(all, func(a, b *mapping.Type) int { return unusualness(a) - unusualness(b) })
	for _, t := range all {
		c.usesGUID = c.usesGUID || t.Kind == mapping.Simple && t.Name == mapping.GUID
		if t.Kind != mapping.Simple && t.Kind != mapping.Any && t.Kind != mapping.Union {
			c.define(t)
		}
	}
	for _, t := range all {
		if t.Kind == mapping.Union {
			c.defineUnion(t)
		}
	}
	c.noteUses(s, all)
	return c
}

// typesOf lists the types within the wrappers and the headers. Those of requests come first, since only they know their
// defaults as values.
func typesOf(s Service) (all []*mapping.Type) {
	seen := map[*mapping.Type]bool{}
	collect := func(wrapper *mapping.Type, headers []*mapping.Type) {
		add := func(t *mapping.Type) { all = append(all, t) }
		for _, m := range wrapper.Members {
			m.Element().Type.Walk(seen, add)
		}
		for _, header := range headers {
			header.Walk(seen, add)
		}
	}
	for _, op := range s.Operations {
		collect(op.Request, op.Headers)
	}
	for _, op := range s.Operations {
		collect(op.Response, op.ReplyHeaders)
	}
	return all
}

// unusualness ranks a list lower if its items have a name of their own, or are nullable values.
func unusualness(t *mapping.Type) int {
	switch {
	case t.Kind != mapping.List:
		return 0
	case t.Item.Name != t.Item.Type.Name:
		return 2
	case t.Item.IsNillable && t.Item.Type.IsValue():
		return 1
	}
	return 0
}

func (c *catalog) define(t *mapping.Type) *definition {
	i := slices.IndexFunc(c.definitions, func(d *definition) bool { return comparison{}.same(d.Type, t) })
	if i < 0 {
		name := t.Name
		for n := 1; slices.ContainsFunc(c.definitions, func(d *definition) bool { return d.name == name }); n++ {
			name = t.Name + strconv.Itoa(n)
		}
		i, c.definitions = len(c.definitions), append(c.definitions, &definition{Type: t, name: name})
	}
	c.byType[t] = c.definitions[i]
	if t.Node != nil && (t.Item == nil || t.Item.Name == t.Item.Type.Name) {
		c.byGoType[t.Node.Type] = c.definitions[i].name
	}
	return c.definitions[i]
}

// defineUnion gives a union the type that all of its variants extend: the struct that they embed, or else an abstract
// type with no members. A type extends only one other, so where neither will do, the union has no type at all.
func (c *catalog) defineUnion(union *mapping.Type) {
	if base := union.CommonBase(); base != nil {
		c.byType[union] = c.byType[base]
		c.byType[base].isUnionBase = true
		c.byType[base].isUsed = c.byType[base].isUsed || slices.Contains(union.Variants, base)
		return
	}
	isTaken := func(variant *mapping.Type) bool {
		d := c.byType[variant]
		return variant.Kind != mapping.Struct || variant.Base != nil || d.extends != nil && !(comparison{}).same(d.extends.Type, union)
	}
	if slices.ContainsFunc(union.Variants, isTaken) {
		return
	}
	abstract := c.define(union)
	abstract.isUnionBase = true
	for _, variant := range union.Variants {
		c.byType[variant].extends = abstract
	}
}

func (c *catalog) noteUses(s Service, all []*mapping.Type) {
	for _, op := range s.Operations {
		all = append(all, op.Request, op.Response)
		for _, header := range slices.Concat(op.Headers, op.ReplyHeaders) {
			c.byType[header].isUsed, c.byType[header].isHeader = true, true
		}
	}
	for _, t := range all {
		for _, m := range partsOf(t) {
			if used := m.Element().Type; used.Kind == mapping.Struct {
				c.byType[used].isUsed = true
			}
		}
	}
}

func partsOf(t *mapping.Type) []*mapping.Member {
	if t.Item != nil {
		return []*mapping.Member{t.Item}
	}
	return t.Members
}

// reference returns the qualified name of a type, or "" for one that allows anything.
func (c *catalog) reference(t *mapping.Type) string {
	switch {
	case t.Kind == mapping.Simple && t.Name == mapping.GUID:
		return "s1:guid"
	case t.Kind == mapping.Simple:
		return "s:" + t.Name
	case c.byType[t] == nil:
		return ""
	}
	return "tns:" + c.byType[t].name
}

// comparison holds the pairs of types that are being compared. Meeting one again says nothing against it, which is how
// recursive types end.
type comparison map[[2]*mapping.Type]bool

func (c comparison) same(a, b *mapping.Type) bool {
	switch pair := [2]*mapping.Type{a, b}; {
	case a == b:
		return true
	case a == nil || b == nil || a.Kind != b.Kind || a.Name != b.Name:
		return false
	case c[pair]:
		return true
	default:
		c[pair] = true
	}
	return slices.Equal(a.EnumNames(), b.EnumNames()) && c.same(a.Base, b.Base) &&
		slices.EqualFunc(partsOf(a), partsOf(b), c.sameMember) && slices.EqualFunc(a.Variants, b.Variants, c.same)
}

func (c comparison) sameMember(a, b *mapping.Member) bool {
	return a.Name == b.Name && a.Place == b.Place && a.IsOptional == b.IsOptional && a.IsNillable == b.IsNillable && c.same(a.Type, b.Type)
}
