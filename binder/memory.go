package binder

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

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
	if entries > 0 {
		entries = max(entries, mapSlots)
	}
	return s.spend(1, mapBytes) && s.spend(entries, n.Key.Type.Size()+n.Elem.Type.Size()+entryBytes)
}

// spendOnOpaque counts what a type is likely to make of the JSON that it reads itself, going by its Go type.
func (s *state) spendOnOpaque(n *shape.Node, e *entry) bool {
	isSureToFit := s.direct.json != nil
	return isSureToFit || s.spendWithin(n, e)
}

func (s *state) spendWithin(n *shape.Node, e *entry) bool {
	switch n = contentOf(n); {
	case e.kind != kindObject && e.kind != kindArray:
		return true
	case n.Kind == shape.Pointer || n.Kind == shape.Optional:
		return s.spend(1, n.Elem.Type.Size()) && s.spendWithin(n.Elem, e)
	case n.Key != nil && e.kind == kindObject && !s.spendOnMap(n, count(e.children)):
		return false
	case n.Key == nil && n.Elem != nil && e.kind == kindArray && !s.spend(count(e.children), n.Elem.Type.Size()):
		return false
	}
	for child := e.children; child != nil; child = child.next {
		if part := partNamed(n, child.key); part != nil && !s.spendWithin(part, child) {
			return false
		}
	}
	return true
}

// contentOf looks through a generic wrapper, whose value reflection may not show.
func contentOf(n *shape.Node) *shape.Node {
	if n.IsOpaque() && shape.IsGeneric(n.Type) && n.Look().IsWrapper {
		return n.Look().Like
	}
	return n
}

func partNamed(n *shape.Node, name string) *shape.Node {
	for _, f := range n.Fields {
		if strings.EqualFold(f.Name, name) {
			return f.Node
		}
	}
	return n.Elem
}

// surelyFits reports whether a request keeps the limit even if each of its values is of the costliest kind.
func (p *Plan) surelyFits(body []byte, u *url.URL) bool {
	inURL := len(u.Path) + len(u.RawQuery)
	room := (p.roomBesideFrame - int64(len(body))) / p.valueBytes()
	return int64(len(body)+inURL) < room || int64(skim.Values(body)+inURL) < room
}

// costliestValue returns no less than the memory that one JSON value can make the binder allocate.
func costliestValue(root *shape.Node, codecs map[*shape.Node]*codec) int64 {
	var largest, defaults int64
	for _, c := range codecs {
		defaults = max(defaults, c.absentBytes())
	}
	seen := map[*shape.Node]bool{nil: true}
	for open := []*shape.Node{root}; len(open) > 0; open = open[1:] {
		n := open[0]
		if seen[n] {
			continue
		}
		seen[n], open = true, append(open, n.Elem, contentOf(n))
		for _, f := range n.AllFields() {
			open = append(open, f.Node)
		}
		for _, v := range n.Variants {
			open, largest = append(open, v.Node), max(largest, sizeOf(v.Node))
		}
		switch {
		case n.Key != nil: // the first entry takes two values, the map and itself
			largest = max(largest, mapSlots/2*(sizeOf(n.Key)+sizeOf(n.Elem)+entryBytes)+sizeOf(n.Elem.Deref()))
		case n.Elem != nil:
			largest = max(largest, sizeOf(n.Elem))
		}
	}
	return largest + defaults + looseBytes + looseMapBytes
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
