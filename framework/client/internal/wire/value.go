package wire

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// maxDepth ends the walk round a value that contains itself.
const maxDepth = 1000

var (
	errCycle   = errors.New("contains itself, or is nested too deeply")
	errNotUTF8 = errors.New("is not valid UTF-8: send such data as []byte")
	errDropped = errors.New("is blank or null, so the server would drop it: leave it out, or make the items pointers")
)

// encoder writes values by the rules of binding, which differ from those of a JSON library: a field may belong in a
// header, an enum goes by its name, and a marshaler counts only if the type also reads itself.
type encoder struct {
	codec   *Codec
	inQuery bool
	message Message
	// path has the names of the fields that are being written; items counts the lists and maps among them.
	path         []string
	items, depth int
}

// appendValue appends v as JSON. It appends nothing for a value that the server would take as absent.
func (e *encoder) appendValue(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	e.depth++
	defer func() { e.depth-- }()
	switch flaw := flawOf(n); {
	case e.depth > maxDepth:
		return nil, errCycle
	case flaw != "":
		return nil, errors.New(flaw)
	case isNil(v):
		return dst, nil
	case isFiles(n):
		return dst, e.addFiles(v)
	case n.Kind == shape.Pointer:
		return e.appendPointed(dst, n.Elem, v.Elem())
	case n.Kind == shape.Optional, isSentAsHeld(n):
		return e.appendHeld(dst, n, v)
	case n.Kind == shape.Struct:
		return e.appendStruct(dst, n, v)
	case n.Kind == shape.OneOf:
		return e.appendVariant(dst, n, v.Elem())
	case n.Kind == shape.List:
		return e.appendList(dst, n, v)
	case n.Kind == shape.Map:
		return e.appendMap(dst, n, v)
	case n.Kind == shape.Bytes && v.Len() == 0:
		return append(dst, "[]"...), nil // an older server would take an empty string as absent
	case n.Kind == shape.Any, n.Kind == shape.JSON, n.Kind == shape.Text && isJSONBothWays(n):
		encoded, err := marshal(v)
		return append(dst, encoded...), err
	}
	return e.codec.appendScalar(dst, n, v)
}

// appendPointed sends a blank that stands behind a pointer, which would else arrive as nil.
func (e *encoder) appendPointed(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	written, err := e.appendValue(dst, n, v)
	if err == nil && len(written) == len(dst) && n.Kind == shape.Text && n.WritesText {
		return append(written, `""`...), nil
	}
	return written, err
}

func heldBy(n *shape.Node) *shape.Node { return cmp.Or(n.Look().Like, n.Elem) }

// appendHeld appends the value within an Optional or a wrapper. One that holds nil is null.
func (e *encoder) appendHeld(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	value, isThere := n.Value(v)
	switch {
	case isThere && !isNil(value):
		return e.appendValue(dst, heldBy(n), value)
	case isThere && value.Kind() == reflect.Slice:
		return append(dst, "[]"...), nil
	case isThere && value.Kind() == reflect.Map:
		return append(dst, "{}"...), nil
	case v.IsZero():
		return dst, nil
	case isThere || n.IsNull(v):
		return append(dst, "null"...), nil
	}
	return nil, fmt.Errorf("has the type %s, which hides its value and cannot write it: add MarshalJSON", n.Type)
}

// appendVariant puts the tag into the variant's object, in place of any member of its name.
func (e *encoder) appendVariant(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	variant, ok := n.Variant(v.Type())
	if !ok {
		return nil, fmt.Errorf("is a %s, which is no variant of %s: add it to shape.Union", v.Type(), n.Type)
	}
	if v = reflect.Indirect(v); !v.IsValid() {
		return dst, nil
	}
	object, err := e.appendValue(nil, variant.Node.Deref(), v)
	if err != nil {
		return nil, err
	}
	var members map[string]jsontext.Value
	if jsonv2.Unmarshal(object, &members) != nil || members == nil {
		return nil, errors.New("must write itself as a JSON object")
	}
	maps.DeleteFunc(members, func(name string, _ jsontext.Value) bool { return strings.EqualFold(name, n.Tag) })
	if members[n.Tag], err = appendQuoted(nil, variant.Name); err != nil {
		return nil, err
	}
	object, err = jsonv2.Marshal(members, jsonv2.Deterministic(true))
	return append(dst, object...), cannotWrite(err)
}

