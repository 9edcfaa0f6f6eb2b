package wire

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// maxDepth limits nesting, so that a value which contains itself is an error and not an endless loop.
const maxDepth = 1000

var (
	errCycle   = errors.New("contains itself, or is nested too deeply")
	errNotUTF8 = errors.New("is not valid UTF-8: send such data as []byte")
	errDropped = errors.New("is blank or null, so the server would drop it: leave it out, or make the items pointers")
)

// encoder builds the Message of one call.
type encoder struct {
	codec   *Codec
	inQuery bool
	message Message
	// path has the names of the fields that lead to the current value. A file's part is named by it.
	path []string
	// itemDepth counts the lists and maps that the current value lies in, and depth all levels.
	itemDepth, depth int
}

// appendValue appends v as JSON. It appends nothing for a value that the server would take as absent, and for a file,
// which it adds to the message instead.
func (e *encoder) appendValue(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	e.depth++
	defer func() { e.depth-- }()
	reason := whyUnsendable(n)
	switch {
	case e.depth > maxDepth:
		return nil, errCycle
	case reason != "":
		return nil, errors.New(reason)
	case isNil(v):
		return dst, nil
	case isFiles(n):
		return dst, e.addFiles(v)
	case n.Kind == shape.Pointer:
		return e.appendPointee(dst, n.Elem, v.Elem())
	case n.Kind == shape.Optional, isSentUnwrapped(n):
		return e.appendUnwrapped(dst, n, v)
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

// appendPointee appends the value behind a pointer. If that writes itself as blank text, it sends "", because leaving it
// out would make the pointer arrive as nil.
func (e *encoder) appendPointee(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	written, err := e.appendValue(dst, n, v)
	wasLeftOut := err == nil && len(written) == len(dst)
	if wasLeftOut && n.Kind == shape.Text && n.WritesText {
		return append(written, `""`...), nil
	}
	return written, err
}

// innerNode returns the type within a wrapper or an Optional.
func innerNode(n *shape.Node) *shape.Node { return cmp.Or(n.Look().Like, n.Elem) }

// appendUnwrapped appends the value within an Optional or a wrapper. A nil slice or map within is sent as empty,
// and a nil pointer as null.
func (e *encoder) appendUnwrapped(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	value, hasValue := n.Value(v)
	switch {
	case hasValue && !isNil(value):
		return e.appendValue(dst, innerNode(n), value)
	case hasValue && value.Kind() == reflect.Slice:
		return append(dst, "[]"...), nil
	case hasValue && value.Kind() == reflect.Map:
		return append(dst, "{}"...), nil
	case v.IsZero():
		return dst, nil
	case hasValue || n.IsNull(v):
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
	v = reflect.Indirect(v)
	if !v.IsValid() {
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
	members[n.Tag], err = appendQuoted(nil, variant.Name)
	if err != nil {
		return nil, err
	}
	object, err = jsonv2.Marshal(members, jsonv2.Deterministic(true))
	return append(dst, object...), cannotWrite(err)
}

func isNil(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface:
		return v.IsNil()
	default:
		return false
	}
}

func isAbsentOrNull(encoded []byte) bool { return len(encoded) == 0 || string(encoded) == "null" }

func (e *encoder) appendStruct(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	dst = append(dst, '{')
	firstMember := len(dst)
	err := e.eachField(n, v, func(f *shape.Property, field reflect.Value) (err error) {
		memberStart := len(dst)
		if memberStart > firstMember {
			dst = append(dst, ',')
		}
		dst, err = appendQuoted(dst, f.Name)
		if err != nil {
			return err
		}
		dst = append(dst, ':')
		valueStart := len(dst)
		dst, err = e.appendField(dst, f, field)
		if err == nil && len(dst) == valueStart {
			dst = dst[:memberStart] // the value is absent, so take its name back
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
	written := string(dst[start:])
	// A type may tell absent from null, and its zero value is then absent, even if it writes null. A struct's field that
	// is left out arrives as zero, unless it has a default.
	zeroIfLeftOut := f.Owner != nil && !f.HasDefault
	if written == "null" && zeroIfLeftOut && v.IsZero() {
		return dst[:start], nil
	}
	// Under the json option string, the server takes a string that begins with a quote or with null for JSON, and decodes
	// it again. So such a string is quoted twice.
	if f.IsQuoted && f.Node.Deref().Kind == shape.String {
		if strings.HasPrefix(written, `"\"`) || strings.HasPrefix(written, `"null`) {
			return appendQuoted(dst[:start], written)
		}
	}
	return dst, nil
}

// eachField adds v's header and cookie fields to the message, and calls write for each other field that is not omitted.
func (e *encoder) eachField(n *shape.Node, v reflect.Value, write func(*shape.Property, reflect.Value) error) error {
	for _, f := range n.AllFields() {
		field, err := v.FieldByIndexErr(f.Index) // it fails for a field of an embedded pointer that is nil
		if err != nil || isOmitted(f, field) {
			continue
		}
		e.path = append(e.path, f.Name)
		if f.HasOwnSource() {
			err = e.addHeaderField(f, field)
		} else {
			err = write(f, field)
		}
		e.path = e.path[:len(e.path)-1]
		if err != nil {
			return errorAt("."+f.Label(), err)
		}
	}
	return nil
}

// isOmitted reads omitempty as omitzero, so that an empty list does not turn into nil.
func isOmitted(f *shape.Property, v reflect.Value) bool {
	if !f.OmitsEmpty && !f.OmitsZero {
		return false
	}
	if v.IsZero() {
		return true
	}
	if !f.OmitsZero || !v.CanInterface() {
		return false
	}
	zeroer, ok := reflect.TypeAssert[interface{ IsZero() bool }](addressable(v).Addr())
	return ok && zeroer.IsZero()
}

func (e *encoder) appendList(dst []byte, n *shape.Node, v reflect.Value) (_ []byte, err error) {
	dst = append(dst, '[')
	for i := range v.Len() {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst, err = e.appendItem(dst, n.Elem, v.Index(i))
		if err != nil {
			return nil, errorAt(fmt.Sprintf("[%d]", i), err)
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
		dst, _ = appendQuoted(dst, entry.key) // e.text has checked that it is UTF-8
		dst = append(dst, ':')
		dst, err = e.appendItem(dst, n.Elem, entry.value)
		if err != nil {
			return nil, errorAt(fmt.Sprintf("[%.64q]", entry.key), err)
		}
	}
	return append(dst, '}'), nil
}

// appendItem appends an element of a list or a map. It refuses one that the server would drop, since the later elements
// of a list would then arrive at other indexes.
func (e *encoder) appendItem(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	e.itemDepth++
	defer func() { e.itemDepth-- }()
	start := len(dst)
	dst, err := e.appendValue(dst, n, v)
	if err != nil {
		return nil, err
	}
	if !isAbsentOrNull(dst[start:]) {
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

// errorAt puts segment in front of the error's path. So the path grows as the error returns through the levels of a value.
func errorAt(segment string, err error) error {
	if inner, ok := errors.AsType[*valueError](err); ok {
		return &valueError{segment + inner.path, inner.cause}
	}
	return &valueError{segment, err}
}
