package mapping

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/internal/held"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder/shape"
)

// appendSimple writes a value that is one piece of text. What may hold markup goes through escape.
func (m *Mapper) appendSimple(dst []byte, v value, escape func([]byte, string) []byte) ([]byte, error) {
	if v.json != nil {
		return escape(dst, m.opaqueText(v)), nil
	}
	switch v.t.Node.Kind {
	case shape.Enum:
		return escape(dst, v.t.Node.Members[v.member()].Name), nil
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

// DefaultText returns the default of a member that is one piece of text, as a request would spell it.
func (m *Member) DefaultText() (string, bool) {
	if m.Field == nil || !m.Field.Parsed.IsValid() {
		return "", false
	}
	mapper, parsed := New(true), m.Field.Parsed
	v, err := mapper.resolve(mapper.Output(m.Field.Node.Model().Output(parsed.Type())), parsed)
	if err != nil || v.isNull || !v.isText() || m.Type.Kind == Any {
		return "", false
	}
	text, err := mapper.appendSimple(nil, v, appendVerbatim)
	return string(text), err == nil
}

// opaqueText returns what a type writes of itself, as its schema type wants it. Go's zero date or id may be no valid one.
func (m *Mapper) opaqueText(v value) string {
	text := held.Text(v.json)
	switch name := v.t.Name; {
	case v.t.Kind != Simple:
		return m.untypedText(v.json)
	case name == decimalType:
		return DecimalText(v.Value, text)
	case !m.isExact:
	case name == GUID && text == "":
		return "00000000-0000-0000-0000-000000000000"
	case name == GUID:
		return strings.ToLower(text)
	case name == dateType && v.IsZero():
		return "0001-01-01"
	case name == timeType && v.IsZero():
		return zeroTime
	}
	return text
}

func appendNumber(dst []byte, number string) ([]byte, error) {
	if number != "" && !IsNumber(number) {
		return dst, fmt.Errorf("the json.Number %.64q is no number", number)
	}
	return append(dst, PlainDecimal(number)...), nil
}

// IsNumber reports whether text is a number in JSON's syntax.
func IsNumber(text string) bool {
	number := jsontext.Value(text)
	return number.Kind() == '0' && number.IsValid() && strings.TrimSpace(text) == text
}

// DecimalText returns the text that the decimal v has written, with no exponent. Where v knows its scale, as
// shopspring's does, the trailing zeros that it drops come back.
func DecimalText(v reflect.Value, written string) string {
	text := PlainDecimal(written)
	scaled, ok := reflect.TypeAssert[interface{ Exponent() int32 }](v)
	if !ok || !IsNumber(text) || strings.ContainsAny(text, "eE") {
		return text
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if scale := -int(scaled.Exponent()); scale > len(fraction) && scale <= maxExponent {
		return whole + "." + fraction + strings.Repeat("0", scale-len(fraction))
	}
	return text
}

// maxExponent is far beyond what .NET's decimal holds, and bounds the zeros that a short number can ask for.
const maxExponent = 100

// PlainDecimal writes out the exponent of a number, since xsd:decimal has none. It keeps every digit.
func PlainDecimal(number string) string {
	e := strings.IndexAny(number, "eE")
	if e < 0 || !IsNumber(number) {
		return cmp.Or(number, "0")
	}
	exponent, err := strconv.Atoi(number[e+1:])
	if err != nil || exponent < -maxExponent || exponent > maxExponent {
		return number
	}
	unsigned := strings.TrimPrefix(number[:e], "-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	digits, point := whole+fraction, len(whole)+exponent
	digits = strings.Repeat("0", max(-point, 0)) + digits + strings.Repeat("0", max(point-len(digits), 0))
	point = max(point, 0)
	plain := number[:e-len(unsigned)] + cmp.Or(strings.TrimLeft(digits[:point], "0"), "0")
	if point < len(digits) {
		plain += "." + digits[point:]
	}
	return plain
}

func (m *Mapper) appendFloat(dst []byte, f float64, bits int) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "INF"...)
	case math.IsInf(f, -1):
		return append(dst, "-INF"...)
	case !m.isExact:
		return jsontext.AppendFloat(dst, f, bits)
	}
	// .NET's round-trip format tries a short precision, and then one that is sure to do.
	precision := 15
	if bits == 32 {
		precision = 7
	}
	short := strconv.AppendFloat(dst, f, 'G', precision, bits)
	if again, _ := strconv.ParseFloat(string(short[len(dst):]), bits); again == f {
		return short
	}
	return strconv.AppendFloat(dst, f, 'G', precision+2, bits)
}

const (
	// noZone names the location of a time that has no zone, as a DateTime of the kind Unspecified has none.
	noZone = "Unspecified"

	zeroTime   = "0001-01-01T00:00:00"
	timeLayout = "2006-01-02T15:04:05.9999999"
)

// WithoutZone returns the time that has t's date and clock, and is written with no zone. It counts as UTC.
func WithoutZone(t time.Time) time.Time {
	_, offset := t.Zone()
	bare := t.Add(time.Duration(offset) * time.Second)
	if bare.IsZero() {
		return time.Time{}
	}
	return bare.In(time.FixedZone(noZone, 0))
}

func (m *Mapper) appendTime(dst []byte, t time.Time) ([]byte, error) {
	if _, offset := t.Zone(); offset%60 != 0 && m.isExact { // which XML cannot write
		t = t.UTC()
	}
	switch inRFC3339, err := t.AppendText(dst); {
	case err != nil || !m.isExact:
		return inRFC3339, err
	case t.IsZero():
		return append(dst, zeroTime...), nil
	case t.Location().String() == noZone:
		return t.AppendFormat(dst, timeLayout), nil
	}
	return t.AppendFormat(dst, timeLayout+"Z07:00"), nil
}

// AppendText escapes an element's text. It leaves quotes and line feeds alone, as .NET does: some callers cut JSON out of
// a <string> with no parser.
func AppendText(dst []byte, text string) []byte {
	for _, char := range text {
		switch {
		case char == '&':
			dst = append(dst, "&amp;"...)
		case char == '<':
			dst = append(dst, "&lt;"...)
		case char == '>':
			dst = append(dst, "&gt;"...)
		case char == '\r': // a parser would turn it into a line feed
			dst = append(dst, "&#xD;"...)
		case char < ' ' && char != '\n' && char != '\t', char == 0xFFFE, char == 0xFFFF: // XML forbids them
			dst = utf8.AppendRune(dst, utf8.RuneError)
		default:
			dst = utf8.AppendRune(dst, char)
		}
	}
	return dst
}

func appendVerbatim(dst []byte, text string) []byte { return append(dst, text...) }

// Attribute returns a space and then the attribute, with its value escaped.
func Attribute(name, value string) string {
	out := bytes.NewBufferString(" " + name + `="`)
	_ = xml.EscapeText(out, []byte(value)) // writing to memory cannot fail
	return out.String() + `"`
}
