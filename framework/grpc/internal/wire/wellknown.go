package wire

import (
	"bytes"
	"cmp"
	"errors"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/structpb"
	"google.golang.org/protobuf/types/known/timestamppb"
)

func timestampOf(data []byte) (time.Time, error) {
	var stamp timestamppb.Timestamp
	switch {
	case proto.Unmarshal(data, &stamp) != nil:
		return time.Time{}, errMalformed
	case !stamp.IsValid():
		return time.Time{}, errors.New("must be a time in the years 1 to 9999")
	}
	return stamp.AsTime(), nil
}

func durationOf(data []byte) (time.Duration, error) {
	var sent durationpb.Duration
	if proto.Unmarshal(data, &sent) != nil {
		return 0, errMalformed
	}
	length := sent.AsDuration() // which stops at the longest that Go has
	if again := durationpb.New(length); again.GetSeconds() != sent.GetSeconds() || again.GetNanos() != sent.GetNanos() {
		return 0, errors.New("must be a duration of at most 292 years")
	}
	return length, nil
}

// asJSON spells a value for a Go type that is read from JSON.
func (d *decoder) asJSON(v *value, r raw) (string, error) {
	switch v.kind {
	case kindBool:
		return strconv.FormatBool(r.number != 0), nil
	case kindInt:
		return strconv.FormatInt(int64(r.number), 10), nil //nolint:gosec // that is how protobuf writes a negative number
	case kindUint:
		return strconv.FormatUint(r.number, 10), nil
	case kindFloat, kindDouble:
		f, err := finiteOf(v, r)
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

func (v *value) floatBits() int {
	if v.kind == kindFloat {
		return 32
	}
	return 64
}

func quote(text string) string {
	quoted, _ := jsontext.AppendQuote(nil, text) // at worst it mends invalid UTF-8
	return string(quoted)
}

// spendOnValues charges for the fields of a Value, or of a message within one, before the protobuf library makes them.
func (d *decoder) spendOnValues(data []byte, in string, depth int) error {
	if depth > (d.maxDepth+1)*messagesPerLevel {
		return tooDeep(d.maxDepth)
	}
	for len(data) > 0 {
		number, _, r, length := next(data)
		if length < 0 {
			return errMalformed
		}
		err := d.args.Spend(1, dynamicBytes/2)
		if inner := messageWithin(in, number); inner != "" && err == nil {
			err = d.spendOnValues(r.bytes, inner, depth+1)
		}
		if err != nil {
			return err
		}
		data = data[length:]
	}
	return nil
}

// messageWithin follows struct.proto. It returns "" for a field that is no message.
func messageWithin(message string, number protowire.Number) string {
	switch {
	case message == "Value" && number == 5:
		return "Struct"
	case message == "Value" && number == 6:
		return "ListValue"
	case message == "Struct" && number == 1:
		return "FieldsEntry"
	case message == "FieldsEntry" && number == 2, message == "ListValue" && number == 1:
		return "Value"
	}
	return ""
}

const (
	// messagesPerLevel counts a Value, its Struct and the entry.
	messagesPerLevel = 3
	// valueCopies is how often the text of a Value is held: by the library, as JSON, and as the parameter.
	valueCopies = 3
)

func (d *decoder) anyAsJSON(data []byte) (string, error) {
	if err := cmp.Or(d.args.Spend(len(data), valueCopies), d.spendOnValues(data, "Value", 0)); err != nil {
		return "", err
	}
	var sent structpb.Value
	room := d.maxDepth - d.depth
	if (proto.UnmarshalOptions{RecursionLimit: (room + 1) * messagesPerLevel, DiscardUnknown: true}).Unmarshal(data, &sent) != nil {
		return "", errors.New("is no valid google.protobuf.Value, or is nested too deeply")
	}
	if depthOf(&sent) > room {
		return "", tooDeep(d.maxDepth)
	}
	written, err := json.Marshal(sent.AsInterface())
	return string(written), err
}

func depthOf(v *structpb.Value) (depth int) {
	if v.GetStructValue() == nil && v.GetListValue() == nil {
		return 0
	}
	for _, member := range v.GetStructValue().GetFields() {
		depth = max(depth, depthOf(member))
	}
	for _, item := range v.GetListValue().GetValues() {
		depth = max(depth, depthOf(item))
	}
	return depth + 1
}

// appendAny writes JSON as the content of a google.protobuf.Value.
func appendAny(dst, text []byte) ([]byte, error) {
	in := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	v, err := readAny(in)
	if err != nil {
		return nil, err
	}
	return proto.MarshalOptions{Deterministic: true}.MarshalAppend(dst, v)
}

func readAny(in *jsontext.Decoder) (*structpb.Value, error) {
	token, err := in.ReadToken()
	switch token.Kind() {
	case '{':
		return readObject(in)
	case '[':
		return readList(in)
	case '"':
		return structpb.NewStringValue(token.String()), nil
	case '0':
		return numberValue(token.String()), nil
	case 't', 'f':
		return structpb.NewBoolValue(token.Bool()), nil
	default:
		return structpb.NewNullValue(), err
	}
}

func readObject(in *jsontext.Decoder) (*structpb.Value, error) {
	members := map[string]*structpb.Value{}
	for in.PeekKind() != '}' {
		token, err := in.ReadToken()
		if err != nil {
			return nil, err
		}
		name := token.String()
		members[name], err = readAny(in)
		if err != nil {
			return nil, err
		}
	}
	_, err := in.ReadToken()
	return structpb.NewStructValue(&structpb.Struct{Fields: members}), err
}

func readList(in *jsontext.Decoder) (*structpb.Value, error) {
	list := new(structpb.ListValue)
	for in.PeekKind() != ']' {
		item, err := readAny(in)
		if err != nil {
			return nil, err
		}
		list.Values = append(list.Values, item)
	}
	_, err := in.ReadToken()
	return structpb.NewListValue(list), err
}

// numberValue makes a string of a number that a double would round, as protobuf's own JSON does of a 64-bit integer.
func numberValue(number string) *structpb.Value {
	f, err := strconv.ParseFloat(number, 64)
	if err != nil || significant(number) != significant(strconv.FormatFloat(f, 'e', -1, 64)) {
		return structpb.NewStringValue(number)
	}
	return structpb.NewNumberValue(f)
}

// significant returns a number's digits, without the zeros round them.
func significant(number string) string {
	mantissa, _, _ := strings.Cut(strings.ToLower(number), "e")
	return strings.Trim(strings.Replace(mantissa, ".", "", 1), "-0")
}
