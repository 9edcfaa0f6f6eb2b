package wire

import (
	"encoding"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// marshal leaves v to the JSON library. It is for values that the binder reads with that library too: an any, or a type
// with UnmarshalJSON.
func marshal(v reflect.Value) ([]byte, error) {
	encoded, err := jsonv2.Marshal(addressable(v).Addr().Interface(),
		json.DefaultOptionsV1(),
		json.CallMethodsWithLegacySemantics(false),
		json.FormatBytesWithLegacySemantics(false),
		jsontext.AllowInvalidUTF8(false),
		jsontext.EscapeForHTML(false),
	)
	return encoded, cannotWrite(err)
}

// cannotWrite keeps only the text of a marshaler's error. If it wrapped the error, a handler.Code in that could become the
// status of a method that returns the client's error.
func cannotWrite(err error) error {
	if err == nil {
		return nil
	}
	return errors.New("cannot be written: " + err.Error())
}

// appendScalar appends a single value as JSON. It appends nothing for blank text, which the server takes as absent, unless
// that is a string or stands for an enum's member.
func (c *Codec) appendScalar(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	text, err := c.scalarText(n, v)
	switch {
	case err != nil:
		return nil, err
	case n.Kind != shape.String && isBlank(text) && !spellsMember(n, text):
		return dst, nil
	case n.Kind == shape.Bool, n.Kind == shape.Int, n.Kind == shape.Uint, n.Kind == shape.Float,
		n.Kind == shape.Number && isJSONNumber(text):
		return append(dst, text...), nil
	}
	return appendQuoted(dst, text)
}

func spellsMember(n *shape.Node, text string) bool {
	return slices.ContainsFunc(n.Members, func(m shape.Member) bool { return slices.Contains(m.Spellings, text) })
}

func isJSONNumber(text string) bool {
	return jsontext.Value(text).Kind() == '0' && jsontext.Value(text).IsValid()
}

func appendQuoted(dst []byte, text string) ([]byte, error) {
	if !utf8.ValidString(text) {
		return nil, errNotUTF8
	}
	return jsontext.AppendQuote(dst, text)
}

// scalarText returns the text from which the binder reads v.
func (c *Codec) scalarText(n *shape.Node, v reflect.Value) (string, error) {
	switch n.Kind {
	case shape.Enum:
		if spelling, isMember := c.spellingOf(n, v); isMember || v.IsZero() {
			return spelling, nil // a zero that is no member was never set, so it is blank
		}
	case shape.Bytes:
		if v.Len() == 0 {
			return "=", nil // "" would count as absent, and padding alone decodes to no bytes
		}
		return base64.StdEncoding.EncodeToString(v.Bytes()), nil
	case shape.Duration:
		return strings.Replace(time.Duration(v.Int()).String(), "µ", "u", 1), nil
	case shape.Time:
		t, _ := reflect.TypeAssert[time.Time](v)
		if _, offset := t.Zone(); offset%60 != 0 {
			t = t.UTC() // RFC 3339 would drop the offset's seconds, and so name another instant
		}
		text, err := t.MarshalText()
		return string(text), cannotWrite(err)
	case shape.Text:
		if marshaler, ok := reflect.TypeAssert[encoding.TextMarshaler](addressable(v).Addr()); ok {
			text, err := marshaler.MarshalText()
			return string(text), cannotWrite(err)
		}
		if n.WritesText || isJSONBothWays(n) {
			encoded, err := marshal(v)
			return unquoted(encoded), err
		}
	default:
	}
	return basicText(v)
}

func basicText(v reflect.Value) (string, error) {
	switch {
	case v.Kind() == reflect.String:
		return v.String(), nil
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool()), nil
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10), nil
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10), nil
	case !v.CanFloat():
		return fmt.Sprint(v), nil // an enum's value that is no member: the server refuses it, and lists the members
	case math.IsNaN(v.Float()), math.IsInf(v.Float(), 0):
		return "", fmt.Errorf("is %v, which no request can hold", v.Float())
	}
	return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits()), nil
}

// unquoted returns the content of a JSON string, and any other JSON as it is.
func unquoted(encoded []byte) string {
	if content, err := jsontext.AppendUnquote(nil, encoded); err == nil {
		return string(content)
	}
	return string(encoded)
}
