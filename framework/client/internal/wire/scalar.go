package wire

import (
	"cmp"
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

// marshal serves the values that the binder hands over as JSON.
func marshal(v reflect.Value) ([]byte, error) {
	encoded, err := jsonv2.Marshal(addressable(v).Addr().Interface(), json.DefaultOptionsV1(),
		json.CallMethodsWithLegacySemantics(false), json.FormatBytesWithLegacySemantics(false),
		jsontext.AllowInvalidUTF8(false), jsontext.EscapeForHTML(false))
	return encoded, cannotWrite(err)
}

// cannotWrite does not wrap: whatever code a marshaler's error has, it is not for the program's own callers.
func cannotWrite(err error) error {
	if err == nil {
		return nil
	}
	return errors.New("cannot be written: " + err.Error())
}

func (c *Codec) appendScalar(dst []byte, n *shape.Node, v reflect.Value) ([]byte, error) {
	text, err := c.scalarText(n, v)
	switch {
	case err != nil:
		return nil, err
	case n.Kind != shape.String && isBlank(text) && !slices.ContainsFunc(n.Members, isSpelt(text)):
		return dst, nil
	case n.Kind == shape.Bool, n.Kind == shape.Int, n.Kind == shape.Uint, n.Kind == shape.Float,
		n.Kind == shape.Number && isJSONNumber(text):
		return append(dst, text...), nil
	}
	return appendQuoted(dst, text)
}

func isSpelt(text string) func(shape.Member) bool {
	return func(m shape.Member) bool { return slices.Contains(m.Spellings, text) }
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

func (c *Codec) scalarText(n *shape.Node, v reflect.Value) (string, error) {
	switch n.Kind {
	case shape.Enum:
		if spelling, isMember := c.spellingOf(n, v); isMember || v.IsZero() {
			return spelling, nil // a zero that is no member was never set
		}
	case shape.Bytes:
		return cmp.Or(base64.StdEncoding.EncodeToString(v.Bytes()), "="), nil // padding alone is empty but not blank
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
		return fmt.Sprint(v), nil // of no enum's members, so the server will list those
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
