package wire

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"google.golang.org/protobuf/encoding/protowire"
)

// A message is read in two steps. scan goes through its bytes, and notes what it says of each field. Only then are the
// fields set, each once. That is how a field that is given twice gets protobuf's meaning (the last number or string wins,
// and messages merge) before any default or range is applied, and how a list gets its size before it is made.

// raw is one value on the wire: a varint or a fixed number, or else bytes.
type raw struct {
	number uint64
	bytes  []byte
}

// slot is what a message says of one field.
type slot struct {
	// raw is the value of a singular field. For a list or a map, its bytes are the message from the first item on.
	raw
	// count is the number of items, and for a singular field 1 if it is there.
	count int
	// isCopy says that the bytes are the decoder's own, and may be added to.
	isCopy bool
}

var (
	errMalformed = errors.New("is cut short, or is no protobuf")
	errWireType  = errors.New("has another type than the schema gives it")
	errNotUTF8   = errors.New("is not valid UTF-8")
)

// next reads one field. It returns a negative length if the data is malformed.
func next(data []byte) (number protowire.Number, wireType protowire.Type, r raw, length int) {
	const maxShortTag = 0x7F
	if len(data) > 1 && data[0]&0x87 == byte(protowire.BytesType) && data[0] > 7 && data[1] <= maxShortTag && int(data[1]) <= len(data)-2 {
		length = 2 + int(data[1]) // a short row or string, as most are
		return protowire.Number(data[0] >> 3), protowire.BytesType, raw{bytes: data[2:length]}, length
	}
	tagLength := 1
	if first := data[0]; first <= maxShortTag && first>>3 != 0 { // numbers up to 15 need no more
		number, wireType = protowire.Number(first>>3), protowire.Type(first&7)
	} else if number, wireType, tagLength = protowire.ConsumeTag(data); tagLength < 0 || number > protowire.MaxValidNumber {
		return 0, 0, raw{}, -1
	}
	if wireType == protowire.StartGroupType {
		length = protowire.ConsumeFieldValue(number, wireType, data[tagLength:])
	} else {
		r, length = consume(wireType, data[tagLength:])
	}
	if length < 0 {
		return 0, 0, raw{}, -1
	}
	return number, wireType, r, tagLength + length
}

func consume(wireType protowire.Type, data []byte) (r raw, length int) {
	switch wireType {
	case protowire.VarintType:
		r.number, length = protowire.ConsumeVarint(data)
	case protowire.BytesType:
		r.bytes, length = protowire.ConsumeBytes(data)
	case protowire.Fixed64Type:
		r.number, length = protowire.ConsumeFixed64(data)
	case protowire.Fixed32Type:
		var bits uint32
		bits, length = protowire.ConsumeFixed32(data)
		r.number = uint64(bits)
	default:
		length = -1
	}
	return r, length
}

// scan fills one slot for each of m's fields. It returns the field that came last, if any.
func (d *decoder) scan(m *message, data []byte, slots []slot) (last *field, err error) {
	for len(data) > 0 {
		number, wireType, r, length := next(data)
		if length < 0 {
			return nil, errMalformed
		}
		switch f := m.numbered(number); {
		case f == nil && d.isStrict:
			return nil, fmt.Errorf("has the field number %d, which is not known", number)
		case f == nil:
		case f.isPlural:
			err = slots[f.position].addItems(f, wireType, r, data)
		case wireType != f.value.wireType: // protobuf would skip it, and the method would run without
			err = errWireType
		case m.Form == layout.UnionForm && last != nil && last != f:
			err = d.replaceVariant(last, slots)
			slots[f.position], last = slot{raw: r, count: 1}, f
		case slots[f.position].count == 0:
			slots[f.position], last = slot{raw: r, count: 1}, f
		default:
			err = d.merge(&slots[f.position], f.value, r)
		}
		if err != nil {
			return nil, m.numbered(number).locate(err)
		}
		data = data[length:]
	}
	return last, nil
}

