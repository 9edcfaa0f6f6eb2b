package wire

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/internal/held"
	"google.golang.org/protobuf/encoding/protowire"
)

// maxResponseDepth ends a value that contains itself. Protobuf's own readers stop at the same depth.
const maxResponseDepth = protowire.DefaultRecursionLimit

// unwrapped writes a value that has no Go wrappers, without a tag. If the value turns out to be null or unset, it writes
// the zero of its kind and reports false. A list keeps that zero, and a field takes it back.
func (e *encoder) unwrapped(of *value, v reflect.Value) (isSet bool, err error) {
	switch {
	case of.kind == kindMessage:
		if e.depth >= maxResponseDepth {
			return false, errors.New("the value contains itself, or is nested too deeply")
		}
		e.depth++
		start := e.beginLength()
		err = e.message(of.message, v)
		e.endLength(start)
		e.depth--
		return true, err
	case of.IsViaJSON:
		return e.viaJSON(of, v)
	case of.kind == kindEnum:
		return e.member(of.message, v)
	case of.kind == kindTimestamp:
		t, _ := reflect.TypeAssert[time.Time](v)
		return true, e.timestamp(t)
	case of.kind == kindDuration:
		e.duration(time.Duration(v.Int()))
	default:
		e.out = appendBasic(e.out, of, v)
	}
	return true, nil
}

// appendBasic appends a bool, a number, a string or bytes, without a tag.
func appendBasic(dst []byte, of *value, v reflect.Value) []byte {
	switch of.kind {
	case kindBool:
		return protowire.AppendVarint(dst, protowire.EncodeBool(v.Bool()))
	case kindInt:
		return protowire.AppendVarint(dst, twosComplement(v.Int()))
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

// twosComplement returns the varint for a signed integer.
func twosComplement(n int64) uint64 { return uint64(n) } //nolint:gosec // the overflow is intended

// appendString replaces invalid UTF-8 by U+FFFD, as JSON replies do. Clients would refuse the whole message for it.
func appendString(dst []byte, text string) []byte {
	if !utf8.ValidString(text) {
		text = string([]rune(text))
	}
	return protowire.AppendString(dst, text)
}

// member writes the number of an enum's member. A zero Go value that is not a member is unset.
func (e *encoder) member(enum *message, v reflect.Value) (isSet bool, err error) {
	i := held.Member(enum.Node, v)
	switch {
	case i >= 0:
		e.out = protowire.AppendVarint(e.out, twosComplement(int64(enum.fields[i].number)))
		return true, nil
	case v.IsZero():
		e.out = append(e.out, 0)
		return false, nil
	}
	return false, fmt.Errorf("%v is no member of %s, so it has no number: add it to Values", v, v.Type())
}

// viaJSON writes v as an ordinary reply would, and converts that JSON to the kind. See layout.Value.IsViaJSON.
func (e *encoder) viaJSON(of *value, v reflect.Value) (isSet bool, err error) {
	written, err := held.JSON(of.Node, v)
	if err != nil {
		return false, err
	}
	if of.kind == kindAny {
		return true, e.anyValue(written)
	}
	if string(written) == "null" {
		e.out = append(e.out, make([]byte, zeroLength(of))...)
		return false, nil
	}
	if err := e.scalarFromText(of, held.Text(written)); err != nil {
		return false, fmt.Errorf("%s wrote %.64s, which is no %s: declare its type with shape.WireType", v.Type(), written, of.Kind)
	}
	return true, nil
}

// zeroLength returns how many zero bytes the zero of a kind is. For all but floats, one byte is the varint or the length.
func zeroLength(of *value) int {
	if of.kind.isFloat() {
		return of.floatBits() / 8
	}
	return 1
}

// scalarFromText writes the text of a JSON string, number or bool as a value of the kind.
func (e *encoder) scalarFromText(of *value, text string) (err error) {
	var parsed any
	switch of.kind {
	case kindBool:
		parsed, err = strconv.ParseBool(text)
	case kindInt:
		parsed, err = strconv.ParseInt(text, 10, 64)
	case kindUint:
		parsed, err = strconv.ParseUint(text, 10, 64)
	case kindFloat, kindDouble:
		parsed, err = strconv.ParseFloat(text, 64)
	case kindTimestamp:
		t, err := time.Parse(time.RFC3339, text)
		if err != nil {
			return err
		}
		return e.timestamp(t)
	default:
		parsed = text
	}
	e.out = appendBasic(e.out, of, reflect.ValueOf(parsed))
	return err
}
