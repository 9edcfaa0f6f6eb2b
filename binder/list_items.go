package binder

import (
	"cmp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// itemGatherer finds the items of a list among the many ways to write one:
//
//	ids=1&ids=2   ids[]=1   ids[0]=1   ids=1,2   ids=[1,2]   rows[][sku]=a   a JSON array   repeated or wrapped XML elements
//
// Each item that it finds is a list of entries, since rows[0].sku and rows[0].qty belong to the same one.
type itemGatherer struct {
	*state
	elem *codec
	// isAlone says that the list came as one entry, which may therefore hold all of it.
	isAlone        bool
	splitsAtCommas bool
	// isWhole says that the list was given as such, and so is present even if it is empty.
	isWhole   bool
	hasFailed bool

	// indexed holds the entries that came with an index, and appended the first entry of each other item.
	indexed  []indexedEntry
	appended []*entry
	// row is the last appended item, and rowKeys its keys, where items come as rows[][sku].
	row     entries
	rowKeys map[string]bool
}

type indexedEntry struct {
	index string // digits without leading zeros; as text, no index can overflow
	entry *entry
}

func (g *itemGatherer) add(e *entry) {
	switch {
	case e.key != "":
		g.addKeyed(e)
	case e.kind == kindNull && !e.isNullItem(): // JSON has named the list twice, once with null
	case e.kind == kindArray:
		g.addArray(e)
	case e.kind == kindObject && e.part == nil:
		g.refuse(notList)
	case e.kind == kindElement && e.isWrapper(g.elem, g.isAlone):
		g.addWrapped(e)
	case e.isScalar():
		g.addText(e)
	default:
		g.appended = append(g.appended, e)
	}
}

// refuse records the list's first failure.
func (g *itemGatherer) refuse(message string) {
	if !g.hasFailed {
		g.fail(message)
	}
	g.hasFailed = true
}

// addKeyed adds a pair whose key goes on with [0] or [].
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

// addToRow adds a pair such as rows[][sku]. A key that the current row has already starts the next row, as in Rails,
// unless it is that of a list, such as rows[][tags][].
func (g *itemGatherer) addToRow(e *entry) {
	isRepeated := g.rowKeys[e.key] && !strings.Contains(e.key, "[]")
	if g.rowKeys == nil || isRepeated {
		g.row, g.rowKeys = entries{}, map[string]bool{}
		g.appended = append(g.appended, e)
	}
	g.rowKeys[e.key] = true
	g.row.push(e)
}

func (g *itemGatherer) addArray(e *entry) {
	if g.isWhole {
		g.refuse("is given more than once")
	}
	g.isWhole = true
	items := g.childrenOf(e)
	g.appended = slices.Grow(g.appended, count(items))
	drain(items, func(item *entry) { g.appended = append(g.appended, item) })
}

// addWrapped adds the children of an XML wrapper, whatever their names.
func (g *itemGatherer) addWrapped(e *entry) {
	g.isWhole = true
	drain(g.childrenOf(e), func(item *entry) {
		item.takeName()
		if item.kind != kindText { // a wrapper's attributes are not items
			g.appended = append(g.appended, item)
		}
	})
}

// addText reads a value that stands alone as a JSON array, if it is one. Other text in brackets is just text.
func (g *itemGatherer) addText(e *entry) {
	if g.isAlone && e.holdsJSON() {
		if parsed := g.parseEmbedded(e.text, e.source); parsed != nil && parsed.kind == kindArray {
			g.addArray(parsed)
			return
		}
	}
	g.addSplit(e)
}

// addSplit adds e as one item, or as several if commas separate them.
func (g *itemGatherer) addSplit(e *entry) {
	if !g.splitsAtCommas || !e.isScalar() || !strings.Contains(e.text, ",") {
		g.appended = append(g.appended, e)
		return
	}
	for piece := range strings.SplitSeq(e.text, ",") {
		if !g.countValue(e.source) {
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
	slices.SortStableFunc(g.indexed, func(a, b indexedEntry) int { // a shorter number is a smaller one
		return cmp.Or(len(a.index)-len(b.index), strings.Compare(a.index, b.index))
	})
	var items []*entry
	var item entries
	for i, e := range g.indexed {
		if i == 0 || e.index != g.indexed[i-1].index {
			item = entries{}
			items = append(items, e.entry)
		}
		item.push(e.entry)
	}
	return append(items, g.appended...)
}
