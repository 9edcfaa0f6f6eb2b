package binder

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/shape"
)

// codec is the one converter of a Go type, which every source uses.
type codec struct {
	*shape.Node
	// base is the codec behind any pointers and Optionals.
	base      *codec
	key, elem *codec
	fields    *structure
	enum      *enum
	union     *union
	opaque    *opaque
	// parse is set for a type whose value is one piece of text.
	parse parser
	// bind sets dst from a list of entries that choose has picked. It reports whether they held anything.
	bind func(s *state, c *codec, dst reflect.Value, given *entry) bool

	directCodec
}

type compiler struct {
	codecs map[*shape.Node]*codec
	fields []*field
	errs   []error
}

func newCompiler() *compiler { return &compiler{codecs: map[*shape.Node]*codec{}} }

// codec returns the converter of n. That of a type with a flaw refuses every value.
func (c *compiler) codec(n *shape.Node) *codec {
	if known, ok := c.codecs[n]; ok {
		return known
	}
	made := &codec{Node: n}
	made.base = made
	c.codecs[n] = made // before its parts, so that recursive types end
	switch kind := n.Kind; {
	case n.Flaw != "" && kind != shape.Struct:
		made.Node, made.bind = &shape.Node{Type: n.Type}, bindUnsupported
	case kind == shape.Pointer:
		made.bind, made.elem = bindPointer, c.codec(n.Elem)
	case kind == shape.Optional:
		made.bind, made.elem = bindOptional, c.codec(n.Elem)
	case kind == shape.List:
		made.bind, made.elem = bindList, c.codec(n.Elem)
	case kind == shape.Map:
		made.bind, made.key, made.elem = bindMap, c.codec(n.Key), c.codec(n.Elem)
	case kind == shape.Struct:
		made.bind, made.fields = bindStruct, c.structure(n)
	case kind == shape.OneOf:
		made.bind, made.union = bindUnion, c.union(n)
	case kind == shape.Any:
		made.bind = bindAny
	case kind == shape.File:
		made.bind = bindFile
	default:
		c.scalar(made)
	}
	return made
}

// link sets each codec's base, which a recursive type does not have until all of it is compiled.
func (c *compiler) link() {
	for _, made := range c.codecs {
		for made.base.Kind == shape.Pointer || made.base.Kind == shape.Optional {
			made.base = made.base.elem
		}
	}
}

func (c *compiler) refuse(where, format string, args ...any) {
	c.errs = append(c.errs, fmt.Errorf("%s %s", where, fmt.Sprintf(format, args...)))
}

// bindUnsupported serves a field that only the UnmarshalJSON of the struct round it can fill.
func bindUnsupported(s *state, _ *codec, _ reflect.Value, _ *entry) bool {
	s.fail("can only be given in a JSON body")
	return true
}

// fill binds dst from what a request says about it, and reports whether that was anything.
func (s *state) fill(c *codec, dst reflect.Value, given *entry) bool {
	chosen := s.choose(c, given)
	return chosen != nil && s.fillChosen(c, dst, chosen)
}

func (s *state) fillChosen(c *codec, dst reflect.Value, chosen *entry) bool {
	if chosen.kind == kindNull && chosen.next == nil {
		c.setNull(dst)
		return true
	}
	for e := chosen; e != nil; e = e.next {
		if e.kind == kindBroken && e.key == "" {
			s.fail(e.text)
			return true
		}
	}
	if chosen.isUnread() && s.fillDirect(c, dst, chosen) {
		return true
	}
	return c.bind(s, c, dst, chosen)
}

// setNull makes the zero dst null. For a pointer, slice, map or interface there is nothing to do.
func (c *codec) setNull(dst reflect.Value) {
	if (c.Kind == shape.Optional || c.IsOpaque() && c.ReadsJSON) && own.ReadJSON([]byte("null"), dst) != nil {
		dst.SetZero()
	}
}

