package wire

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/goccy/go-json/jsontext"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
	"google.golang.org/protobuf/encoding/protowire"
)

// value reads r into dst, which has v's declared type. It reports false, and leaves dst alone, if r is unset.
func (d *decoder) value(v *value, r raw, dst reflect.Value) (isSet bool, err error) {
	return d.wrapped(v.Wrappers, v, r, dst)
}

// wrapped is value for a dst that has only the given Go wrappers left. It reads what the outermost one holds, and then
// puts that into dst.
func (d *decoder) wrapped(wrappers []*shape.Node, v *value, r raw, dst reflect.Value) (isSet bool, err error) {
	if len(wrappers) == 0 {
		return d.unwrapped(v, r, dst)
	}
	wrapper := wrappers[0]
	inner, err := d.allocate(held.By(wrapper).Type)
	if err != nil {
		return false, err
	}
	isSet, err = d.wrapped(wrappers[1:], v, r, inner.Elem())
	if err != nil || !isSet {
		return false, err
	}
	switch wrapper.Kind {
	case shape.Pointer:
		dst.Set(inner)
	case shape.Optional:
		wrapper.Fill(dst).Set(inner.Elem())
	default:
		return d.opaqueWrapper(wrapper, inner.Elem(), dst)
	}
	return true, nil
}

// opaqueWrapper puts content into a wrapper such as null.String. Only the wrapper's unmarshaler can do that, so the
// content is written as JSON for it.
func (d *decoder) opaqueWrapper(wrapper *shape.Node, content, dst reflect.Value) (isSet bool, err error) {
	written, err := held.JSON(wrapper.Model().Output(content.Type()), content)
	if err != nil {
		return false, errors.New("has a value that its type cannot hold")
	}
	// Each level above may be such a wrapper too, and write and read this text again.
	if err := d.args.Spend(len(written), uintptr(d.depth)); err != nil {
		return false, err
	}
	return d.args.SetJSON(dst, string(written))
}

// unwrapped is value for a dst without Go wrappers.
func (d *decoder) unwrapped(v *value, r raw, dst reflect.Value) (isSet bool, err error) {
	switch {
	case v.kind == kindMessage:
		return d.message(v.message, r.bytes, dst)
	case v.IsViaJSON:
		text, err := d.asJSON(v, r)
		if err != nil {
			return false, err
		}
		return d.args.SetJSON(dst, text)
	case v.kind == kindEnum:
		return v.message.setMember(r.number, dst)
	case v.kind == kindTimestamp:
		t, err := timestampOf(r.bytes)
		dst.Set(reflect.ValueOf(t))
		return true, err
	case v.kind == kindDuration:
		duration, err := durationOf(r.bytes)
		dst.SetInt(int64(duration))
		return true, err
	}
	return true, d.basic(v, r, dst)
}

// basic sets a bool, a number, a string or bytes. It refuses an integer that does not fit, which the library would truncate.
func (d *decoder) basic(v *value, r raw, dst reflect.Value) error {
	switch v.kind {
	case kindBool:
		dst.SetBool(r.number != 0)
	case kindInt:
		if dst.OverflowInt(r.signed()) {
			largest := int64(math.MaxInt64) >> unusedBits(dst.Type())
			return fmt.Errorf("must be from %d to %d", -largest-1, largest)
		}
		dst.SetInt(r.signed())
	case kindUint:
		if dst.OverflowUint(r.number) {
			largest := uint64(math.MaxUint64) >> unusedBits(dst.Type())
			return fmt.Errorf("must be from 0 to %d", largest)
		}
		dst.SetUint(r.number)
	case kindFloat, kindDouble:
		f, err := finiteFloat(v, r)
		dst.SetFloat(f)
		return err
	case kindString:
		if !utf8.Valid(r.bytes) {
			return errNotUTF8
		}
		dst.SetString(d.copyString(r.bytes))
	default:
		dst.SetBytes(append([]byte{}, r.bytes...)) // not nil, even if it is empty
	}
	return d.args.Spend(len(r.bytes), 1)
}

// unusedBits returns how many bits an integer type has fewer than 64.
func unusedBits(t reflect.Type) int { return 64 - t.Bits() }

// finiteFloat refuses NaN and the infinities, as the binder does. A method that compares amounts does not expect them.
func finiteFloat(v *value, r raw) (float64, error) {
	f := math.Float64frombits(r.number)
	if v.kind == kindFloat {
		f = float64(math.Float32frombits(uint32(r.number))) //nolint:gosec // it came as 32 bits
	}
	if !isFinite(f) {
		return 0, errors.New("must be a finite number")
	}
	return f, nil
}

func isFinite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }

const (
	// maxSharedBytes is the length up to which strings share an allocation.
	maxSharedBytes = 128
	// chunkBytes is the size of that allocation, and so the most memory that a method pins by keeping one short string.
	chunkBytes = 1 << 10
)

// copyString returns a copy of text that the method may keep. Short strings are cut from a common chunk, which saves an
// allocation for each.
func (d *decoder) copyString(text []byte) string {
	if len(text) > maxSharedBytes {
		return string(text)
	}
	if d.chunk.Cap()-d.chunk.Len() < len(text) {
		d.chunk.Reset()
		d.chunk.Grow(min(chunkBytes, d.body.Len()))
	}
	start := d.chunk.Len()
	d.chunk.Write(text)
	return d.chunk.String()[start:]
}

// setMember sets dst to the member of the enum m that has the number. It reports false for 0, which is unset.
func (m *message) setMember(number uint64, dst reflect.Value) (isSet bool, err error) {
	if number == 0 {
		return false, nil
	}
	member := m.byNumber(protowire.Number(min(number, math.MaxInt32))) // so that a large one cannot wrap round to a member's
	if member == nil {
		return false, m.notMember(number)
	}
	dst.Set(m.Node.Members[member.position].Value)
	return true, nil
}

func (m *message) notMember(number uint64) error {
	names := make([]string, len(m.fields))
	for i, member := range m.fields {
		names[i] = member.Name
	}
	return fmt.Errorf("must be one of %.300s, not the number %d", strings.Join(names, ", "), raw{number: number}.signed())
}

// asJSON returns r as JSON, for a Go type that only the binder can set. See layout.Value.IsViaJSON.
func (d *decoder) asJSON(v *value, r raw) (string, error) {
	switch v.kind {
	case kindBool:
		return strconv.FormatBool(r.number != 0), nil
	case kindInt:
		return strconv.FormatInt(r.signed(), 10), nil
	case kindUint:
		return strconv.FormatUint(r.number, 10), nil
	case kindFloat, kindDouble:
		f, err := finiteFloat(v, r)
		return string(jsontext.AppendFloat(nil, f, v.floatBits())), err
	case kindTimestamp:
		t, err := timestampOf(r.bytes)
		return quote(t.Format(time.RFC3339Nano)), err
	case kindAny:
		return d.anyAsJSON(r.bytes)
	default:
		if !utf8.Valid(r.bytes) {
			return "", errNotUTF8
		}
		return quote(string(r.bytes)), nil
	}
}

// quote returns text as a JSON string.
func quote(text string) string {
	quoted, _ := jsontext.AppendQuote(nil, text) // at worst it replaces invalid UTF-8
	return string(quoted)
}
