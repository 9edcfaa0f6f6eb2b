package binder

import "strings"

// entry is one thing that a request says: a pair, a JSON value, an XML element or a multipart part. Every source is
// read into entries, and one converter per type takes them from there.
//
// Entries form linked lists. On the way down to its field an entry is moved from list to list, so it is in one at a
// time and binding allocates none.
type entry struct {
	// key is the part of a pair's key that has not been followed yet, or a child's name within its parent.
	key string
	// text is a scalar's value. For a JSON object or array it is the source text.
	text string
	next *entry
	// children are an object's members or a list's items. A JSON string with escapes has one, its text as it was written.
	children *entry
	part     *part
	kind     entryKind
	source   source
	// alias is 0 if the entry came by its field's current name, else the alias's position.
	alias uint8
	// isElement says that the entry is an XML element, which its kind does not tell of a null.
	isElement bool
	// unreadAt is the offset in the body of a JSON object or array whose children have not been read yet, and else 0.
	unreadAt int32
}

type entryKind uint8

const (
	kindText entryKind = iota // from a pair, a header, an XML attribute or a default
	kindString
	kindLiteral // a JSON number, true or false
	kindNull
	kindObject
	kindArray
	kindElement // XML
	kindPart    // a multipart part that is a file or is labelled as JSON
	kindReady   // text holds the position of a Go value in state.ready
	kindBroken  // text holds the reason
)

// source orders the places that a value can come from.
type source uint8

const (
	fromPath source = iota
	fromQuery
	fromBody
)

func (e *entry) rank() int { return int(e.alias)<<8 | int(e.source) }

func (e *entry) isUnread() bool { return e.unreadAt != 0 }

// span returns the place of an unread entry in the body.
func (e *entry) span() span { return span{start: int(e.unreadAt), end: int(e.unreadAt) + len(e.text)} }

// isScalar reports whether e is a single value with nothing below it.
func (e *entry) isScalar() bool {
	return e.key == "" && (e.kind <= kindLiteral || e.kind == kindElement && !e.hasElements())
}

// isNullItem reports whether e is a null of a kind that may be repeated to make a list.
func (e *entry) isNullItem() bool { return e.kind == kindNull && (e.isElement || e.part != nil) }

// hasElements tells child elements from attributes.
func (e *entry) hasElements() bool {
	for child := e.children; child != nil; child = child.next {
		if child.kind == kindElement || child.kind == kindNull {
			return true
		}
	}
	return false
}

// holdsJSON reports whether e is text that opens like a JSON object or array.
func (e *entry) holdsJSON() bool {
	trimmed := strings.TrimSpace(e.text)
	return e.isScalar() && trimmed != "" && (trimmed[0] == '{' || trimmed[0] == '[')
}

// asJSON returns a JSON string or literal as it was written.
func (e *entry) asJSON() string {
	switch {
	case e.kind != kindString:
		return e.text
	case e.children != nil:
		return e.children.text
	}
	return `"` + e.text + `"`
}

type entries struct{ first, last *entry }

// push takes e out of whatever list it was in: read e.next first.
func (l *entries) push(e *entry) {
	e.next = nil
	if l.first == nil {
		l.first = e
	} else {
		l.last.next = e
	}
	l.last = e
}

// drain calls visit for each entry of a list; visit may move the entry to another.
func drain(e *entry, visit func(*entry)) {
	for e != nil {
		next := e.next
		e.next = nil
		visit(e)
		e = next
	}
}

// takeSegment removes the first name from e's key, whether it is written name, .name or [name].
func (e *entry) takeSegment() string {
	key := e.key
	if inside, ok := strings.CutPrefix(key, "["); ok {
		if name, rest, closed := strings.Cut(inside, "]"); closed {
			e.key = rest
			return name
		}
		e.key = ""
		return key
	}
	key = strings.TrimPrefix(key, ".")
	for i := range len(key) {
		if key[i] == '.' || key[i] == '[' {
			e.key = key[i:]
			return key[:i]
		}
	}
	e.key = ""
	return key
}

// takeName removes a child's name, leaving it a plain value.
func (e *entry) takeName() string {
	name := e.key
	e.key = ""
	return name
}
