package wire

import "google.golang.org/protobuf/encoding/protowire"

// raw is one value as the wire has it. Its wire type says which of the two fields is set.
type raw struct {
	// number is a varint, or the bits of a float.
	number uint64
	// bytes is a string, a message or a packed list. It points into the request, and so must be copied to be kept.
	bytes []byte
}

// signed returns r.number as a signed integer, which protobuf writes in two's complement.
func (r raw) signed() int64 { return int64(r.number) } //nolint:gosec // the overflow is intended

const (
	// maxOneByte is the largest varint that takes one byte.
	maxOneByte = 0x7F
	// A tag is a varint with the wire type in its low three bits, and the field's number above them.
	wireTypeBits = 3
	wireTypeMask = 1<<wireTypeBits - 1
)

// isOneByteTag reports whether b is a whole tag, which is so for the numbers 1 to 15.
func isOneByteTag(b byte) bool { return b <= maxOneByte && b>>wireTypeBits != 0 }

// nextField reads the first field of data, which must not be empty. It returns the number of bytes that the field takes,
// or a negative one if the data is malformed.
func nextField(data []byte) (number protowire.Number, wireType protowire.Type, r raw, length int) {
	tagLength := 1
	if first := data[0]; isOneByteTag(first) {
		number, wireType = protowire.Number(first>>wireTypeBits), protowire.Type(first&wireTypeMask)
		// Most fields of a long request are short strings or short messages, so those are read without a call.
		if wireType == protowire.BytesType && len(data) > 1 && data[1] <= maxOneByte {
			if end := 2 + int(data[1]); end <= len(data) {
				return number, wireType, raw{bytes: data[2:end]}, end
			}
		}
	} else {
		number, wireType, tagLength = protowire.ConsumeTag(data)
		if tagLength < 0 || number > protowire.MaxValidNumber {
			return 0, 0, raw{}, -1
		}
	}
	if wireType == protowire.StartGroupType { // proto2 has groups; here one can only be an unknown field
		length = protowire.ConsumeFieldValue(number, wireType, data[tagLength:])
	} else {
		r, length = nextValue(wireType, data[tagLength:])
	}
	if length < 0 {
		return 0, 0, raw{}, -1
	}
	return number, wireType, r, tagLength + length
}

// nextValue is nextField for a value without a tag.
func nextValue(wireType protowire.Type, data []byte) (r raw, length int) {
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

// isWellFormed reports whether data is a series of complete fields. It does not look inside them.
func isWellFormed(data []byte) bool {
	for len(data) > 0 {
		_, _, _, length := nextField(data)
		if length < 0 {
			return false
		}
		data = data[length:]
	}
	return true
}
