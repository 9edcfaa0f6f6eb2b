package wire

import (
	"bytes"
	"errors"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/structpb"
)

// A google.protobuf.Value holds any JSON value. It carries an interface, and a type whose JSON has no known form. The
// protobuf library reads and writes the message, and this file converts between that and JSON text.

const (
	// messagesPerLevel is how many messages one level of a JSON object takes: a Value, its Struct and the entry.
	messagesPerLevel = 3
	// valueCopies is how often the text of a Value is in memory: in the library's message, as JSON, and in the argument.
	valueCopies = 3
)

// anyAsJSON converts the content of a Value to JSON, within the request's limits on memory and depth.
func (d *decoder) anyAsJSON(data []byte) (string, error) {
	if err := d.args.Spend(len(data), valueCopies); err != nil {
		return "", err
	}
	if err := d.spendOnFields(data, "Value", 0); err != nil {
		return "", err
	}
	levelsLeft := d.maxDepth - d.depth
	options := proto.UnmarshalOptions{RecursionLimit: (levelsLeft + 1) * messagesPerLevel, DiscardUnknown: true}
	var sent structpb.Value
	if options.Unmarshal(data, &sent) != nil {
		return "", errors.New("is no valid google.protobuf.Value, or is nested too deeply")
	}
	if depthOf(&sent) > levelsLeft { // the library's limit is not exact, since a list takes only two messages
		return "", tooDeep(d.maxDepth)
	}
	written, err := json.Marshal(sent.AsInterface())
	return string(written), err
}

// spendOnFields charges for the memory that the library is about to allocate: two bytes on the wire can become a whole
// struct. messageName says which message of struct.proto data is, and depth counts the messages round it.
func (d *decoder) spendOnFields(data []byte, messageName string, depth int) error {
	if depth > (d.maxDepth+1)*messagesPerLevel {
		return tooDeep(d.maxDepth)
	}
	for len(data) > 0 {
		number, _, r, length := nextField(data)
		if length < 0 {
			return errMalformed
		}
		if err := d.args.Spend(1, bytesPerValue/2); err != nil { // a JSON value takes two fields or more
			return err
		}
		if inner := nestedMessage(messageName, number); inner != "" {
			if err := d.spendOnFields(r.bytes, inner, depth+1); err != nil {
				return err
			}
		}
		data = data[length:]
	}
	return nil
}

// nestedMessage returns the type of a field of a message in struct.proto, or "" if that type is not a message.
func nestedMessage(message string, number protowire.Number) string {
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

// depthOf returns the number of nested objects and arrays in v.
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

// anyValue writes JSON text as a Value, without a tag.
func (e *encoder) anyValue(text []byte) error {
	in := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	v, err := readAny(in)
	if err != nil {
		return err
	}
	start := e.beginLength()
	out, err := proto.MarshalOptions{Deterministic: true}.MarshalAppend(e.out, v)
	if err != nil {
		return err
	}
	e.out = out
	e.endLength(start)
	return nil
}

// readAny reads one JSON value. The library's own reader would round numbers: see numberValue.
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

// numberValue returns a JSON number as a double if that keeps all its digits, and otherwise as a string. Protobuf's own
// JSON does the same for 64-bit integers.
func numberValue(number string) *structpb.Value {
	f, err := strconv.ParseFloat(number, 64)
	if err != nil || significantDigits(number) != significantDigits(strconv.FormatFloat(f, 'e', -1, 64)) {
		return structpb.NewStringValue(number)
	}
	return structpb.NewNumberValue(f)
}

// significantDigits returns the digits of a number without its sign, point, exponent, and leading and trailing zeros.
func significantDigits(number string) string {
	mantissa, _, _ := strings.Cut(strings.ToLower(number), "e")
	return strings.Trim(strings.Replace(mantissa, ".", "", 1), "-0")
}
