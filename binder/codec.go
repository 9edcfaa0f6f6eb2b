package binder

import (
	"fmt"
	"reflect"

	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/shape"
)

// codec is the one converter of a Go type, which every source uses.
type codec struct {
	*shape.Node
	// bind sets the zero dst from a list of entries that choose has picked. It reports false if they turn out to hold
	// nothing, so that the value counts as absent. A bad value is recorded in s, and counts as given.
	bind func(s *state, c *codec, dst reflect.Value, given *entry) bool
	// base is the codec behind any pointers and Optionals.
	base *codec

	// Which of these are set depends on the kind.
	key, elem *codec
	fields    *structure
	enum      *enum
	union     *union
	opaque    *opaque
	parse     parser // for a type whose value is one piece of text

	directCodec
}

// compiler builds the codecs of one plan, and collects the mistakes in its types and tags.
type compiler struct {
	codecs map[*shape.Node]*codec
	// fields lists those of all structs, at any depth.
	fields []*field
	errs   []error
}

func newCompiler() *compiler { return &compiler{codecs: map[*shape.Node]*codec{}} }

// codec returns the converter of n. Call link once all codecs are made.
func (c *compiler) codec(n *shape.Node) *codec {
	if known, ok := c.codecs[n]; ok {
		return known
	}
	made := &codec{Node: n}
	made.base = made
	c.codecs[n] = made // before its parts, so that recursive types end

	if n.Flaw != "" && n.Kind != shape.Struct { // a struct's fields are still compiled, so that their mistakes are found
		made.Node = &shape.Node{Type: n.Type, Kind: shape.Unsupported}
	}
	switch made.Kind {
	case shape.Unsupported:
		made.bind = bindUnsupported
	case shape.Pointer:
		made.bind, made.elem = bindPointer, c.codec(n.Elem)
	case shape.Optional:
		made.bind, made.elem = bindOptional, c.codec(n.Elem)
	case shape.List:
		made.bind, made.elem = bindList, c.codec(n.Elem)
	case shape.Map:
		made.bind = bindMap
		made.key, made.elem = c.codec(n.Key), c.codec(n.Elem)
	case shape.Struct:
		made.bind, made.fields = bindStruct, c.structure(n)
	case shape.OneOf:
		made.bind, made.union = bindUnion, c.union(n)
	case shape.Any:
		made.bind = bindAny
	case shape.File:
		made.bind = bindFile
	default:
		c.single(made)
	}
	return made
}

// single completes the codec of a type that is read as one value: a scalar, or a type that reads itself.
func (c *compiler) single(made *codec) {
	switch made.Kind {
	case shape.JSON:
		made.bind, made.opaque = bindOpaque, newOpaque(made.Node)
	case shape.Text:
		made.bind, made.opaque = bindOpaque, newOpaque(made.Node)
		made.parse = parseText
	case shape.Bytes:
		made.bind, made.elem = bindBytes, c.codec(made.Elem)
		made.parse = parserOf(made)
	case shape.Enum:
		made.bind, made.enum = bindScalar, newEnum(made.Members)
		made.parse = made.enum.parse
	default:
		made.bind, made.parse = bindScalar, parserOf(made)
	}
}

// link sets each codec's base, which a recursive type does not have until all of it is compiled.
func (c *compiler) link() {
	for _, made := range c.codecs {
		for made.base.Kind == shape.Pointer || made.base.Kind == shape.Optional {
			made.base = made.base.elem
		}
	}
}

// report records a mistake in the types. where names a field or a parameter, and the rest completes that sentence.
func (c *compiler) report(where, format string, args ...any) {
	c.errs = append(c.errs, fmt.Errorf("%s %s", where, fmt.Sprintf(format, args...)))
}

// allFields returns a struct's fields, and nil for any other kind.
func (c *codec) allFields() []*field {
	if c.fields == nil {
		return nil
	}
	return c.fields.fields
}

func (c *codec) hasFields() bool { return c.Kind == shape.Struct || c.Kind == shape.OneOf }

// isSimple reports whether a value is one piece of text that the binder itself parses, and whose copies share no memory.
func (c *codec) isSimple() bool {
	return c.parse != nil && c.Kind != shape.Text && c.Kind != shape.Bytes
}

// bindUnsupported serves a field of a type that no request can fill. Compile allows those only in an unnamed struct that
// reads its own JSON.
func bindUnsupported(s *state, _ *codec, _ reflect.Value, _ *entry) bool {
	s.fail("can only be given in a JSON body")
	return true
}

// fill binds dst from what a request says about it. It reports false if the value counts as absent.
func (s *state) fill(c *codec, dst reflect.Value, given *entry) bool {
	chosen := s.choose(c, given)
	return chosen != nil && s.fillChosen(c, dst, chosen)
}

// fillChosen is fill for the entries that choose has picked.
func (s *state) fillChosen(c *codec, dst reflect.Value, chosen *entry) bool {
	if chosen.kind == kindNull && chosen.next == nil {
		c.setNull(dst)
		return true
	}
	for e := chosen; e != nil; e = e.next {
		if e.kind == kindInvalid && e.key == "" {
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
	readsNull := c.Kind == shape.Optional || c.IsOpaque() && c.ReadsJSON
	if !readsNull {
		return
	}
	if err := own.ReadJSON([]byte("null"), dst); err != nil {
		dst.SetZero()
	}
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

// bindOptional takes the text "null" for null if the held type refuses it, since a form has no other way to say null.
func bindOptional(s *state, c *codec, dst reflect.Value, given *entry) bool {
	isOneText := given.kind == kindText && given.key == "" && given.next == nil
	isWordNull := isOneText && given.text == "null"
	mark := len(s.failures)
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
