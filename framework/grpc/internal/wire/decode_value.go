package wire

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
	"google.golang.org/protobuf/encoding/protowire"
)

// set reads a value into dst, whose type has the value's wrappers. It reports false if the value stands for none.
func (d *decoder) set(v *value, r raw, dst reflect.Value) (isSet bool, err error) {
	return d.within(v.Wrappers, v, r, dst)
}

func (d *decoder) within(wrappers []*shape.Node, v *value, r raw, dst reflect.Value) (isSet bool, err error) {
	if len(wrappers) == 0 {
		return d.bare(v, r, dst)
	}
	n, inner := wrappers[0], held.By(wrappers[0])
	if err := d.args.Spend(1, inner.Type.Size()); err != nil {
		return false, err
	}
	place := reflect.New(inner.Type)
	isSet, err = d.within(wrappers[1:], v, r, place.Elem())
	switch {
	case err != nil || !isSet:
		return false, err
	case n.Kind == shape.Pointer:
		dst.Set(place)
	case n.Kind == shape.Optional:
		n.Fill(dst).Set(place.Elem())
	default: // only its own method can set it
		written, err := held.JSON(n.Model().Output(inner.Type), place.Elem())
		if err != nil {
			return false, errors.New("has a value that its type cannot hold")
		}
		if err := d.args.Spend(len(written), uintptr(d.depth)); err != nil {
			return false, err // each level above may write and read it again
		}
		return d.args.SetJSON(dst, string(written))
	}
	return true, nil
}

func (d *decoder) bare(v *value, r raw, dst reflect.Value) (isSet bool, err error) {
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
		length, err := durationOf(r.bytes)
		dst.SetInt(int64(length))
		return true, err
	}
	return true, d.plain(v, r, dst)
}

// plain refuses a number that does not fit, where protobuf would cut it short.
func (d *decoder) plain(v *value, r raw, dst reflect.Value) error {
	switch v.kind {
	case kindBool:
		dst.SetBool(r.number != 0)
	case kindInt:
		n := int64(r.number) //nolint:gosec // that is how protobuf writes a negative number
		if dst.OverflowInt(n) {
			most := int64(math.MaxInt64) >> (64 - dst.Type().Bits())
			return fmt.Errorf("must be from %d to %d", -most-1, most)
		}
		dst.SetInt(n)
	case kindUint:
		if dst.OverflowUint(r.number) {
			return fmt.Errorf("must be from 0 to %d", uint64(math.MaxUint64)>>(64-dst.Type().Bits()))
		}
		dst.SetUint(r.number)
	case kindFloat, kindDouble:
		f, err := finiteOf(v, r)
		dst.SetFloat(f)
		return err
	case kindString:
		if !utf8.Valid(r.bytes) {
			return errNotUTF8
		}
		dst.SetString(d.keep(r.bytes))
	default:
		dst.SetBytes(append([]byte{}, r.bytes...))
	}
	return d.args.Spend(len(r.bytes), 1)
}

// finiteOf refuses NaN and the infinities, as the binder does. A method that compares amounts does not expect them.
func finiteOf(v *value, r raw) (float64, error) {
	f := math.Float64frombits(r.number)
	if v.kind == kindFloat {
		f = float64(math.Float32frombits(uint32(r.number))) //nolint:gosec // it came as 32 bits
	}
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return 0, errors.New("must be a finite number")
	}
	return f, nil
}

// setMember takes the number 0 for none.
func (m *message) setMember(number uint64, dst reflect.Value) (isSet bool, err error) {
	if number == 0 {
		return false, nil
	}
	member := m.numbered(protowire.Number(min(number, math.MaxInt32)))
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
	return fmt.Errorf("must be one of %.300s, not the number %d", strings.Join(names, ", "), int64(number)) //nolint:gosec // it may be negative
}
