package binder

import (
	"fmt"
	"net/http"
	"net/url"

	"github.com/structrpc/structrpc/binder/internal/skim"
	"github.com/structrpc/structrpc/binder/shape"
)

// A small body can ask for much memory: three bytes, "{},", make a whole struct. So the general path counts each
// allocation before it makes it. go-json cannot count, and so gets only bodies that could not pass the limit whatever
// they hold.

const (
	// entryBytes is about what a map needs for an entry beside its key and value.
	entryBytes = 16
	// looseBytes is about what a value within an any needs, and looseMapBytes what an object there needs on top.
	looseBytes    = 48
	looseMapBytes = 320
	// mapBytes is the size of an empty map, and mapSlots the entries for which any other has room.
	mapBytes = 48
	mapSlots = 8
	// maxInlineBytes is the size above which a map keeps its values apart, and so has no spare room for them.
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

// surelyFits reports whether a request keeps the limit even if each of its values is of the costliest kind.
func (p *Plan) surelyFits(body []byte, u *url.URL) bool {
	costs, inURL := p.costs(), len(u.Path)+len(u.RawQuery)
	fits := func(values, containers int) bool {
		most := float64(values+inURL)*float64(costs.value) + float64(containers+inURL)*float64(costs.container)
		return most < float64(p.roomBesideFrame-int64(len(body)))
	}
	switch {
	case fits(len(body), len(body)):
		return true
	case p.direct.readers().isLegacy: // go-json then makes a struct even for a value that is no object
		return fits(skim.Values(body), skim.Values(body))
	}
	return fits(skim.Values(body), skim.Containers(body))
}

// costs is no less than the memory that any JSON value can make the binder allocate, and what an object or array can on top.
type costs struct{ value, container int64 }

// spareRoom is how many times its items' size go-json may give a slice.
const spareRoom = 4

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
			item = max(item, spareRoom*sizeOf(n.Elem))
		}
	}
	return costs{value: item + target + defaults + looseBytes, container: object + looseMapBytes}
}

// allocatedWithin returns the nodes below root, also those within a type that reads itself.
func allocatedWithin(root *shape.Node) map[*shape.Node]bool {
	seen := map[*shape.Node]bool{}
	for open := []*shape.Node{root}; len(open) > 0; open = open[1:] {
		n := open[0]
		if n == nil || seen[n] {
			continue
		}
		seen[n], open = true, append(append(open, n.Elem), hiddenIn(n)...)
		for _, f := range n.AllFields() {
			open = append(open, f.Node)
		}
		for _, v := range n.Variants {
			open = append(open, v.Node)
		}
	}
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
