package binder

import (
	"fmt"
	"net/http"
	"net/url"

	"github.com/structrpc/structrpc/binder/internal/skim"
	"github.com/structrpc/structrpc/binder/shape"
)

// This file enforces MaxBoundBytes. A small body can ask for much memory: three bytes, "{},", make a whole struct.
//
// The general path counts each allocation before it makes it, with spend. go-json cannot count, so the direct path gets
// only bodies that could not pass the limit whatever they hold. surelyFits decides that.

const (
	// entryBytes is about what a map needs for an entry beside its key and value.
	entryBytes = 16
	// anyValueBytes is about what a value within an any needs, and anyObjectBytes what an object there needs on top.
	anyValueBytes  = 48
	anyObjectBytes = 320
	// mapBytes is the size of an empty map, and mapSlots the entries for which any other has room.
	mapBytes = 48
	mapSlots = 8
	// maxInlineBytes is the size above which a map keeps its values apart, and so reserves no room for them.
	maxInlineBytes = 128
)

// spend counts n values of a size against the limit. If it reports false, they must not be made.
func (s *state) spend(n int, size uintptr) bool {
	if left := s.boundBytes - s.spent; size != 0 && uint64(n) > uint64(left)/uint64(size) { //nolint:gosec // neither is negative
		s.fatal = &Error{
			Status: http.StatusRequestEntityTooLarge,
			Detail: fmt.Sprintf("the arguments would take more than %d bytes of memory, which is the server's MaxBoundBytes", s.boundBytes),
		}
		return false
	}
	s.spent += int64(n) * int64(size) //nolint:gosec // it is within the limit
	return true
}

// spendOnMap counts a map of n entries.
func (s *state) spendOnMap(n *shape.Node, entries int) bool {
	size := n.Key.Type.Size() + n.Elem.Type.Size()
	if size > maxInlineBytes {
		return s.spend(1, mapBytes+mapSlots*entryBytes) && s.spend(entries, size+entryBytes)
	}
	if entries > 0 {
		entries = max(entries, mapSlots)
	}
	return s.spend(1, mapBytes) && s.spend(entries, size+entryBytes)
}

// surelyFits reports whether a request stays within the limit even if each of its values is of the costliest type.
func (p *Plan) surelyFits(body []byte, u *url.URL) bool {
	costs := p.costs()
	inURL := len(u.Path) + len(u.RawQuery) // no less than the URL's values
	fits := func(values, containers int) bool {
		most := float64(values+inURL)*float64(costs.value) + float64(containers+inURL)*float64(costs.container)
		return most < float64(p.memoryLeft-int64(len(body)))
	}
	switch {
	case fits(len(body), len(body)): // most bodies are so small that nothing needs counting
		return true
	case p.direct.decoder().isLegacy: // go-json then makes a struct even for a value that is no object
		return fits(skim.Values(body), skim.Values(body))
	}
	return fits(skim.Values(body), skim.Containers(body))
}

// costs has upper bounds on what the binder allocates for one plan.
type costs struct {
	value     int64 // for any one JSON value
	container int64 // for an object or an array, on top of that
}

// sliceGrowth bounds the memory that go-json takes for a slice, as a multiple of its items' size.
const sliceGrowth = 4

// costsOf adds up the worst case: a value that is the largest item of a list or map, behind the largest pointer, with
// the costliest defaults.
func costsOf(root *shape.Node, codecs map[*shape.Node]*codec) costs {
	var item, target, object, defaults int64
	for _, c := range codecs {
		defaults = max(defaults, c.absentBytes())
	}
	for n := range allocatedWithin(root) {
		for _, v := range n.Variants {
			object = max(object, sizeOf(v.Node.Deref()))
		}
		switch {
		case n.Key != nil: // the first entry takes two values, the map and itself
			item = max(item, mapSlots/2*(sizeOf(n.Key)+sizeOf(n.Elem)+entryBytes))
		case n.Kind == shape.Pointer && n.Elem.Kind == shape.Struct:
			object = max(object, sizeOf(n.Elem))
		case n.Kind == shape.Pointer:
			target = max(target, sizeOf(n.Elem))
		case n.Elem != nil:
			item = max(item, sliceGrowth*sizeOf(n.Elem))
		}
	}
	return costs{value: item + target + defaults + anyValueBytes, container: object + anyObjectBytes}
}

// allocatedWithin returns root and the nodes below it, also those within a type that reads itself.
func allocatedWithin(root *shape.Node) map[*shape.Node]bool {
	seen := map[*shape.Node]bool{}
	var visit func(n *shape.Node)
	visit = func(n *shape.Node) {
		if n == nil || seen[n] {
			return
		}
		seen[n] = true
		visit(n.Elem)
		for _, inner := range internalFields(n) {
			visit(inner)
		}
		for _, f := range n.AllFields() {
			visit(f.Node)
		}
		for _, v := range n.Variants {
			visit(v.Node)
		}
	}
	visit(root)
	return seen
}

func sizeOf(n *shape.Node) int64 { return int64(n.Type.Size()) } //nolint:gosec // no type is that large

// absentBytes returns what a struct takes beside its own size when all its fields are absent.
func (c *codec) absentBytes() (total int64) {
	for _, f := range c.allFields() {
		total += f.defaultBytes + int64(f.embeddedBytes) //nolint:gosec // no type is that large
		if f.codec.Kind == shape.Struct {
			total += f.codec.absentBytes()
		}
	}
	return total
}