func isNil(v reflect.Value) bool {
	kind := v.Kind()
	return (kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map || kind == reflect.Interface) && v.IsNil()
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }

// text returns v as one value of a query or a header. It reports false for one that the server would take as absent.
func (e *encoder) text(n *shape.Node, v reflect.Value) (text string, ok bool, err error) {
	switch flaw := flawOf(n); {
	case flaw != "":
		return "", false, errors.New(flaw)
	case isNil(v):
		return "", false, nil
	case n.Kind == shape.Pointer:
		return e.text(n.Elem, v.Elem())
	case n.Kind == shape.Optional:
		return e.optionalText(n, v)
	case n.Kind == shape.Any && v.Elem().Type() == reflect.TypeFor[string]():
		return e.text(e.codec.model.Input(v.Elem().Type()), v.Elem())
	case n.Kind == shape.Any:
		return "", false, fmt.Errorf("is an interface that holds a %s, which would arrive as text: "+
			"give it a type of its own, or send it in a body", v.Elem().Type())
	case n.Kind == shape.Text && isSentAsHeld(n):
		value, isThere := n.Value(v)
		text, ok, err = e.text(heldBy(n), value)
		return text, ok && isThere, err
	case n.IsText(), n.Kind == shape.Bytes:
		if text, err = e.codec.scalarText(n, v); err == nil && !utf8.ValidString(text) {
			err = errNotUTF8
		}
		return text, n.Kind == shape.String || !isBlank(text), err
	}
	encoded, err := e.appendValue(nil, n, v)
	return string(encoded), len(encoded) > 0 && string(encoded) != "null", err
}

// optionalText writes null as that word, which the binder takes so wherever it is no value.
func (e *encoder) optionalText(n *shape.Node, v reflect.Value) (text string, ok bool, err error) {
	value, isThere := n.Value(v)
	switch base := n.Base(); {
	case isThere && !isNil(value):
		text, ok, err = e.text(n.Elem, value)
		if err == nil && !ok && base.IsOpaque() {
			err = errors.New("is blank or null, which a URL cannot tell from absent: send it in a body")
		}
		return text, ok, err
	case v.IsZero():
		return "", false, nil
	case isThere && value.Kind() != reflect.Pointer && value.Kind() != reflect.Interface:
		encoded, err := e.appendHeld(nil, n, v)
		return string(encoded), true, err
	case takesAnyText(base) || base.Kind == shape.List && takesAnyText(base.Elem.Base()):
		return "", false, errors.New("is null, which would arrive as text: send it in a body")
	}
	return "null", true, nil
}

func takesAnyText(n *shape.Node) bool {
	return n.Kind == shape.String || n.Kind == shape.Any || n.Kind == shape.Bytes || n.IsOpaque() && n.Look().Format == ""
}

func (e *encoder) appendStruct(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	dst = append(dst, '{')
	opening := len(dst)
	err := e.eachField(n, v, func(f *shape.Property, field reflect.Value) (err error) {
		mark := len(dst)
		if mark > opening {
			dst = append(dst, ',')
		}
		if dst, err = appendQuoted(dst, f.Name); err != nil {
			return err
		}
		start := len(dst) + 1
		if dst, err = e.appendField(append(dst, ':'), f, field); err == nil && len(dst) == start {
			dst = dst[:mark]
		}
		return err
	})
	return append(dst, '}'), err
}

