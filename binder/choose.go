package binder

import (
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// A request can say several things about one field: under its name and under aliases, and in the path, the query and the
// body. This file decides which of them count.
//
// Blank entries matter here, because an HTML form sends every input, filled or not. So in ?limit= with the body
// {"limit":5}, the body wins. With no other source, a blank is a value for a string, and absent for a number.

// choose returns the entries that count: those of the most current name, from the first source that has a value.
// A struct keeps all sources, so that each of its fields can choose for itself. It returns nil for "absent".
func (s *state) choose(c *codec, given *entry) *entry {
	var best, bestBlank *entry
	for e := given; e != nil; e = e.next {
		if e.isWholePart() {
			s.openPart(c, e)
		}
		switch {
		case !c.isBlank(e):
			best = better(best, e)
		case e.key != "": // it is for a value further down, whose own codec decides
			bestBlank = better(bestBlank, e)
		case e.kind != kindNull && c.keepsBlank():
			bestBlank = better(bestBlank, e)
		}
	}
	if best == nil {
		best = bestBlank
	}
	switch {
	case best == nil:
		return nil
	case given.next == nil:
		return given
	}
	return c.keepWith(best, given)
}

// better returns the entry of the better name and source, or best if they tie. best may be nil.
func better(best, e *entry) *entry {
	if best == nil || e.rank() < best.rank() {
		return e
	}
	return best
}

// keepWith returns best and the entries that add to it, such as the other items of ids=1&ids=2, in their order.
func (c *codec) keepWith(best, given *entry) *entry {
	mergesSources := c.base.hasFields() && best.kind != kindNull
	var kept entries
	drain(given, func(e *entry) {
		isSameOrigin := e.alias == best.alias && (mergesSources || e.source == best.source)
		if e == best || isSameOrigin && c.addsToValue(e) {
			kept.push(e)
		}
	})
	return kept.first
}

// addsToValue reports whether e means anything beside another entry for the same value.
func (c *codec) addsToValue(e *entry) bool {
	switch {
	case e.key != "":
		return true
	case e.kind == kindNull:
		return c.base.Kind == shape.List && e.isNullItem()
	}
	return c.keepsBlankItems() || !c.isBlank(e)
}

// isBlank reports whether e holds no value for the type, so that a later source is preferred.
func (c *codec) isBlank(e *entry) bool {
	switch e.kind {
	case kindNull:
		return !c.HasNull()
	case kindText:
		return e.text == "" || isSpace(e.text) && !c.keepsSpaces(e)
	case kindString:
		return isSpace(e.text) && !c.keepsBlank() && !c.base.readsBlank(e.text)
	case kindElement:
		if c.base.hasFields() || c.base.Kind == shape.List || c.base.Kind == shape.Map {
			return false // an empty element is an empty container
		}
		return isSpace(e.text) && !e.hasElements() && !c.keepsBlank()
	default:
		return false
	}
}

// keepsBlank reports whether empty text is a value of the type, from any source.
func (c *codec) keepsBlank() bool {
	if c.base.opaque != nil {
		return c.base.opaque.isString()
	}
	return c.base.Kind == shape.String || c.base.Kind == shape.Any
}

// keepsBlankItems reports whether the type is a list for whose items empty text is a value.
func (c *codec) keepsBlankItems() bool { return c.base.Kind == shape.List && c.base.elem.keepsBlank() }

// keepsSpaces reports whether e, whose text is only spaces, may be meant as a string.
func (c *codec) keepsSpaces(e *entry) bool {
	return c.keepsBlank() || e.key != "" || c.keepsBlankItems()
}

// readsBlank reports whether a blank JSON string is a value of the type. Replies write some values that way, such as an
// empty []byte, and a caller must be able to send them back.
func (c *codec) readsBlank(blank string) bool {
	switch {
	case c.Kind == shape.Bytes:
		return blank == ""
	case c.Kind == shape.Enum:
		return c.enum.exact[blank].IsValid()
	case c.opaque != nil:
		return c.opaque.takesString(blank)
	}
	return false
}

// isSpace reports whether s is empty or all white space. Its first byte settles most cases.
func isSpace(s string) bool { return s == "" || !isVisibleASCII(s[0]) && strings.TrimSpace(s) == "" }

func isVisibleASCII(c byte) bool { return '!' <= c && c <= '~' }
