package wire

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"time"

	"github.com/structrpc/structrpc/framework/internal/held"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/types/known/timestamppb"
)

// bare writes a value that has no wrappers, without a tag. It reports false if that is null or none, and has then
// written the zero of its kind.
func (e *encoder) bare(of *value, v reflect.Value) (isWritten bool, err error) {
	switch {
	case of.kind == kindMessage:
		if e.depth >= maxDepth {
			return false, errors.New("the value contains itself, or is nested too deeply")
		}
		e.depth++
		start := e.begin()
		err = e.message(of.message, v)
		e.end(start)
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
		e.secondsAndNanos(v.Int()/int64(time.Second), v.Int()%int64(time.Second))
	default:
		e.out = appendPlain(e.out, of, v)
	}
	return true, nil
}

// begin leaves one byte for a length, which is enough for most. end makes more room if need be.
func (e *encoder) begin() (start int) {
	e.out = append(e.out, 0)
	return len(e.out)
}

func (e *encoder) end(start int) {
	length := uint64(len(e.out) - start) //nolint:gosec // it is not negative
	if length < 0x80 {
		e.out[start-1] = byte(length)
		return
	}
	more := protowire.SizeVarint(length) - 1
	e.out = append(e.out, make([]byte, more)...)
	copy(e.out[start+more:], e.out[start:])
	protowire.AppendVarint(e.out[:start-1], length)
}

// member takes a zero that is no member for none.
func (e *encoder) member(enum *message, v reflect.Value) (isWritten bool, err error) {
	i := held.Member(enum.Node, v)
	switch {
	case i >= 0:
		e.out = protowire.AppendVarint(e.out, uint64(enum.fields[i].number)) //nolint:gosec // the lock has none that is negative
		return true, nil
	case v.IsZero():
		e.out = append(e.out, 0)
		return false, nil
	}
	return false, fmt.Errorf("%v is no member of %s, so it has no number: add it to Values", v, v.Type())
}

func (e *encoder) timestamp(t time.Time) error {
	if stamp := (&timestamppb.Timestamp{Seconds: t.Unix()}); !stamp.IsValid() {
		return fmt.Errorf("the time %s is not in the years 1 to 9999", t)
	}
	e.secondsAndNanos(t.Unix(), int64(t.Nanosecond()))
	return nil
}

func (e *encoder) secondsAndNanos(seconds, nanos int64) {
	start := e.begin()
	for i, n := range [...]int64{seconds, nanos} {
		if n != 0 {
			e.out = protowire.AppendTag(e.out, protowire.Number(i+1), protowire.VarintType)
			e.out = protowire.AppendVarint(e.out, uint64(n)) //nolint:gosec // that is how protobuf writes a negative number
		}
	}
	e.end(start)
}

// viaJSON writes what a value makes of itself in ordinary replies.
func (e *encoder) viaJSON(of *value, v reflect.Value) (isWritten bool, err error) {
	written, err := held.JSON(of.Node, v)
	if err != nil {
		return false, err
	}
	if of.kind == kindAny {
		start := e.begin()
		e.out, err = appendAny(e.out, written)
		if err == nil {
			e.end(start)
		}
		return true, err
	}
	if string(written) == "null" {
		e.out = append(e.out, make([]byte, zeroLength(of))...)
		return false, nil
	}
	if err := e.text(of, held.Text(written)); err != nil {
		return false, fmt.Errorf("%s wrote %.64s, which is no %s: declare its type with shape.WireType", v.Type(), written, of.Kind)
	}
	return true, nil
}

func zeroLength(of *value) int {
	if of.kind == kindFloat || of.kind == kindDouble {
		return of.floatBits() / 8
	}
	return 1
}

// text writes a scalar of ordinary JSON as a value of the kind.
func (e *encoder) text(of *value, text string) (err error) {
	var parsed any = text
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
		return cmp.Or(err, e.timestamp(t))
	default:
	}
	e.out = appendPlain(e.out, of, reflect.ValueOf(parsed))
	return err
}
