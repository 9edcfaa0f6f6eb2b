package binder

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"sync"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// opaque reads a type by its own methods, UnmarshalJSON or UnmarshalText or both.
//
// Only the type knows whether it wants 42 or "42". So the binder offers it a value in several forms, one after another,
// until it accepts one. JSON is offered as it was sent first, as in encoding/json. If the type refuses all forms, the
// caller is told the error of the first.
type opaque struct {
	*shape.Node
	// isString reports whether the type is a nullable or optional string, for which spaces and blanks count.
	isString func() bool
	// held returns the codec of the value that the type wraps, or nil.
	held func() *codec
}

// newOpaque puts off all that needs the type's look until a request does, since finding the look runs the type's own code.
func newOpaque(n *shape.Node) *opaque {
	o := &opaque{Node: n}
	o.isString = sync.OnceValue(func() bool {
		look := n.Look()
		wrapsString := look.IsWrapper && look.Like.Kind == shape.String
		return wrapsString && look.HasNull && o.takesString("")
	})
	o.held = sync.OnceValue(func() *codec {
		if !n.Look().IsWrapper {
			return nil
		}
		c := newCompiler()
		defer c.link()
		return c.codec(n.Look().Like)
	})
	return o
}

// offer is one form in which a value is handed to a type: to its JSON method, or to UnmarshalText.
type offer struct {
	data   string
	isText bool
}

// asJSON makes an offer that is skipped if data is empty.
func asJSON(data string) offer { return offer{data: data} }

func asText(data string) offer { return offer{data: data, isText: true} }

// tryEach makes the offers for which the type has a method, until it accepts one. Otherwise it returns the first error.
// Callers include at least one offer that applies, since the result is nil if none does.
func (o *opaque) tryEach(dst reflect.Value, offers ...offer) error {
	var first error
	for _, next := range offers {
		var err error
		switch {
		case next.isText && o.ReadsText:
			err = own.ReadText(next.data, dst)
		case !next.isText && o.ReadsJSON && next.data != "":
			err = own.ReadJSON([]byte(next.data), dst)
		default:
			continue
		}
		if err == nil {
			return nil
		}
		dst.SetZero()
		if first == nil {
			first = notValid(err)
		}
	}
	return first
}

// quote returns value as a JSON string.
func quote(value string) string {
	quoted, _ := jsontext.AppendQuote(nil, value) // entries hold valid UTF-8
	return string(quoted)
}

// takesString reports whether the type accepts a JSON string by the method that encoding/json would call.
func (o *opaque) takesString(value string) bool {
	only := asText(value)
	if o.ReadsJSON {
		only = asJSON(quote(value))
	}
	return o.tryEach(reflect.New(o.Type).Elem(), only) == nil
}

func (o *opaque) readKey(name string, dst reflect.Value) error {
	return o.tryEach(dst, asJSON(quote(name)), asText(name), asText(strings.TrimSpace(name)))
}

// bindOpaque hands the value to the type. If the type refuses it and is a wrapper, the binder reads the value itself.
func bindOpaque(s *state, c *codec, dst reflect.Value, given *entry) bool {
	mark := len(s.failures)
	isNested := given.key != "" || given.kind == kindElement && given.children != nil
	hasNoText := given.isContainer() && given.text == "" // it is from a Source, or from a union's XML
	unused := given
	if isNested || hasNoText {
		unused = s.clone(given)
		s.readNested(c, dst, given)
	} else {
		s.bindSingle(c, dst, given, readOpaque)
	}
	if len(s.failures) > mark && s.readAsHeld(c.opaque, dst, unused) {
		s.failures = s.failures[:mark]
	}
	return true
}

// readNested makes JSON of nested keys or XML, and hands that to the type. The values in it are strings.
func (s *state) readNested(c *codec, dst reflect.Value, given *entry) {
	if !c.ReadsJSON {
		s.bindSingle(c, dst, given, readScalar)
		return
	}
	encoded, err := json.Marshal(s.untyped(given))
	if err == nil && s.fatal == nil && s.spendOnOpaqueText(c.Node, string(encoded), given.source) {
		err = notValid(own.ReadJSON(encoded, dst))
	}
	if err != nil {
		s.fail(err.Error())
	}
}

