package wire

import (
	"cmp"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"google.golang.org/protobuf/encoding/protowire"
)

// A long message is usually a list of flat structs, which have nothing but bools, numbers and strings. This file reads
// and writes such a struct in one loop, without a scan.
//
// The fast reader never reports a bad value. It either gives what the general path would give, or resets the struct and
// falls back to that path. It does so for anything unusual, even an unknown field.

// maxFlatNumber is the highest field number whose tag takes one byte.
const maxFlatNumber = 15

// flatMessage has the fields of a flat struct.
type flatMessage struct {
	// fields is for writing, and byNumber for reading. The latter has a zero element for a number that no field has.
	fields   []flatField
	byNumber [maxFlatNumber + 1]flatField
	// needBinder has the fields for which field.needsBinder is set.
	needBinder fieldSet
}

// fieldSet is a set of a flat struct's fields. Bit n stands for the number n.
type fieldSet uint16

// flatField copies all that the loops need from a field, so that they follow no pointers.
type flatField struct {
	tag         byte
	kind        kind
	hasPresence bool
	bit         fieldSet
	goIndex     int
	// unusedBits is how many bits an integer's type has fewer than 64.
	unusedBits int
}

// flatOf returns nil unless m is a flat struct.
func flatOf(m *message) *flatMessage {
	if m.Form != layout.StructForm || len(m.FromHeaders) > 0 || slices.ContainsFunc(m.fields, needsGeneralPath) {
		return nil
	}
	flat := new(flatMessage)
	for _, f := range m.fields {
		one := flatField{
			tag:         f.tag[0],
			kind:        f.value.kind,
			hasPresence: f.hasPresence,
			bit:         1 << f.number,
			goIndex:     f.goIndex,
		}
		if one.kind == kindInt || one.kind == kindUint {
			one.unusedBits = unusedBits(f.Node.Type)
		}
		if f.needsBinder {
			flat.needBinder |= one.bit
		}
		flat.fields = append(flat.fields, one)
		flat.byNumber[f.number] = one
	}
	return flat
}

func needsGeneralPath(f *field) bool {
	isOwnGoField := f.goIndex >= 0 && !f.IsNullFlag
	isSimple := !f.isCollection && f.value.isBasic && f.value.kind != kindBytes
	return !isOwnGoField || !isSimple || f.number > maxFlatNumber
}

// flatStruct tries to read data into the struct dst. If it reports false, dst is zero again.
func (d *decoder) flatStruct(m *message, data []byte, dst reflect.Value) (isRead bool, err error) {
	var present fieldSet
	size := len(data)
	for len(data) > 1 {
		tag := data[0]
		f := &m.flat.byNumber[(tag>>wireTypeBits)&maxFlatNumber]
		if f.tag != tag || tag == 0 { // an unknown field, a longer tag, or another wire type
			break
		}
		length := d.flatValue(f, data[1:], dst.Field(f.goIndex))
		if length == 0 {
			break
		}
		present |= f.bit
		data = data[1+length:]
	}
	if len(data) > 0 || d.depth >= d.maxDepth {
		for _, f := range m.flat.fields {
			dst.Field(f.goIndex).SetZero()
		}
		return false, nil
	}
	if absent := m.flat.needBinder &^ present; absent != 0 {
		err = d.setAbsent(m, absent, dst)
	}
	return true, cmp.Or(err, d.args.Spend(size, 1)) // the strings take no more than the message
}

// setAbsent has the binder set the given fields of the flat struct dst.
func (d *decoder) setAbsent(m *message, absent fieldSet, dst reflect.Value) error {
	for i, f := range m.flat.fields {
		if absent&f.bit == 0 {
			continue
		}
		if err := d.args.SetAbsent(m.fields[i].Property, dst.Field(f.goIndex)); err != nil {
			return err
		}
	}
	return nil
}

// flatValue reads one value from data, which is not empty. It returns the number of bytes read, or 0 to fall back.
func (d *decoder) flatValue(f *flatField, data []byte, dst reflect.Value) (length int) {
	if f.kind.isFloat() {
		return flatFloat(f, data, dst)
	}
	n, length := uint64(data[0]), 1 // the value, or the length of a string
	if n > maxOneByte {
		n, length = protowire.ConsumeVarint(data)
		if length < 0 {
			return 0
		}
	}
	switch signed := (raw{number: n}).signed(); {
	case f.kind == kindString:
		rest := data[length:]
		if n > uint64(len(rest)) || !utf8.Valid(rest[:n]) {
			return 0
		}
		dst.SetString(d.copyString(rest[:n]))
		return length + int(signed)
	case f.kind == kindInt && fits(signed, f.unusedBits):
		dst.SetInt(signed)
	case f.kind == kindUint && fits(n, f.unusedBits):
		dst.SetUint(n)
	case f.kind == kindBool:
		dst.SetBool(n != 0)
	default:
		return 0
	}
	return length
}

// fits reports whether n keeps its value when its highest bits are cut off.
func fits[Integer int64 | uint64](n Integer, unusedBits int) bool {
	return (n<<unusedBits)>>unusedBits == n
}

// flatFloat is flatValue for a float or a double.
func flatFloat(f *flatField, data []byte, dst reflect.Value) (length int) {
	var number float64
	switch {
	case f.kind == kindDouble && len(data) >= 8:
		number = math.Float64frombits(binary.LittleEndian.Uint64(data))
		length = 8
	case f.kind == kindFloat && len(data) >= 4:
		number = float64(math.Float32frombits(binary.LittleEndian.Uint32(data)))
		length = 4
	default:
		return 0
	}
	if !isFinite(number) {
		return 0
	}
	dst.SetFloat(number)
	return length
}

// appendFlat appends the fields of the flat struct v, exactly as the general path would.
func appendFlat(dst []byte, flat *flatMessage, v reflect.Value) []byte {
	for i := range flat.fields {
		f := &flat.fields[i]
		part := v.Field(f.goIndex)
		switch f.kind {
		case kindString:
			if text := part.String(); text != "" || f.hasPresence {
				dst = appendString(append(dst, f.tag), text)
			}
		case kindInt:
			dst = f.appendVarint(dst, twosComplement(part.Int()))
		case kindUint:
			dst = f.appendVarint(dst, part.Uint())
		case kindBool:
			dst = f.appendVarint(dst, protowire.EncodeBool(part.Bool()))
		default:
			dst = f.appendFloat(dst, part.Float())
		}
	}
	return dst
}

func (f *flatField) appendVarint(dst []byte, n uint64) []byte {
	if n == 0 && !f.hasPresence {
		return dst
	}
	return binary.AppendUvarint(append(dst, f.tag), n)
}

func (f *flatField) appendFloat(dst []byte, number float64) []byte {
	switch bits := math.Float64bits(number); {
	case bits == 0 && !f.hasPresence:
		return dst
	case f.kind == kindDouble:
		return binary.LittleEndian.AppendUint64(append(dst, f.tag), bits)
	}
	return binary.LittleEndian.AppendUint32(append(dst, f.tag), math.Float32bits(float32(number)))
}
