package layout

import (
	"maps"
	"slices"
)

// Comparer tells which types can be one message. Each method has its own graphs, one for requests and one for replies, so
// one Go type is many Types. The zero Comparer is ready.
type Comparer struct{ equal map[[2]*Type]bool }

// Same reports whether a and b have the same fields, at any depth.
func (c *Comparer) Same(a, b *Type) bool {
	trial := comparison{c, map[[2]*Type]bool{}}
	if !trial.same(a, b) {
		return false
	}
	if c.equal == nil {
		c.equal = map[[2]*Type]bool{}
	}
	maps.Copy(c.equal, trial.assumed)
	return true
}

// comparison takes each pair that it has begun on for equal, which is how recursive types end.
type comparison struct {
	*Comparer
	assumed map[[2]*Type]bool
}

func (c comparison) same(a, b *Type) bool {
	pair := [2]*Type{a, b}
	if a == b || c.equal[pair] || c.assumed[pair] {
		return true
	}
	c.assumed[pair] = true
	return a.Form == b.Form && slices.EqualFunc(a.Fields, b.Fields, c.sameField)
}

func (c comparison) sameField(a, b *Field) bool {
	switch {
	case a.Name != b.Name || a.Label != b.Label || !slices.Equal(a.Aliases, b.Aliases):
		return false
	case a.Value == nil: // both are members of enums
		return true
	case a.Kind != b.Kind || a.Label == Map && a.Key.Kind != b.Key.Kind:
		return false
	}
	return a.Type == nil || a.Type.Name == b.Type.Name && c.same(a.Type, b.Type)
}
