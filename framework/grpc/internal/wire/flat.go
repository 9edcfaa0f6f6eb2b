package wire

import (
	"cmp"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

// Most of a long message is rows: structs of nothing but bools, numbers and strings. These functions read and write such a
// struct in one loop. The reader either gives what the general path would give, or gives way to it.

// flatField is all that the loops need of a field, in one place.
type flatField struct {
	// tag is the field's one byte on the wire. It is zero for a number that no field has.
	tag         byte
	kind        kind
	hasPresence bool
	// bit marks the field among those that were given.
	bit   uint16
	index int
	// unused is the number of high bits that an integer's type lacks.
	unused int
}

// maxFlatNumber is the last whose tag is one byte.
const maxFlatNumber = 15

// flat has a struct's fields in their order, and also by their numbers.
type flat struct {
	fields   []flatField
	byNumber [maxFlatNumber + 1]flatField
	// needed marks the fields that the binder must see to if they are absent.
	needed uint16
}

// flatOf returns nil for a message that is no row.
func flatOf(m *message) *flat {
	isOther := func(f *field) bool {
		return f.number > maxFlatNumber || f.IsNullFlag || f.isPlural || f.index < 0 || !f.value.isPlain || f.value.kind == kindBytes
	}
	if m.Form != layout.StructForm || len(m.FromHeaders) > 0 || slices.ContainsFunc(m.fields, isOther) {
		return nil
	}
	row := new(flat)
	for _, f := range m.fields {
		one := flatField{tag: f.tag[0], kind: f.value.kind, hasPresence: f.hasPresence, bit: 1 << f.number, index: f.index}
		if one.kind == kindInt || one.kind == kindUint {
			one.unused = 64 - f.Node.Type.Bits()
		}
		if f.needsBinder {
			row.needed |= one.bit
		}
		row.fields, row.byNumber[f.number] = append(row.fields, one), one
	}
	return row
}

// row reports false for all that is unusual, be it wrong or only an unknown field. dst is then zero again.
func (d *decoder) row(m *message, data []byte, dst reflect.Value) (isRead bool, err error) {
	var given uint16
	size := len(data)
	for len(data) > 1 {
		f := &m.flat.byNumber[data[0]>>3&maxFlatNumber]
		if f.tag != data[0] || f.tag == 0 {
			break
		}
		length := d.cell(f, data[1:], dst.Field(f.index))
		if length <= 0 {
			break
		}
		given, data = given|f.bit, data[1+length:]
	}
	if len(data) > 0 || d.depth >= d.maxDepth {
		for _, f := range m.flat.fields {
			dst.Field(f.index).SetZero()
		}
		return false, nil
	}
	if m.flat.needed&^given != 0 {
		err = d.absentCells(m, given, dst)
	}
	return true, cmp.Or(err, d.args.Spend(size, 1))
}

func (d *decoder) absentCells(m *message, given uint16, dst reflect.Value) error {
	for _, f := range m.fields {
		if f.needsBinder && given&(1<<f.number) == 0 {
			if err := d.args.SetAbsent(f.Property, dst.Field(f.index)); err != nil {
				return err
			}
		}
	}
	return nil
}

// cell reads one value from data, which is not empty. It returns its length, or no positive number to give way.
func (d *decoder) cell(f *flatField, data []byte, dst reflect.Value) int {
	if f.kind == kindDouble || f.kind == kindFloat {
		return floatCell(f, data, dst)
	}
	n, length := uint64(data[0]), 1
	if n >= 0x80 {
		n, length = protowire.ConsumeVarint(data)
	}
	switch signed := int64(n); { //nolint:gosec // that is how protobuf writes a negative number
	case length < 0:
		return 0
	case f.kind == kindString && n <= uint64(len(data[length:])) && utf8.Valid(data[length:][:n]):
		dst.SetString(d.keep(data[length:][:n]))
		return length + int(signed)
	case f.kind == kindInt && signed<<f.unused>>f.unused == signed:
		dst.SetInt(signed)
	case f.kind == kindUint && n<<f.unused>>f.unused == n:
		dst.SetUint(n)
	case f.kind == kindBool:
		dst.SetBool(n != 0)
	default:
		return 0
	}
	return length
}

func floatCell(f *flatField, data []byte, dst reflect.Value) (length int) {
	var number float64
	switch {
	case f.kind == kindDouble && len(data) >= 8:
		number, length = math.Float64frombits(binary.LittleEndian.Uint64(data)), 8
	case f.kind == kindFloat && len(data) >= 4:
		number, length = float64(math.Float32frombits(binary.LittleEndian.Uint32(data))), 4
	}
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return 0
	}
	dst.SetFloat(number)
	return length
}

// Short strings share allocations of chunkBytes. That is the most that a method can hold on to by keeping one of them.
const chunkBytes, maxSharedBytes = 1 << 10, 1 << 7

// keep returns a copy of text that the method may keep.
func (d *decoder) keep(text []byte) string {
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

func appendRow(dst []byte, row *flat, v reflect.Value) []byte {
	for i := range row.fields {
		f := &row.fields[i]
		switch cell := v.Field(f.index); f.kind {
		case kindString:
			if text := cell.String(); text != "" || f.hasPresence {
				dst = appendString(append(dst, f.tag), text)
			}
		case kindInt:
			dst = f.appendVarint(dst, uint64(cell.Int())) //nolint:gosec // that is how protobuf writes a negative number
		case kindUint:
			dst = f.appendVarint(dst, cell.Uint())
		case kindBool:
			dst = f.appendVarint(dst, protowire.EncodeBool(cell.Bool()))
		default:
			dst = f.appendFloat(dst, cell.Float())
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
