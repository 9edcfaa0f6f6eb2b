package wire

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/internal/held"
	"google.golang.org/protobuf/encoding/protowire"
)

// encoder writes one response, in a single pass.
type encoder struct {
	out []byte
	// depth is the number of messages round the current value.
	depth int
}

// AppendResponse appends a result, or the item of a stream, as one message without framing. A nil struct gives an empty
// message, as a zero one may, so isNull tells the two apart.
func (c *Codec) AppendResponse(dst []byte, result any) (_ []byte, isNull bool, err error) {
	if c.output == nil {
		return dst, false, nil
	}
	v, err := asDeclared(c.output.Type, result)
	if err != nil {
		return nil, false, err
	}
	content, err := held.Value(c.response.Wrappers, v)
	if err != nil || content.IsNull {
		return dst, content.IsNull, err
	}
	e := encoder{out: dst}
	err = e.message(c.response.message, content.Value)
	return e.out, false, err
}

// asDeclared returns result as a value of the method's result type t. A module may have replaced the result by one of
// another type, which the schema cannot carry.
func asDeclared(t reflect.Type, result any) (reflect.Value, error) {
	v := reflect.ValueOf(result)
	switch {
	case result == nil:
		return reflect.Zero(t), nil
	case v.Type() == t:
		return v, nil
	case v.Type().AssignableTo(t):
		return v.Convert(t), nil
	}
	return reflect.Value{}, fmt.Errorf("the schema promises a %s, so it cannot carry a %T", t, result)
}

// beginLength starts a value that has its length before it. The length is not known yet, so it reserves one byte, which
// is enough for most. The result goes to endLength.
func (e *encoder) beginLength() (start int) {
	e.out = append(e.out, 0)
	return len(e.out)
}

// endLength fills in the length of what has been written since start, and moves that up if the length needs more room.
func (e *encoder) endLength(start int) {
	length := uint64(len(e.out) - start) //nolint:gosec // it is not negative
	if length <= maxOneByte {
		e.out[start-1] = byte(length)
		return
	}
	more := protowire.SizeVarint(length) - 1
	e.out = append(e.out, make([]byte, more)...)
	copy(e.out[start+more:], e.out[start:])
	protowire.AppendVarint(e.out[:start-1], length) // writes into e.out
}

func (e *encoder) tag(f *field) { e.out = append(e.out, f.tag...) }

// message writes the fields of a message, without its length.
func (e *encoder) message(m *message, v reflect.Value) error {
	if m.flat != nil {
		e.out = appendFlat(e.out, m.flat, v)
		return nil
	}
	if m.Form == layout.UnionForm {
		return e.union(m, v)
	}
	for _, f := range m.fields {
		part := v // the only field of a wrapper message, or the field "result", holds the whole value
		if f.goIndex >= 0 {
			part = v.Field(f.goIndex)
		} else if f.Property != nil {
			part, _ = v.FieldByIndexErr(f.Property.Index)
		}
		if !part.IsValid() {
			continue // it lies behind an embedded pointer that is nil
		}
		if err := e.field(f, part); err != nil {
			return err
		}
	}
	return nil
}

// union writes the variant that an interface holds, or nothing if that is nil. The interface may hold a T where the union
// declares a *T, or the other way round.
func (e *encoder) union(m *message, union reflect.Value) error {
	v := reflect.Indirect(union.Elem())
	if !v.IsValid() {
		return nil
	}
	i := slices.IndexFunc(m.Node.Variants, func(variant shape.Variant) bool { return variant.Node.Deref().Type == v.Type() })
	if i < 0 {
		return fmt.Errorf("%s is no variant of %s: add it to shape.Union", v.Type(), m.Node.Type)
	}
	if m.Node.Variants[i].Node.Kind == shape.Pointer {
		pointer := reflect.New(v.Type())
		pointer.Elem().Set(v)
		v = pointer
	}
	return e.field(m.fields[i], v)
}

// field writes a field with its tag, or nothing if the field is to be absent.
func (e *encoder) field(f *field, v reflect.Value) error {
	switch {
	case f.IsNullFlag:
		if isNull(f.Property.Node, v) {
			e.tag(f)
			e.out = append(e.out, 1)
		}
		return nil
	case f.key != nil:
		return e.entries(f, v)
	case f.isCollection:
		return e.items(f, v)
	case f.value.isBasic:
		if f.hasPresence || !isZero(f.value, v) {
			e.tag(f)
			e.out = appendBasic(e.out, f.value, v)
		}
		return nil
	case isOmittedByTag(f.Property, v):
		return nil
	}
	content, err := held.Value(f.value.Wrappers, v)
	if err != nil || content.IsNull || isLeftOut(f, content.Value) {
		return err
	}
	start := len(e.out)
	e.tag(f)
	isSet, err := e.unwrapped(f.value, content.Value)
	if !isSet {
		e.out = e.out[:start]
	}
	return err
}

// isNull reports whether v, of the type n, is null as opposed to absent or a value.
func isNull(n *shape.Node, v reflect.Value) bool {
	switch {
	case n.Kind == shape.Pointer:
		return v.IsNil() || isNull(n.Elem, v.Elem())
	case n.Kind == shape.Optional:
		if inner, hasValue := n.Value(v); hasValue {
			return isNull(n.Elem, inner)
		}
		return n.IsNull(v)
	case v.Kind() == reflect.Interface && v.IsNil():
		return true
	case n.IsOpaque():
		isAbsent := n.Look().HasAbsent && v.IsZero()
		return !isAbsent && n.IsNull(v)
	}
	return false
}

// isZero reports whether a basic value is one that a field without presence leaves out. As in protobuf, -0 is not.
func isZero(of *value, v reflect.Value) bool {
	switch of.kind {
	case kindString, kindBytes:
		return v.Len() == 0
	case kindFloat, kindDouble:
		return math.Float64bits(v.Float()) == 0
	default:
		return v.IsZero()
	}
}

// isOmittedByTag applies omitempty and omitzero, but only to a type with its own marshaler. Some of those have no other
// way to say that they are absent.
func isOmittedByTag(p *shape.Property, v reflect.Value) bool {
	return p != nil && p.Node.IsOpaque() && held.IsOmitted(v, p.OmitsEmpty, p.OmitsZero)
}

// isLeftOut reports whether the content v of a field is a zero that is sent as absent: a nil interface, or a zero time or
// an empty json.Number in a field without presence.
func isLeftOut(f *field, v reflect.Value) bool {
	if v.Kind() == reflect.Interface {
		return v.IsNil()
	}
	if len(f.value.Wrappers) > 0 || f.hasPresence {
		return false
	}
	return (f.value.kind == kindTimestamp || f.value.Node.Kind == shape.Number) && v.IsZero()
}
