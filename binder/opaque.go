package binder

import (
	"bytes"
	"cmp"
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
// JSON goes to the type as it was sent, as in encoding/json. Only if the type refuses are other spellings tried, since
// it alone knows whether it wants 42 or "42". The first refusal is the one that is reported.
type opaque struct {
	*shape.Node
	// isString reports whether the type is a nullable or optional string, for which spaces and blanks count.
	isString func() bool
	// held returns the codec of the value that the type wraps, or nil.
	held func() *codec
}

// newOpaque leaves all that needs the type's look until a request does, since finding it runs the type's own code.
func newOpaque(n *shape.Node) *opaque {
	o := &opaque{Node: n}
	o.isString = sync.OnceValue(func() bool {
		look := n.Look()
		return look.IsWrapper && look.HasNull && look.Like.Kind == shape.String && o.takesString("")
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

// attempt is one way to hand a value to a type.
type attempt struct {
	data   string
	isText bool
}

func (o *opaque) tryEach(dst reflect.Value, attempts ...attempt) error {
	var refused error
	for _, a := range attempts {
		var err error
		switch {
		case a.isText && o.ReadsText:
			err = own.ReadText(a.data, dst)
		case !a.isText && o.ReadsJSON && a.data != "":
			err = own.ReadJSON([]byte(a.data), dst)
		default:
			continue
		}
		if err == nil {
			return nil
		}
		dst.SetZero()
		refused = cmp.Or(refused, refusal(err))
	}
	return refused
}

func quote(value string) string {
	quoted, _ := jsontext.AppendQuote(nil, value) // entries hold valid UTF-8
	return string(quoted)
}

// takesString reports whether the type accepts a JSON string by the method that encoding/json would call.
func (o *opaque) takesString(value string) bool {
	only := attempt{data: quote(value)}
	if !o.ReadsJSON {
		only = attempt{value, true}
	}
	return o.tryEach(reflect.New(o.Type).Elem(), only) == nil
}

func (o *opaque) readKey(name string, dst reflect.Value) error {
	return o.tryEach(dst, attempt{data: quote(name)}, attempt{name, true}, attempt{strings.TrimSpace(name), true})
}

func bindOpaque(s *state, c *codec, dst reflect.Value, given *entry) bool {
	mark, isNested := len(s.failures), given.key != "" || given.kind == kindElement && given.children != nil
	spare := given
	if isNested || (given.kind == kindObject || given.kind == kindArray) && given.text == "" {
		spare = s.clone(given)
		s.readNested(c, dst, given)
	} else {
		s.bindSingle(c, dst, given, readOpaque)
	}
	if len(s.failures) > mark && s.readAsHeld(c.opaque, dst, spare) {
		s.failures = s.failures[:mark]
	}
	return true
}

// readNested makes JSON from nested keys or XML, which have none. Its values are strings.
func (s *state) readNested(c *codec, dst reflect.Value, given *entry) {
	if !c.ReadsJSON {
		s.bindSingle(c, dst, given, readScalar)
		return
	}
	encoded, err := json.Marshal(s.loose(given))
	if err == nil && s.fatal == nil && s.spendOnOpaqueText(c.Node, string(encoded), given.source) {
		err = refusal(own.ReadJSON(encoded, dst))
	}
	if err != nil {
		s.fail(err.Error())
	}
}

// readAsHeld lets a wrapper take all that its value's own type does, such as "on" for a bool or a list as repeated
// keys: that type is bound, and the wrapper gets it as JSON. It reports whether that worked, and adds no failure.
func (s *state) readAsHeld(o *opaque, dst reflect.Value, given *entry) bool {
	held := o.held()
	if held == nil || s.stopped() || s.isInFallback {
		return false
	}
	value, mark := reflect.New(held.Type).Elem(), len(s.failures)
	s.isInFallback = true
	isBound := s.fill(held, value, given) && len(s.failures) == mark
	s.isInFallback = false
	s.failures = s.failures[:mark]
	var encoded bytes.Buffer
	dst.SetZero()
	return isBound && o.Model().Output(held.Type).WriteJSON(&encoded, value.Interface()) == nil &&
		o.tryEach(dst, attempt{data: encoded.String()}) == nil
}

var errHugeExponent = errors.New("has too large an exponent")

func readOpaque(s *state, c *codec, dst reflect.Value, e *entry) error {
	o := c.opaque
	switch isContainer := e.key == "" && (e.kind == kindObject || e.kind == kindArray); {
	case !s.spend(len(e.text), 1), isContainer && !s.spendOnOpaque(c.Node, e):
		return s.fatal
	case o.ReadsJSON && e.holdsJSON() && !s.spendOnOpaqueText(c.Node, e.text, e.source):
		return s.fatal
	case isContainer && o.ReadsJSON:
		return o.tryEach(dst, attempt{data: e.text})
	case !e.isScalar():
		return errNotSingle
	case text.HasHugeExponent(e.text) && o.holdsNumber(): // a decimal would write out every zero of 1e999999999
		return errHugeExponent
	case e.kind == kindString || e.kind == kindLiteral:
		return s.readFromJSON(o, dst, e)
	}
	return s.readFromText(o, dst, e)
}

func (o *opaque) holdsNumber() bool {
	look := o.Look()
	for look.IsWrapper && look.Like.Base().IsOpaque() {
		look = look.Like.Base().Look()
	}
	return look.IsNumber
}

func (s *state) readFromJSON(o *opaque, dst reflect.Value, e *entry) error {
	trimmed := strings.TrimSpace(e.text)
	if !o.ReadsJSON {
		return o.tryEach(dst, attempt{e.text, true}, attempt{trimmed, true})
	}
	refused := o.tryEach(dst, attempt{data: e.asJSON()})
	if refused == nil {
		return nil
	}
	otherForm := attempt{data: quote(trimmed)}
	if e.kind == kindString {
		otherForm.data = s.ifJSON(trimmed, e.source)
	}
	if (otherForm.data != "" || o.ReadsText) && o.tryEach(dst, otherForm, attempt{trimmed, true}) == nil {
		return nil
	}
	return refused
}

func (s *state) readFromText(o *opaque, dst reflect.Value, e *entry) error {
	value := strings.TrimSpace(e.text)
	bare := attempt{data: s.ifJSON(value, e.source)}
	if value != e.text && o.isString() {
		value = e.text
	}
	if bare.data != "" && e.holdsJSON() {
		return o.tryEach(dst, bare, attempt{data: quote(value)}, attempt{value, true})
	}
	return o.tryEach(dst, attempt{value, true}, bare, attempt{data: quote(value)})
}

// ifJSON returns value if it is JSON other than null, and else "".
func (s *state) ifJSON(value string, from source) string {
	if value == "null" || !text.MayBeJSON(value) || s.parseEmbedded(value, from) == nil {
		return ""
	}
	return value
}