// readAsHeld lets a wrapper take all that the type within it does, such as "on" for a bool or repeated keys for a list.
// It binds a value of the held type, and hands that to the wrapper as JSON. It reports whether that worked, and adds no
// failure.
func (s *state) readAsHeld(o *opaque, dst reflect.Value, given *entry) bool {
	held := o.held()
	if held == nil || s.stopped() || s.isBindingHeld {
		return false
	}
	value := reflect.New(held.Type).Elem()
	mark := len(s.failures)
	s.isBindingHeld = true
	isBound := s.fill(held, value, given) && len(s.failures) == mark
	s.isBindingHeld = false
	s.failures = s.failures[:mark]
	dst.SetZero()
	if !isBound {
		return false
	}
	var encoded bytes.Buffer
	if err := o.Model().Output(held.Type).WriteJSON(&encoded, value.Interface()); err != nil {
		return false
	}
	return o.tryEach(dst, asJSON(encoded.String())) == nil
}

var errHugeExponent = errors.New("has too large an exponent")

// readOpaque hands one entry to a type that reads itself.
func readOpaque(s *state, c *codec, dst reflect.Value, e *entry) error {
	o := c.opaque
	switch isContainer := e.key == "" && e.isContainer(); {
	case !s.spend(len(e.text), 1), isContainer && !s.spendOnOpaque(c.Node, e):
		return s.fatal
	case o.ReadsJSON && e.holdsJSON() && !s.spendOnOpaqueText(c.Node, e.text, e.source):
		return s.fatal
	case isContainer && o.ReadsJSON:
		return o.tryEach(dst, asJSON(e.text))
	case !e.isScalar():
		return errNotSingle
	case text.HasHugeExponent(e.text) && o.holdsNumber(): // a decimal would write out every zero of 1e999999999
		return errHugeExponent
	case e.kind == kindString || e.kind == kindLiteral:
		return s.readFromJSON(o, dst, e)
	}
	return s.readFromText(o, dst, e)
}

// holdsNumber reports whether the type is a number, or wraps one at any depth.
func (o *opaque) holdsNumber() bool {
	look := o.Look()
	for look.IsWrapper && look.Like.Base().IsOpaque() {
		look = look.Like.Base().Look()
	}
	return look.IsNumber
}

// readFromJSON offers a JSON scalar as it was sent, then with its quotes added or removed, then as text.
func (s *state) readFromJSON(o *opaque, dst reflect.Value, e *entry) error {
	trimmed := strings.TrimSpace(e.text)
	if !o.ReadsJSON {
		return o.tryEach(dst, asText(e.text), asText(trimmed))
	}
	err := o.tryEach(dst, asJSON(e.rawJSON()))
	if err == nil {
		return nil
	}
	otherForm := quote(trimmed)
	if e.kind == kindString {
		otherForm = s.ifJSON(trimmed, e.source)
	}
	hasOtherOffer := otherForm != "" || o.ReadsText
	if hasOtherOffer && o.tryEach(dst, asJSON(otherForm), asText(trimmed)) == nil {
		return nil
	}
	return err
}

// readFromText offers text from a URL, a form or XML as text, then as the JSON that it may be, then as a JSON string.
// Text that is a JSON object or array is offered as that first.
func (s *state) readFromText(o *opaque, dst reflect.Value, e *entry) error {
	value := strings.TrimSpace(e.text)
	bare := s.ifJSON(value, e.source)
	if value != e.text && o.isString() {
		value = e.text
	}
	if bare != "" && e.holdsJSON() {
		return o.tryEach(dst, asJSON(bare), asJSON(quote(value)), asText(value))
	}
	return o.tryEach(dst, asText(value), asJSON(bare), asJSON(quote(value)))
}

// ifJSON returns value if it is JSON other than null, and else "".
func (s *state) ifJSON(value string, from source) string {
	if value == "null" || !text.MayBeJSON(value) || s.parseEmbedded(value, from) == nil {
		return ""
	}
	return value
}