// appendField is appendValue under a field's options and default.
func (e *encoder) appendField(dst []byte, f *shape.Property, v reflect.Value) ([]byte, error) {
	start := len(dst)
	dst, err := e.appendValue(dst, f.Node, v)
	if err != nil {
		return nil, err
	}
	switch written := string(dst[start:]); {
	case written == "null" && f.Owner != nil && !f.HasDefault && v.IsZero():
		return dst[:start], nil // a type may tell absent from null, and its zero value is absent
	case f.IsQuoted && f.Node.Deref().Kind == shape.String && (strings.HasPrefix(written, `"\"`) || strings.HasPrefix(written, `"null`)):
		return appendQuoted(dst[:start], written) // the server would take the text for JSON
	}
	return dst, nil
}

// eachField notes v's header and cookie fields, and calls write for those of the rest that are not to be omitted.
func (e *encoder) eachField(n *shape.Node, v reflect.Value, write func(*shape.Property, reflect.Value) error) error {
	for _, f := range n.AllFields() {
		field, inNilStruct := v.FieldByIndexErr(f.Index)
		if inNilStruct != nil || isOmitted(f, field) {
			continue
		}
		var err error
		e.path = append(e.path, f.Name)
		if f.HasOwnSource() {
			err = e.addField(f, field)
		} else {
			err = write(f, field)
		}
		e.path = e.path[:len(e.path)-1]
		if err != nil {
			return at("."+f.Label(), err)
		}
	}
	return nil
}

// isOmitted reads omitempty as omitzero, so that an empty list does not turn into nil.
func isOmitted(f *shape.Property, v reflect.Value) bool {
	if !f.OmitsEmpty && !f.OmitsZero {
		return false
	}
	if v.IsZero() || !v.CanInterface() || !f.OmitsZero {
		return v.IsZero()
	}
	judge, ok := reflect.TypeAssert[interface{ IsZero() bool }](addressable(v).Addr())
	return ok && judge.IsZero()
}

func (e *encoder) appendList(dst []byte, n *shape.Node, v reflect.Value) (_ []byte, err error) {
	dst = append(dst, '[')
	for i := range v.Len() {
		if i > 0 {
			dst = append(dst, ',')
		}
		if dst, err = e.appendItem(dst, n.Elem, v.Index(i)); err != nil {
			return nil, at(fmt.Sprintf("[%d]", i), err)
		}
	}
	return append(dst, ']'), nil
}

// appendMap sorts the keys, so that equal arguments make equal requests.
func (e *encoder) appendMap(dst []byte, n *shape.Node, v reflect.Value) (_ []byte, err error) {
	type entry struct {
		key   string
		value reflect.Value
	}
	entries := make([]entry, 0, v.Len())
	for key, value := range v.Seq2() {
		text, _, err := e.text(n.Key, key)
		if err != nil {
			return nil, fmt.Errorf("has a key that %w", err)
		}
		entries = append(entries, entry{text, value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	dst = append(dst, '{')
	for i, entry := range entries {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst, _ = appendQuoted(dst, entry.key) // text has checked it
		if dst, err = e.appendItem(append(dst, ':'), n.Elem, entry.value); err != nil {
			return nil, at(fmt.Sprintf("[%.64q]", entry.key), err)
		}
	}
	return append(dst, '}'), nil
}

// appendItem refuses an item that the server would drop, since the rest would then arrive in other places.
func (e *encoder) appendItem(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	e.items++
	defer func() { e.items-- }()
	start := len(dst)
	dst, err := e.appendValue(dst, n, v)
	if err != nil {
		return nil, err
	}
	if written := dst[start:]; len(written) > 0 && string(written) != "null" {
		return dst, nil
	}
	if !n.HasNull() {
		return nil, errDropped
	}
	return append(dst[:start], "null"...), nil
}

// valueError says which part of an argument cannot be sent.
type valueError struct {
	path  string
	cause error
}

func (e *valueError) Error() string {
	return fmt.Sprintf("the argument %.200s %s", strings.TrimPrefix(e.path, "."), e.cause)
}

func at(segment string, err error) error {
	if inner, ok := errors.AsType[*valueError](err); ok {
		return &valueError{segment + inner.path, inner.cause}
	}
	return &valueError{segment, err}
}
