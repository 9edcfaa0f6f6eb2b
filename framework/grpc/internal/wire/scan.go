package wire

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"google.golang.org/protobuf/encoding/protowire"
)

// The decoder reads a message in two steps. First scan goes through its bytes, and collects in one slot per field what
// they say about it. Only then does the decoder set the Go fields, each once.
//
// One step would not do, because protobuf lets a field occur several times: the last number or string wins, messages are
// merged, and the items of a list may lie between other fields. Defaults and range checks must see the final value. The
// scan also counts a list's items, so that its memory can be charged and allocated at once.

// slot is what a message says about one field.
type slot struct {
	// raw is the value of a singular field. For a list or a map, raw.bytes is the rest of the message from the first item
	// on, where eachItem finds the items again.
	raw
	// count is the number of items. For a singular field it is 1, or 0 if the field is absent.
	count int
	// isCopy says that raw.bytes is a copy that merge has made, and may append to.
	isCopy bool
}

// scan fills slots, which has a zero element for each of m's fields. For a union it returns the variant that is set.
func (d *decoder) scan(m *message, data []byte, slots []slot) (last *field, err error) {
	for len(data) > 0 {
		number, wireType, r, length := nextField(data)
		if length < 0 {
			return nil, errMalformed
		}
		f := m.byNumber(number)
		switch {
		case f == nil:
			if d.isStrict {
				return nil, fmt.Errorf("has the field number %d, which is not known", number)
			}
		case f.isCollection:
			err = slots[f.position].countItems(f, wireType, r, data)
		case wireType != f.value.wireType: // the library would skip it, and the method would run without the value
			err = errWireType
		case slots[f.position].count > 0:
			err = d.merge(&slots[f.position], f.value, r)
		default:
			if m.Form == layout.UnionForm && last != nil {
				err = d.dropVariant(last, &slots[last.position])
			}
			slots[f.position] = slot{raw: r, count: 1}
			last = f
		}
		if err != nil {
			return nil, f.addToPath(err)
		}
		data = data[length:]
	}
	return last, nil
}

// itemWireType returns the wire type of one item of a list or a map, if it is not packed.
func (f *field) itemWireType() protowire.Type {
	if f.key != nil {
		return protowire.BytesType
	}
	return f.value.wireType
}

// countItems counts one item, or all those of a packed list. rest is the message from this field on.
func (s *slot) countItems(f *field, wireType protowire.Type, r raw, rest []byte) error {
	if s.bytes == nil {
		s.bytes = rest
	}
	if wireType == f.itemWireType() {
		s.count++
		return nil
	}
	if wireType != protowire.BytesType {
		return errWireType
	}
	for packed := r.bytes; len(packed) > 0; s.count++ {
		_, length := nextValue(f.value.wireType, packed)
		if length < 0 {
			return errMalformed
		}
		packed = packed[length:]
	}
	return nil
}

// eachItem visits the items that scan has counted for f, until visit fails. Scan has checked their lengths.
func (m *message) eachItem(f *field, s slot, visit func(i int, r raw) error) (err error) {
	for data, i := s.bytes, 0; i < s.count && err == nil; {
		number, wireType, r, length := nextField(data)
		data = data[length:]
		if m.byNumber(number) != f {
			continue
		}
		if wireType == f.itemWireType() {
			err = visit(i, r)
			i++
			continue
		}
		for packed := r.bytes; len(packed) > 0 && err == nil; i++ {
			item, length := nextValue(f.value.wireType, packed)
			packed = packed[length:]
			err = visit(i, item)
		}
	}
	return err
}

// merge takes a further value for a singular field. A scalar replaces the earlier one. Messages are concatenated, which
// is how protobuf defines their merging.
func (d *decoder) merge(s *slot, v *value, r raw) error {
	if v.kind == kindString && !utf8.Valid(s.bytes) { // the library refuses a bad string even if it is replaced
		return errNotUTF8
	}
	if !v.kind.isMessage() {
		s.raw = r
		return nil
	}
	// Each part must be complete by itself, or the second could supply the end of a field that the first cuts short.
	isFirstComplete := s.isCopy || isWellFormed(s.bytes)
	if !isFirstComplete || !isWellFormed(r.bytes) {
		return errMalformed
	}
	added := len(r.bytes)
	if !s.isCopy {
		added += len(s.bytes)
		s.bytes = slices.Clip(s.bytes) // so that append copies it, and does not write into the request
		s.isCopy = true
	}
	if err := d.args.Spend(added, 1); err != nil {
		return err
	}
	s.bytes = append(s.bytes, r.bytes...)
	return nil
}

// dropVariant empties the slot of a variant that a later one replaces. It decodes the value first, since the library
// would refuse a malformed one.
func (d *decoder) dropVariant(f *field, s *slot) error {
	_, err := d.newVariant(f, s.raw)
	*s = slot{}
	return err
}
