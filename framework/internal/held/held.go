// Package held reads Go values for the protocols that write results in a format other than JSON: ASMX and gRPC. Such a
// protocol walks a value itself, and must see in it what the JSON of an ordinary reply would show.
//
// Most of the work is unwrapping. A wrapper is a type that holds one value, or none: a pointer, a binder.Optional, or a
// type that writes itself and looks like another, such as a nullable time. Wrappers nest, as in *Optional[*int].
//
//   - When a protocol maps a type, it calls [By] until that returns nil, and keeps the wrappers that it has passed.
//   - When it writes a value, it gives that list to [Value], and gets the innermost value or a null.
//
// [Entries], [IsOmitted] and [Member] do for maps, omitted fields and enums what JSON replies do. [JSON] and [Text] serve
// for a type that only its own marshaler can write.
package held

import (
	"bytes"
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/goccy/go-json/jsontext"
	"github.com/structrpc/structrpc/binder/shape"
)

// By returns the type held by the wrapper n, or nil if n is no wrapper. A type that writes itself as a JSON bool, number
// or string does not count as one: a protocol takes its value from what it writes, with [JSON] and [Text].
func By(n *shape.Node) *shape.Node {
	if n.Kind == shape.Pointer || n.Kind == shape.Optional {
		return n.Elem
	}
	if !n.IsOpaque() {
		return nil
	}
	look := n.Look()
	if written := n.Model().Output(n.Type); look.Like == nil && written.Kind == shape.Struct {
		return written // the type only reads itself, and presumably reads the struct that replies write for it
	}
	if look.Like == nil || look.IsMasked || IsJSONScalar(look.Like) {
		return nil
	}
	return look.Like
}

// MaxWrappers is the most times that a caller should apply [By] in a row. A type that wraps itself would never end.
const MaxWrappers = 16

// IsJSONScalar reports whether n is a plain bool, number or string.
func IsJSONScalar(n *shape.Node) bool {
	return slices.Contains([]shape.Kind{shape.Bool, shape.Int, shape.Uint, shape.Float, shape.Number, shape.String}, n.Kind)
}

// HasNull reports whether a wrapper may be null.
func HasNull(wrapper *shape.Node) bool { return !wrapper.IsOpaque() || wrapper.Look().HasNull }

// Content is the value within wrappers. IsAbsent marks an Optional that was never set, and IsNull is then true as well.
type Content struct {
	reflect.Value
	IsNull, IsAbsent bool
}

// Value unwraps v. wrappers are the nodes of its wrappers, the outermost first.
func Value(wrappers []*shape.Node, v reflect.Value) (Content, error) {
	for _, n := range wrappers {
		if n.Kind == shape.Pointer {
			if v.IsNil() {
				return Content{Value: v, IsNull: true}, nil
			}
			v = v.Elem()
			continue
		}
		inner, hasValue := n.Value(v)
		if !hasValue && HasNull(n) {
			isAbsent := n.Kind == shape.Optional && !n.IsNull(v)
			return Content{Value: v, IsNull: true, IsAbsent: isAbsent}, nil
		}
		if hasValue && n.IsOpaque() && isZeroTime(inner) {
			if err := checkIsTime(n, v); err != nil {
				return Content{}, err
			}
		}
		v = inner
	}
	return Content{Value: v}, nil
}

func isZeroTime(v reflect.Value) bool { return v.Type() == reflect.TypeFor[time.Time]() && v.IsZero() }

// checkIsTime is for a wrapper that holds the zero time. It refuses one that writes anything but the year 1, since the
// zero then stands for something else, such as PostgreSQL's infinity.
func checkIsTime(n *shape.Node, v reflect.Value) error {
	written, err := JSON(n, v)
	if err == nil && !strings.HasPrefix(Text(written), "0001-") {
		return fmt.Errorf("a %s holds %.64s, which is no time", v.Type(), written)
	}
	return err
}

// JSON returns v as an ordinary reply holds it. n is the output node of the type that was declared for it.
func JSON(n *shape.Node, v reflect.Value) ([]byte, error) {
	if !v.CanInterface() {
		return nil, fmt.Errorf("a %s in an unexported field cannot be written", v.Type())
	}
	var written bytes.Buffer
	err := n.WriteJSON(&written, v.Interface())
	return written.Bytes(), err
}

// Text returns what a JSON string says, and any other scalar as it is written.
func Text(scalar []byte) string {
	if len(scalar) == 0 || scalar[0] != '"' {
		return string(scalar)
	}
	text, _ := jsontext.AppendUnquote(nil, scalar) // at worst it replaces invalid UTF-8
	return string(text)
}

// Entry is a pair of a map, with the name that its key has in JSON.
type Entry struct {
	Name       string
	Key, Value reflect.Value
}

// Entries returns the entries of the map v, whose node is n, sorted by name.
func Entries(n *shape.Node, v reflect.Value) ([]Entry, error) {
	entries := make([]Entry, 0, v.Len())
	for key, value := range v.Seq2() {
		name, err := keyName(n.Key, key)
		if err != nil {
			return nil, err
		}
		entries = append(entries, Entry{name, key, value})
	}
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Name, b.Name) })
	return entries, nil
}

// keyName returns the name of a map's key in JSON. For any key but a plain string or int, it has the encoder of ordinary
// replies write the map {key: true}, and cuts the name out of that.
func keyName(n *shape.Node, key reflect.Value) (string, error) {
	switch {
	case n.Kind == shape.String && utf8.ValidString(key.String()):
		return key.String(), nil
	case n.Kind == shape.Int:
		return strconv.FormatInt(key.Int(), 10), nil
	}
	single := reflect.MakeMap(reflect.MapOf(key.Type(), reflect.TypeFor[bool]()))
	single.SetMapIndex(key, reflect.ValueOf(true))
	object, err := JSON(n.Model().Output(single.Type()), single)
	if err != nil {
		return "", err
	}
	return Text(object[len("{") : len(object)-len(":true}")]), nil
}

// IsOmitted applies omitempty and omitzero as encoding/json does.
func IsOmitted(v reflect.Value, omitsEmpty, omitsZero bool) bool {
	switch kind := v.Kind(); {
	case omitsZero && isZero(v):
		return true
	case !omitsEmpty || kind == reflect.Struct:
		return false
	case kind == reflect.Slice || kind == reflect.Map || kind == reflect.Array:
		return v.Len() == 0
	}
	return v.IsZero()
}

// isZero asks the IsZero method of v, with either receiver, if it has one.
func isZero(v reflect.Value) bool {
	type zeroer = interface{ IsZero() bool }
	isNil := (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && v.IsNil()
	if isNil || !v.CanInterface() {
		return v.IsZero()
	}
	if own, ok := reflect.TypeAssert[zeroer](v); ok {
		return own.IsZero()
	}
	if !reflect.PointerTo(v.Type()).Implements(reflect.TypeFor[zeroer]()) {
		return v.IsZero()
	}
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	return isZero(pointer)
}

// Member returns the position of v among the members of its enum, or -1.
func Member(enum *shape.Node, v reflect.Value) int {
	return slices.IndexFunc(enum.Members, func(m shape.Member) bool { return m.Value.Equal(v) })
}
