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
	// alias is 0 if the entry came by its field's current name, else the alias's position, counted from 1.
	alias uint8
	// isElement says that the entry is an XML element. The kind does not say so if the element is nil.
	isElement bool
	// unreadAt is the offset in the body of a JSON object or array whose children have not been parsed yet, and else 0.
	// Only the direct path leaves entries unread. Use [state.childrenOf] for an entry that may be.
	unreadAt int32
}

type entryKind uint8

const (
	kindText    entryKind = iota // untyped text: from a pair, a header, an XML attribute or a default
	kindString                   // a JSON string
	kindLiteral                  // a JSON number, true or false; isScalar relies on these three being first
	kindNull                     // JSON's null, or XML's xsi:nil
	kindObject
	kindArray
	kindElement // an XML element, which may turn out to be a value, an object or a list
	kindPart    // a multipart part that is a file or is labelled as JSON
	kindGoValue // text holds the position of a value in state.goValues
	kindInvalid // a value that could not be read; text holds the reason, for the field that wants it
)

// source is a place that a value can come from. An earlier one wins.
type source uint8

const (
	fromPath source = iota
	fromQuery
	fromBody
)

// rank orders the entries for one field, the lowest first: by name, the current one before the aliases, then by source.
func (e *entry) rank() int { return int(e.alias)<<8 | int(e.source) }

func (e *entry) isUnread() bool { return e.unreadAt != 0 }

// span returns the place of an unread entry in the body.
func (e *entry) span() span { return span{start: int(e.unreadAt), end: int(e.unreadAt) + len(e.text)} }

// isScalar reports whether e is a single value with nothing below it.
func (e *entry) isScalar() bool {
	if e.key != "" {
		return false
	}
	return e.kind <= kindLiteral || e.kind == kindElement && !e.hasElements()
}

// isContainer reports whether e is a JSON object or array.
func (e *entry) isContainer() bool { return e.kind == kindObject || e.kind == kindArray }

// hasMembers reports whether e can be read as an object: it is one, or is an XML element that holds more than text.
// An empty element is an empty object.
func (e *entry) hasMembers() bool {
	if e.kind == kindElement {
		return e.children != nil || isSpace(e.text)
	}
	return e.kind == kindObject
}

// isWholePart reports whether e is a multipart part that has arrived at its target, and has not been opened yet.
func (e *entry) isWholePart() bool { return e.kind == kindPart && e.key == "" }

// isNullItem reports whether e is a null from XML or multipart. Those write a list by repeating a name, so such a null
// may be an item, where JSON's null stands for the whole list.
func (e *entry) isNullItem() bool { return e.kind == kindNull && (e.isElement || e.part != nil) }

// hasElements reports whether e has child elements, and not just attributes.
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
	if !e.isScalar() {
		return false
	}
	trimmed := strings.TrimSpace(e.text)
	return strings.HasPrefix(trimmed, "{") || strings.HasPrefix(trimmed, "[")
}

// become gives e the value of parsed, and keeps its place, its source and its alias.
func (e *entry) become(parsed *entry) {
	e.kind = parsed.kind
	e.text = parsed.text
	e.children = parsed.children
}

// rawJSON returns a JSON string or literal as it was written.
func (e *entry) rawJSON() string {
	switch {
	case e.kind != kindString:
		return e.text
	case e.children != nil:
		return e.children.text
	}
	return `"` + e.text + `"`
}

// entries is a linked list that can be appended to.
type entries struct{ first, last *entry }

// push appends e. It overwrites e.next, so a caller that is walking another list must read that first.
func (l *entries) push(e *entry) {
	e.next = nil
	if l.first == nil {
		l.first = e
	} else {
		l.last.next = e
	}
	l.last = e
}

// count returns the length of a list of entries.
func count(e *entry) (n int) {
	for ; e != nil; e = e.next {
		n++
	}
	return n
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

// takeSegment removes the first name from e's key and returns it, whether it is written name, .name or [name].
// For example, the key rows[0].sku gives "rows", then "0", then "sku".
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

// takeName removes all of e's key and returns it. It is for a member's name, in which dots and brackets mean nothing.
func (e *entry) takeName() string {
	name := e.key
	e.key = ""
	return name
}
