package wire

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/internal/held"
	"google.golang.org/protobuf/encoding/protowire"
)

// encoder writes one response.
type encoder struct {
	out   []byte
	depth int
}

// maxDepth ends a value that contains itself. Protobuf's own readers stop at the same depth.
const maxDepth = protowire.DefaultRecursionLimit

// AppendResponse writes a result, or the item of a stream. It reports isNull for a nil struct, which is written as an
// empty message.
func (c *Codec) AppendResponse(dst []byte, result any) (_ []byte, isNull bool, err error) {
	if c.output == nil {
		return dst, false, nil
	}
	v, err := declaredValue(c.output.Type, result)
	if err != nil {
		return nil, false, err
	}
	content, err := held.Value(c.response.Wrappers, v)
	e := encoder{out: dst}
	if err == nil && !content.IsNull {
		err = e.message(c.response.message, content.Value)
	}
	return e.out, content.IsNull, err
}

// declaredValue refuses a result of another type, which a module may have put in the method's place.
func declaredValue(t reflect.Type, result any) (reflect.Value, error) {
	switch v := reflect.ValueOf(result); {
	case result == nil:
		return reflect.Zero(t), nil
	case v.Type() == t:
		return v, nil
	case v.Type().AssignableTo(t):
		return v.Convert(t), nil
	}
	return reflect.Value{}, fmt.Errorf("the schema promises a %s, so it cannot carry a %T", t, result)
}

// message writes the content of one.
func (e *encoder) message(m *message, v reflect.Value) error {
	if m.flat != nil {
		e.out = appendRow(e.out, m.flat, v)
		return nil
	}
	if m.Form == layout.UnionForm {
		return e.variant(m, v)
	}
	for _, f := range m.fields {
		in := v
		if f.index >= 0 {
			in = v.Field(f.index)
		} else if f.Property != nil {
			in, _ = v.FieldByIndexErr(f.Property.Index) // it is not valid behind a nil pointer
		}
		if !in.IsValid() {
			continue
		}
		if err := e.field(f, in); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) variant(m *message, union reflect.Value) error {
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

func (e *encoder) field(f *field, v reflect.Value) error {
	switch {
	case f.IsNullFlag:
		if isNull(f.Property.Node, v) {
			e.out = append(append(e.out, f.tag...), 1)
		}
		return nil
	case f.key != nil:
		return e.entries(f, v)
	case f.isPlural:
		return e.items(f, v)
	case f.value.isPlain:
		if f.hasPresence || !isZero(f.value, v) {
			e.out = appendPlain(append(e.out, f.tag...), f.value, v)
		}
		return nil
	}
	if p := f.Property; p != nil && (p.OmitsEmpty || p.OmitsZero) && p.Node.IsOpaque() && held.IsOmitted(v, p.OmitsEmpty, p.OmitsZero) {
		return nil // some types have no other way to say that they are absent
	}
	content, err := held.Value(f.value.Wrappers, v)
	if err != nil || content.IsNull || isNone(f, content.Value) {
		return err
	}
	start := len(e.out)
	e.out = append(e.out, f.tag...)
	isWritten, err := e.bare(f.value, content.Value)
	if !isWritten {
		e.out = e.out[:start]
	}
	return err
}

// isNull tells a field that is null from one that is absent.
func isNull(n *shape.Node, v reflect.Value) bool {
	for {
		switch {
		case n.Kind == shape.Pointer && v.IsNil(), v.Kind() == reflect.Interface && v.IsNil():
			return true
		case n.Kind == shape.Pointer:
			n, v = n.Elem, v.Elem()
		case n.Kind == shape.Optional:
			inner, hasValue := n.Value(v)
			if !hasValue {
				return n.IsNull(v)
			}
			n, v = n.Elem, inner
		default:
			return n.IsOpaque() && n.IsNull(v) && (!v.IsZero() || !n.Look().HasAbsent)
		}
	}
}

// isZero keeps the sign of a float's zero, as protobuf does.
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

// isNone reports whether a field is left out although it is not null, because its reader takes absent for this value.
func isNone(f *field, v reflect.Value) bool {
	switch kind := v.Kind(); {
	case kind == reflect.Interface:
		return v.IsNil()
	case len(f.value.Wrappers) > 0 || f.hasPresence:
		return false
	}
	return (f.value.kind == kindTimestamp || f.value.Node.Kind == shape.Number) && v.IsZero()
}

func appendPlain(dst []byte, of *value, v reflect.Value) []byte {
	switch of.kind {
	case kindBool:
		return protowire.AppendVarint(dst, protowire.EncodeBool(v.Bool()))
	case kindInt:
		return protowire.AppendVarint(dst, uint64(v.Int())) //nolint:gosec // that is how protobuf writes a negative number
	case kindUint:
		return protowire.AppendVarint(dst, v.Uint())
	case kindFloat:
		return protowire.AppendFixed32(dst, math.Float32bits(float32(v.Float())))
	case kindDouble:
		return protowire.AppendFixed64(dst, math.Float64bits(v.Float()))
	case kindString:
		return appendString(dst, v.String())
	default:
		return protowire.AppendBytes(dst, v.Bytes())
	}
}

// appendString mends invalid UTF-8 as JSON replies do. Protobuf's readers would refuse the whole message for it.
func appendString(dst []byte, text string) []byte {
	if !utf8.ValidString(text) {
		text = string([]rune(text))
	}
	return protowire.AppendString(dst, text)
}

// items packs numbers, as proto3 does.
func (e *encoder) items(f *field, list reflect.Value) error {
	if list.Len() == 0 {
		return nil
	}
	isPacked := f.value.isPackable()
	var start int
	if isPacked {
		e.out = append(e.out, f.tag...)
		start = e.begin()
	}
	for i := range list.Len() {
		if !isPacked {
			e.out = append(e.out, f.tag...)
		}
		if err := e.item(f.value, list.Index(i)); err != nil {
			return err
		}
	}
	if isPacked {
		e.end(start)
	}
	return nil
}

// item always writes something. Its wrappers have no null: an item that has one lies in a message of its own.
func (e *encoder) item(of *value, v reflect.Value) error {
	if len(of.Wrappers) > 0 {
		content, err := held.Value(of.Wrappers, v)
		if err != nil {
			return err
		}
		v = content.Value
	}
	_, err := e.bare(of, v)
	return err
}

// entries writes them in the order of their keys, so that equal results have equal bytes.
func (e *encoder) entries(f *field, v reflect.Value) error {
	entries, err := held.Entries(f.Container, v)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if n := f.Container.Elem; n.Kind == shape.Optional && entry.Value.IsZero() {
			continue // it is absent
		}
		e.out = append(e.out, f.tag...)
		start := e.begin()
		if f.key.IsViaJSON {
			entry.Key = reflect.ValueOf(entry.Name)
		}
		e.out = appendPlain(append(e.out, f.entry.fields[0].tag...), f.key, entry.Key)
		e.out = append(e.out, f.entry.fields[1].tag...)
		if err := e.item(f.value, entry.Value); err != nil {
			return err
		}
		e.end(start)
	}
	return nil
}
