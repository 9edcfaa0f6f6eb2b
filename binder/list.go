package binder

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

const notList = "must be a list"

// bindList closes gaps: an element that is blank, or whose index is skipped, takes no place. A null keeps its own.
func bindList(s *state, c *codec, dst reflect.Value, given *entry) bool {
	if !s.descend() {
		return true
	}
	defer s.ascend()
	mark := len(s.failures)
	gathered := itemGatherer{state: s, elem: c.elem, alone: given.next == nil, commas: c.SplitsAtCommas()}
	drain(given, gathered.add)
	items := gathered.inOrder()
	if !s.spend(len(items), c.elem.Type.Size()) {
		return true
	}
	list := reflect.MakeSlice(sliceType(c), len(items), len(items))
	count := s.fillItems(c, list, items)
	if count == 0 && !gathered.whole {
		return len(s.failures) > mark
	}
	s.storeList(dst, list.Slice(0, count))
	return true
}

// fillItems returns how many of the items have taken a place in the list.
func (s *state) fillItems(c *codec, list reflect.Value, items []*entry) (count int) {
	for len(items) > 0 && !s.stopped() {
		tried, isBound := 1, false
		if items[0].isUnread() {
			tried, isBound = s.fillRun(c, list.Slice(count, list.Len()), items)
		}
		for _, item := range items[:tried] {
			if isBound || !s.stopped() && s.fillElement(c.elem, list.Index(count), item, count) {
				count++
			}
		}
		items = items[tried:]
	}
	return count
}

func sliceType(c *codec) reflect.Type {
	if c.Type.Kind() == reflect.Array {
		return reflect.SliceOf(c.elem.Type)
	}
	return c.Type
}

func (s *state) fillElement(c *codec, dst reflect.Value, given *entry, position int) bool {
	mark := len(s.failures)
	if !s.fillItem(c, dst, given) && len(s.failures) == mark {
		dst.SetZero()
		return false
	}
	if len(s.failures) > mark {
		s.place(mark, "["+strconv.Itoa(position)+"]")
	}
	return true
}

// fillItem is fill for an item of a list or a map, where null is never absent: dropping it would shift the others.
func (s *state) fillItem(c *codec, dst reflect.Value, given *entry) bool {
	if given.kind == kindPart && given.key == "" {
		s.openPart(c, given)
	}
	isNull := given.kind == kindNull && given.key == ""
	if isFilled := s.fill(c, dst, given); isFilled || !isNull {
		return isFilled
	}
	switch c.Kind {
	case shape.Struct:
		bindStruct(s, c, dst, nil)
	case shape.Enum:
		s.fail(c.enum.wanted + ", not null")
	default:
	}
	return true
}

func (s *state) storeList(dst, list reflect.Value) {
	switch {
	case dst.Kind() == reflect.Slice:
		dst.Set(list)
	case dst.Len() == list.Len():
		reflect.Copy(dst, list)
	default:
		s.fail(fmt.Sprintf("must have exactly %d items", dst.Len()))
	}
}

// itemGatherer finds the items of a list among the many ways to write one. Each item is a list of entries.
type itemGatherer struct {
	*state
	elem *codec
	// alone says that the list came as one entry, which may therefore hold all of it.
	alone bool
	// commas says that they separate items.
	commas bool
	// whole says that the list was given as such, and so is present even if it is empty.
	whole   bool
	refused bool

	indexed  []indexedEntry
	appended []*entry
	// row is the last appended item, and rowKeys its keys, where items come as rows[][sku].
	row     entries
	rowKeys map[string]bool
}

type indexedEntry struct {
	index string // digits with no leading zeros, so that no index is too large
	entry *entry
}

func (g *itemGatherer) add(e *entry) {
	switch {
	case e.key != "":
		g.addKeyed(e)
	case e.kind == kindNull && !e.isNullItem(): // JSON has named the list twice
	case e.kind == kindArray:
		g.addArray(e)
	case e.kind == kindObject && e.part == nil:
		g.refuse(notList)
	case e.kind == kindElement && e.isWrapper(g.elem, g.alone):
		g.addWrapped(e)
	case e.isScalar():
		g.addText(e)
	default:
		g.appended = append(g.appended, e)
	}
}

func (g *itemGatherer) refuse(message string) {
	if !g.refused {
		g.fail(message)
	}
	g.refused = true
}

func (g *itemGatherer) addKeyed(e *entry) {
	switch index := e.takeSegment(); {
	case text.IsDigits(index):
		g.indexed = append(g.indexed, indexedEntry{strings.TrimLeft(index, "0"), e})
	case index != "":
		g.refuse(notValue("must have whole numbers as indexes", index).Error())
	case e.key == "":
		g.addSplit(e)
	default:
		g.addToRow(e)
	}
}

// addToRow starts a new item when a key comes round again, as Rails does.
func (g *itemGatherer) addToRow(e *entry) {
	if g.rowKeys == nil || g.rowKeys[e.key] && !strings.Contains(e.key, "[]") {
		g.row, g.rowKeys = entries{}, map[string]bool{}
		g.appended = append(g.appended, e)
	}
	g.rowKeys[e.key] = true
	g.row.push(e)
}

func (g *itemGatherer) addArray(e *entry) {
	if g.whole {
		g.refuse("is given more than once")
	}
	g.whole = true
	g.appended = slices.Grow(g.appended, count(g.childrenOf(e)))
	drain(e.children, func(item *entry) { g.appended = append(g.appended, item) })
}

func count(e *entry) (n int) {
	for ; e != nil; e = e.next {
		n++
	}
	return n
}

func (g *itemGatherer) addWrapped(e *entry) {
	g.whole = true
	drain(g.childrenOf(e), func(item *entry) {
		item.takeName()
		if item.kind != kindText { // a wrapper's attributes are not items
			g.appended = append(g.appended, item)
		}
	})
}

// addText reads a value that stands alone as a JSON array, if it is one. Other text in brackets is just text.
func (g *itemGatherer) addText(e *entry) {
	if g.alone && e.holdsJSON() {
		if parsed := g.parseEmbedded(e.text, e.source); parsed != nil && parsed.kind == kindArray {
			g.addArray(parsed)
			return
		}
	}
	g.addSplit(e)
}

func (g *itemGatherer) addSplit(e *entry) {
	if !g.commas || !e.isScalar() || !strings.Contains(e.text, ",") {
		g.appended = append(g.appended, e)
		return
	}
	for piece := range strings.SplitSeq(e.text, ",") {
		if !g.admitValue(e.source) {
			return
		}
		g.appended = append(g.appended, g.newEntry(entry{text: piece, source: e.source}))
	}
}

// inOrder returns the indexed items by index, then the others as they came.
func (g *itemGatherer) inOrder() []*entry {
	if len(g.indexed) == 0 {
		return g.appended
	}
	slices.SortStableFunc(g.indexed, func(a, b indexedEntry) int {
		return cmp.Or(len(a.index)-len(b.index), strings.Compare(a.index, b.index))
	})
	var items []*entry
	var item entries
	for i, e := range g.indexed {
		if i == 0 || e.index != g.indexed[i-1].index {
			item, items = entries{}, append(items, e.entry)
		}
		item.push(e.entry)
	}
	return append(items, g.appended...)
}
