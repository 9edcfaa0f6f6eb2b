package mapping

import (
	"encoding/base64"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// appendSimple writes a value that is one piece of text. Text that may hold markup is written through escape.
func (m *Mapper) appendSimple(dst []byte, v value, escape func([]byte, string) []byte) ([]byte, error) {
	if v.json != nil {
		return escape(dst, m.opaqueText(v)), nil
	}
	switch v.t.Node.Kind {
	case shape.Enum:
		return escape(dst, v.t.Node.Members[v.enumIndex()].Name), nil
	case shape.Bool:
		return strconv.AppendBool(dst, v.Bool()), nil
	case shape.Int, shape.Duration:
		return strconv.AppendInt(dst, v.Int(), 10), nil
	case shape.Uint:
		return strconv.AppendUint(dst, v.Uint(), 10), nil
	case shape.Float:
		return m.appendFloat(dst, v.Float(), v.Type().Bits()), nil
	case shape.Number:
		return appendNumber(dst, v.String())
	case shape.Bytes:
		return base64.StdEncoding.AppendEncode(dst, v.Bytes()), nil
	case shape.Time:
		t, _ := reflect.TypeAssert[time.Time](v.Value)
		return m.appendTime(dst, t)
	default:
		return escape(dst, v.String()), nil
	}
}

func appendVerbatim(dst []byte, text string) []byte { return append(dst, text...) }

// DefaultText returns a member's default for the WSDL. It reports false if there is none, or if it is not one piece of text.
func (m *Member) DefaultText() (string, bool) {
	if m.Field == nil || !m.Field.Parsed.IsValid() || m.Type.Kind == Any {
		return "", false
	}
	mapper := New(true)
	parsed := m.Field.Parsed
	v, err := mapper.resolve(mapper.slotFor(parsed.Type(), m.Type), parsed)
	if err != nil || v.isNull || !v.isText() {
		return "", false
	}
	text, err := mapper.appendSimple(nil, v, appendVerbatim)
	return string(text), err == nil
}

// opaqueText adapts the output of a type's own marshaler to its type in the schema. A library's zero date or id may be
// no valid one, so the SOAP mapping writes .NET's zero in its place.
func (m *Mapper) opaqueText(v value) string {
	text := held.Text(v.json)
	switch name := v.t.Name; {
	case v.t.Kind != Simple:
		return m.untypedText(v.json)
	case name == decimalType:
		return DecimalText(v.Value, text)
	case !m.isSOAP:
		return text
	case name == GUID && text == "":
		return zeroGUID
	case name == GUID:
		return strings.ToLower(text)
	case name == dateType && v.IsZero():
		return zeroDate
	case name == timeType && v.IsZero():
		return zeroTime
	}
	return text
}

// .NET's zero values.
const (
	zeroGUID = "00000000-0000-0000-0000-000000000000"
	zeroDate = "0001-01-01"
	zeroTime = "0001-01-01T00:00:00"
)

// appendNumber writes a json.Number. An empty one is 0.
func appendNumber(dst []byte, number string) ([]byte, error) {
	if number != "" && !IsNumber(number) {
		return dst, fmt.Errorf("the json.Number %.64q is no number", number)
	}
	return append(dst, PlainDecimal(number)...), nil
}

func (m *Mapper) appendFloat(dst []byte, f float64, bits int) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "INF"...)
	case math.IsInf(f, -1):
		return append(dst, "-INF"...)
	case m.isSOAP:
		return appendRoundTrip(dst, f, bits)
	}
	return jsontext.AppendFloat(dst, f, bits)
}

// appendRoundTrip writes a float in .NET's round-trip format, "R". That has 15 digits, or 7 for a float32, and two more if
// those do not read back as the same value.
func appendRoundTrip(dst []byte, f float64, bits int) []byte {
	precision := 15
	if bits == 32 {
		precision = 7
	}
	short := strconv.AppendFloat(dst, f, 'G', precision, bits)
	if readBack, _ := strconv.ParseFloat(string(short[len(dst):]), bits); readBack == f {
		return short
	}
	return strconv.AppendFloat(dst, f, 'G', precision+2, bits)
}

func (m *Mapper) appendTime(dst []byte, t time.Time) ([]byte, error) {
	if !m.isSOAP {
		return t.AppendText(dst)
	}
	if _, offset := t.Zone(); offset%60 != 0 { // XML Schema has no seconds in an offset
		t = t.UTC()
	}
	// This is only a check, for a year or an offset that is out of range. What it writes is overwritten below.
	if _, err := t.AppendText(dst); err != nil {
		return nil, err
	}
	switch {
	case t.IsZero():
		return append(dst, zeroTime...), nil
	case t.Location().String() == noZone:
		return t.AppendFormat(dst, timeLayout), nil
	}
	return t.AppendFormat(dst, timeLayout+"Z07:00"), nil
}
