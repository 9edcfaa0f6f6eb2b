package mapping

import (
	"cmp"
	"reflect"
	"strconv"
	"strings"

	"github.com/goccy/go-json/jsontext"
)

// maxExponent bounds the zeros that a short number, such as 1e999999, can expand to. It is far beyond what .NET's decimal holds.
const maxExponent = 100

// IsNumber reports whether text is a number in JSON's syntax.
func IsNumber(text string) bool {
	number := jsontext.Value(text)
	return number.Kind() == '0' && number.IsValid() && strings.TrimSpace(text) == text
}

// DecimalText returns the text that the decimal v has written, with no exponent. .NET keeps the trailing zeros of 89.50, and
// some Go libraries drop them. If v knows its scale, as shopspring's Decimal does, they are put back.
func DecimalText(v reflect.Value, written string) string {
	text := PlainDecimal(written)
	scaled, hasScale := reflect.TypeAssert[interface{ Exponent() int32 }](v)
	if !hasScale || !IsNumber(text) || strings.ContainsAny(text, "eE") {
		return text
	}
	whole, fraction, _ := strings.Cut(text, ".")
	scale := -int(scaled.Exponent())
	if scale <= len(fraction) || scale > maxExponent {
		return text
	}
	return whole + "." + fraction + strings.Repeat("0", scale-len(fraction))
}

// PlainDecimal writes a number without its exponent, because xsd:decimal has none: -1.50e3 becomes -1500. It works on the
// text, so it keeps every digit. An empty text becomes 0, and one that it cannot expand stays as it is.
func PlainDecimal(number string) string {
	e := strings.IndexAny(number, "eE")
	if e < 0 || !IsNumber(number) {
		return cmp.Or(number, "0")
	}
	exponent, err := strconv.Atoi(number[e+1:])
	if err != nil || exponent < -maxExponent || exponent > maxExponent {
		return number
	}
	mantissa, isNegative := strings.CutPrefix(number[:e], "-")
	whole, fraction, _ := strings.Cut(mantissa, ".")

	// Move the point, and pad with zeros where it leaves the digits.
	digits := whole + fraction
	point := len(whole) + exponent
	switch {
	case point < 0:
		digits = strings.Repeat("0", -point) + digits
		point = 0
	case point > len(digits):
		digits += strings.Repeat("0", point-len(digits))
	}

	plain := cmp.Or(strings.TrimLeft(digits[:point], "0"), "0")
	if point < len(digits) {
		plain += "." + digits[point:]
	}
	if isNegative {
		return "-" + plain
	}
	return plain
}