// choose keeps the entries that count: those of the most current name, from the first source that has a value.
// A struct keeps all sources, so that each of its fields can choose for itself. It returns nil for "absent".
func (s *state) choose(c *codec, given *entry) *entry {
	var best, bestBlank *entry
	for e := given; e != nil; e = e.next {
		if e.kind == kindPart && e.key == "" {
			s.openPart(c, e)
		}
		switch {
		case !c.isBlank(e):
			best = better(best, e)
		case e.key != "" || e.kind != kindNull && c.keepsBlank():
			bestBlank = better(bestBlank, e)
		}
	}
	if best == nil {
		if best = bestBlank; best == nil {
			return nil
		}
	}
	if given.next == nil {
		return given
	}
	return c.peers(best, given)
}

func better(best, e *entry) *entry {
	if best == nil || e.rank() < best.rank() {
		return e
	}
	return best
}

func (c *codec) peers(best, given *entry) *entry {
	merges := c.base.hasFields() && best.kind != kindNull
	keepsBlanks := c.base.Kind == shape.List && c.base.elem.keepsBlank()
	var kept entries
	drain(given, func(e *entry) {
		named := e.alias == best.alias && (merges || e.source == best.source)
		says := e.key != "" || e.kind != kindNull && (keepsBlanks || !c.isBlank(e)) || c.base.Kind == shape.List && e.isNullItem()
		if e == best || named && says {
			kept.push(e)
		}
	})
	return kept.first
}

// isBlank reports whether e yields to a later source.
func (c *codec) isBlank(e *entry) bool {
	switch e.kind {
	case kindNull:
		return !c.HasNull()
	case kindText:
		return e.text == "" || isSpace(e.text) && !c.keepsSpaces(e)
	case kindString:
		return isSpace(e.text) && !c.keepsBlank() && !c.base.readsBlank(e.text)
	case kindElement:
		isContainer := c.base.hasFields() || c.base.Kind == shape.List || c.base.Kind == shape.Map
		return !isContainer && isSpace(e.text) && !e.hasElements() && !c.keepsBlank()
	default:
		return false
	}
}

func isSpace(s string) bool { return s == "" || !isVisibleASCII(s[0]) && strings.TrimSpace(s) == "" }

func isVisibleASCII(c byte) bool { return '!' <= c && c <= '~' }

func (c *codec) hasFields() bool { return c.Kind == shape.Struct || c.Kind == shape.OneOf }

// keepsBlank reports whether empty text is a value of the type, from any source.
func (c *codec) keepsBlank() bool {
	return c.base.Kind == shape.String || c.base.Kind == shape.Any || c.base.opaque != nil && c.base.opaque.isString()
}

// readsBlank reports whether a blank JSON string is a value of the type. Replies write some values so.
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

func (c *codec) keepsSpaces(e *entry) bool {
	return c.keepsBlank() || e.key != "" || c.base.Kind == shape.List && c.base.elem.keepsBlank()
}

// isSimple reports whether a value is one piece of text, whose copies share nothing once it is parsed.
func (c *codec) isSimple() bool {
	return c.parse != nil && c.Kind != shape.Text && c.Kind != shape.Bytes
}

func bindPointer(s *state, c *codec, dst reflect.Value, given *entry) bool {
	if !s.spend(1, c.elem.Type.Size()) {
		return true
	}
	target := reflect.New(c.elem.Type)
	if !c.elem.bind(s, c.elem, target.Elem(), given) {
		return false
	}
	dst.Set(target)
	return true
}

// bindOptional takes the word null for null where it is no value of the type, since a form has no other way to say it.
func bindOptional(s *state, c *codec, dst reflect.Value, given *entry) bool {
	isWordNull, mark := given.isScalar() && given.kind == kindText && given.text == "null" && given.next == nil, len(s.failures)
	if !c.elem.bind(s, c.elem, c.Fill(dst), given) {
		dst.SetZero()
		return false
	}
	if isWordNull && len(s.failures) > mark {
		s.failures = s.failures[:mark]
		c.setNull(dst)
	}
	return true
}