// addItems counts one item, or those of a packed list. rest is the message from this field on.
func (s *slot) addItems(f *field, wireType protowire.Type, r raw, rest []byte) error {
	if s.bytes == nil {
		s.bytes = rest
	}
	switch isMap := f.key != nil; {
	case isMap && wireType == protowire.BytesType, !isMap && wireType == f.value.wireType:
		s.count++
	case !isMap && wireType == protowire.BytesType:
		for packed := r.bytes; len(packed) > 0; s.count++ {
			_, length := consume(f.value.wireType, packed)
			if length < 0 {
				return errMalformed
			}
			packed = packed[length:]
		}
	default:
		return errWireType
	}
	return nil
}

// merge takes a second value for a singular field. Two messages merge just as their bytes do when they are joined.
func (d *decoder) merge(s *slot, v *value, r raw) error {
	if v.kind == kindString && !utf8.Valid(s.bytes) {
		return errNotUTF8
	}
	if v.kind <= kindBytes {
		s.raw = r
		return nil
	}
	if !s.isCopy && !isWhole(s.bytes) || !isWhole(r.bytes) { // else one could complete a field that the other cuts
		return errMalformed
	}
	added := len(r.bytes)
	if !s.isCopy {
		added, s.bytes, s.isCopy = added+len(s.bytes), slices.Clip(s.bytes), true
	}
	if err := d.args.Spend(added, 1); err != nil {
		return err
	}
	s.bytes = append(s.bytes, r.bytes...)
	return nil
}

func isWhole(data []byte) bool {
	for len(data) > 0 {
		_, _, _, length := next(data)
		if length < 0 {
			return false
		}
		data = data[length:]
	}
	return true
}

// replaceVariant forgets one that another has followed. It must be sound all the same.
func (d *decoder) replaceVariant(f *field, slots []slot) error {
	t := f.value.declaredType()
	if err := d.args.Spend(1, t.Size()); err != nil {
		return err
	}
	_, err := d.set(f.value, slots[f.position].raw, reflect.New(t).Elem())
	slots[f.position] = slot{}
	return err
}

// eachItem visits the items that a scan has counted for f.
func (m *message) eachItem(f *field, s slot, visit func(i int, r raw) error) (err error) {
	for data, i := s.bytes, 0; i < s.count && err == nil; {
		number, wireType, r, length := next(data)
		data = data[length:]
		switch {
		case m.numbered(number) != f:
		case f.key != nil || wireType == f.value.wireType:
			err = visit(i, r)
			i++
		default:
			for packed := r.bytes; len(packed) > 0 && err == nil; i++ {
				r, length = consume(f.value.wireType, packed)
				packed, err = packed[length:], visit(i, r)
			}
		}
	}
	return err
}

// badValue is an error of one value, whose path grows on the way out.
type badValue struct {
	path  string
	cause error
}

func (e *badValue) Error() string { return e.cause.Error() }

// under puts a segment before the path of an error. One of the binder's is about the request as a whole, and has none.
func under(segment string, err error) error {
	if _, isWhole := errors.AsType[*binder.Error](err); isWhole || err == nil {
		return err
	}
	bad, ok := errors.AsType[*badValue](err)
	if !ok {
		bad = &badValue{cause: err}
	}
	bad.path = segment + bad.path
	return bad
}

// locate adds f to the path of an error, unless it is a wrapper's field or a variant, which JSON does not have.
func (f *field) locate(err error) error {
	if err == nil || f.Property == nil {
		return err
	}
	return under("."+f.Name, err)
}

// asRequestError words any error of the decoder as the binder would.
func asRequestError(err error) error {
	if err == nil {
		return nil
	}
	bad, ok := errors.AsType[*badValue](under("", err))
	switch {
	case !ok:
		return err
	case bad.path == "":
		return &binder.Error{Status: http.StatusBadRequest, Detail: "the message " + bad.Error()}
	}
	param := binder.ParamError{Param: fmt.Sprintf("%.160s", strings.TrimPrefix(bad.path, ".")), Message: bad.Error()}
	return &binder.Error{
		Status: http.StatusBadRequest, Detail: param.Param + " " + param.Message,
		Params: binder.WithRules([]binder.ParamError{param}, []string{"type"}),
	}
}
