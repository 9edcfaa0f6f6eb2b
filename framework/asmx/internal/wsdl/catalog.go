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
	// abstractBase is the type that was made up for the struct's union, if the struct is a variant and has no Base.
	abstractBase *definition
	// isUnionBase says that the variants of a union extend the type. It is abstract unless isUsed is set too.
	isUnionBase bool
	// isUsed says that some element has the type itself.
	isUsed bool
	// isHeader says that the type is that of a SOAP header.
	isHeader bool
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
	slices.SortStableFunc(all, func(a, b *mapping.Type) int { return namingOrder(a) - namingOrder(b) })
	var unions []*mapping.Type
	for _, t := range all {
		switch t.Kind {
		case mapping.Simple:
			c.usesGUID = c.usesGUID || t.Name == mapping.GUID
		case mapping.Any:
		case mapping.Union:
			unions = append(unions, t)
		default:
			c.define(t)
		}
	}
	for _, union := range unions { // after their variants
		c.defineUnion(union)
	}
	c.markUses(s, all)
	return c
}

// typesOf lists the types within the wrappers and the headers. Those of requests come first, and so become the definitions
// that replies share, because only they have their defaults as parsed values.
func typesOf(s Service) []*mapping.Type {
	var roots []*mapping.Type
	add := func(wrapper *mapping.Type, headers []*mapping.Type) {
		for _, m := range wrapper.Members {
			roots = append(roots, m.Element().Type)
		}
		roots = append(roots, headers...)
	}
	for _, op := range s.Operations {
		add(op.Request, op.Headers)
	}
	for _, op := range s.Operations {
		add(op.Response, op.ReplyHeaders)
	}
	return mapping.Reachable(roots...)
}

// namingOrder decides which of the lists that share a name gets it without a number, whatever the order of the methods.
// An ordinary list comes first, then one of nullable values, and last one whose items an xml tag has renamed.
func namingOrder(t *mapping.Type) int {
	switch {
	case t.Kind != mapping.List:
		return 0
	case hasRenamedItems(t):
		return 2
	case t.Item.IsNillable && t.Item.Type.IsValue():
		return 1
	}
	return 0
}

func hasRenamedItems(t *mapping.Type) bool { return t.Item != nil && t.Item.Name != t.Item.Type.Name }

// define returns the definition that has t's name and shape, and adds one if there is none.
func (c *catalog) define(t *mapping.Type) *definition {
	var d *definition
	if i := slices.IndexFunc(c.definitions, func(known *definition) bool { return sameType(known.Type, t) }); i >= 0 {
		d = c.definitions[i]
	} else {
		d = &definition{Type: t, name: c.freeName(t.Name)}
		c.definitions = append(c.definitions, d)
	}
	c.byType[t] = d
	if t.Node != nil && !hasRenamedItems(t) {
		c.byGoType[t.Node.Type] = d.name
	}
	return d
}

// freeName returns wanted, with a number after it if a definition has that name already.
func (c *catalog) freeName(wanted string) string {
	name := wanted
	isTaken := func(d *definition) bool { return d.name == name }
	for n := 1; slices.ContainsFunc(c.definitions, isTaken); n++ {
		name = wanted + strconv.Itoa(n)
	}
	return name
}

// defineUnion gives a union the type that all of its variants extend: the struct that they embed, or else an abstract
// type with no members. A type extends only one other, so where neither will do, the union has no type at all.
func (c *catalog) defineUnion(union *mapping.Type) {
	if base := union.CommonBase(); base != nil {
		d := c.byType[base]
		c.byType[union] = d
		d.isUnionBase = true
		d.isUsed = d.isUsed || slices.Contains(union.Variants, base)
		return
	}
	for _, variant := range union.Variants {
		if !c.canExtend(variant, union) {
			return
		}
	}
	abstract := c.define(union)
	abstract.isUnionBase = true
	for _, variant := range union.Variants {
		c.byType[variant].abstractBase = abstract
	}
}

// canExtend reports whether a variant is free to extend the abstract type of its union.
func (c *catalog) canExtend(variant, union *mapping.Type) bool {
	if variant.Kind != mapping.Struct || variant.Base != nil {
		return false
	}
	current := c.byType[variant].abstractBase
	return current == nil || sameType(current.Type, union)
}

// markUses sets isUsed and isHeader.
func (c *catalog) markUses(s Service, all []*mapping.Type) {
	for _, op := range s.Operations {
		all = append(all, op.Request, op.Response)
		for _, header := range slices.Concat(op.Headers, op.ReplyHeaders) {
			c.byType[header].isUsed = true
			c.byType[header].isHeader = true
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

// partsOf returns a struct's members, or the item of a list or a map.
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

// sameType reports whether a and b have the same name and shape, so that one definition describes both.
func sameType(a, b *mapping.Type) bool { return comparison{}.same(a, b) }

// comparison holds the pairs of types whose comparison has begun. A pair that is met again counts as the same, so that
// recursive types end. If the two do differ, the first comparison finds that.
type comparison map[[2]*mapping.Type]bool

func (c comparison) same(a, b *mapping.Type) bool {
	pair := [2]*mapping.Type{a, b}
	switch {
	case a == b, c[pair]:
		return true
	case a == nil, b == nil:
		return false
	case a.Kind != b.Kind, a.Name != b.Name, !slices.Equal(a.EnumNames(), b.EnumNames()):
		return false
	}
	c[pair] = true
	return c.same(a.Base, b.Base) &&
		slices.EqualFunc(partsOf(a), partsOf(b), c.sameMember) &&
		slices.EqualFunc(a.Variants, b.Variants, c.same)
}

func (c comparison) sameMember(a, b *mapping.Member) bool {
	isSamePlace := a.Name == b.Name && a.Place == b.Place
	isSamePresence := a.IsOptional == b.IsOptional && a.IsNillable == b.IsNillable
	return isSamePlace && isSamePresence && c.same(a.Type, b.Type)
}
