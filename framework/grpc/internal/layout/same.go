package layout

import (
	"maps"
	"slices"
)

// Comparer tells which Types can share one message in the schema. It is needed because each method has its own Builder,
// and requests and replies have different nodes, so one Go type gives many Types. The zero Comparer is ready for use.
type Comparer struct {
	// equal remembers the pairs that earlier comparisons have proved equal.
	equal map[pair]bool
}

type pair [2]*Type

// Same reports whether a and b have the same fields, at any depth.
func (c *Comparer) Same(a, b *Type) bool {
	current := comparison{proved: c.equal, assumed: map[pair]bool{}}
	if !current.same(a, b) {
		return false
	}
	if c.equal == nil {
		c.equal = map[pair]bool{}
	}
	maps.Copy(c.equal, current.assumed)
	return true
}

// comparison is the state of one call of Same. It assumes that a pair is equal as soon as it starts on it, so that
// recursive types end. If the call then finds no difference anywhere, all the assumptions were right.
type comparison struct{ proved, assumed map[pair]bool }

func (c comparison) same(a, b *Type) bool {
	both := pair{a, b}
	if a == b || c.proved[both] || c.assumed[both] {
		return true
	}
	c.assumed[both] = true
	return a.Form == b.Form && slices.EqualFunc(a.Fields, b.Fields, c.sameField)
}

func (c comparison) sameField(a, b *Field) bool {
	switch {
	case a.Name != b.Name || a.Label != b.Label || !slices.Equal(a.Aliases, b.Aliases):
		return false
	case a.IsMember():
		return true
	case a.Kind != b.Kind || a.Label == Map && a.Key.Kind != b.Key.Kind:
		return false
	}
	return a.Type == nil || a.Type.Name == b.Type.Name && c.same(a.Type, b.Type)
}
