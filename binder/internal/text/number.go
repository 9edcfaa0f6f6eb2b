package text

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

var (
	errNotWhole  = errors.New("must be a whole number")
	errNotNumber = errors.New("must be a number, written with digits and a decimal point")
	errTooLarge  = errors.New("is too large a number")
)

// maxDigits is more digits than any 64-bit integer has.
const maxDigits = 21

// Int reads a whole decimal number of the given size. A zero fraction or an exponent is allowed: 42.0, 1e3.
func Int(s string, bits int) (int64, error) {
	if n, err := strconv.Atoi(s); err == nil && fitsBits(int64(n), bits) {
		return int64(n), nil
	}
	digits, ok := Whole(s)
	if !ok {
		return 0, errNotWhole
	}
	n, err := strconv.ParseInt(digits, 10, bits)
	if err != nil {
		limit := int64(math.MaxInt64) >> (64 - bits)
		return 0, fmt.Errorf("must be from %d to %d", -limit-1, limit)
	}
	return n, nil
}

// fitsBits reports whether n fits a signed integer of the given size: its higher bits must all repeat the sign.
func fitsBits(n int64, bits int) bool {
	higher := n >> (bits - 1)
	return higher == 0 || higher == -1
}

// Uint is Int for unsigned types.
func Uint(s string, bits int) (uint64, error) {
	if n, err := strconv.ParseUint(s, 10, bits); err == nil {
		return n, nil
	}
	digits, ok := Whole(s)
	if !ok {
		return 0, errNotWhole
	}
	n, err := strconv.ParseUint(digits, 10, bits)
	if err != nil {
		return 0, fmt.Errorf("must be from 0 to %d", uint64(math.MaxUint64)>>(64-bits))
	}
	return n, nil
}

// Float reads a finite decimal number.
func Float(s string, bits int) (float64, error) {
	if _, ok := splitDecimal(s); !ok {
		return 0, errNotNumber
	}
	f, err := strconv.ParseFloat(s, bits)
	if err != nil {
		return 0, errTooLarge
	}
	return f, nil
}

// Number returns a decimal number in JSON's syntax, with every digit kept.
func Number(s string) (string, error) {
	d, ok := splitDecimal(s)
	if !ok {
		return "", errNotNumber
	}
	number := strings.TrimLeft(d.whole, "0")
	if number == "" {
		number = "0"
	}
	if d.fraction != "" {
		number += "." + d.fraction
	}
	return d.sign + number + d.exponent, nil
}

// Whole returns the plain digits of a decimal number that has no fraction. It works on the text, so nothing is
// rounded. A number too long for any integer type comes back cut, but still too long.
func Whole(s string) (string, bool) {
	d, ok := splitDecimal(s)
	if !ok {
		return "", false
	}
	all := strings.TrimLeft(d.whole+d.fraction, "0")
	digits := strings.TrimRight(all, "0")
	if digits == "" {
		return "0", true
	}
	zeros := int64(len(all)-len(digits)-len(d.fraction)) + d.power()
	if zeros < 0 {
		return "", false
	}
	return d.sign + digits + strings.Repeat("0", int(min(zeros, maxDigits))), true
}

// decimal is the parts of a number such as -12.50e3. sign is "-" or empty.
type decimal struct {
	sign, whole, fraction string
	exponent              string // with its "e"
}

func (d decimal) power() int64 {
	if d.exponent == "" {
		return 0
	}
	power, _ := strconv.ParseInt(d.exponent[1:], 10, 32) // saturates on overflow, which is what Whole needs
	return power
}

// splitDecimal reports whether s is a decimal number. Unlike strconv it refuses hex, underscores, NaN and Inf.
func splitDecimal(s string) (d decimal, ok bool) {
	if strings.HasPrefix(s, "-") {
		d.sign = "-"
	}
	d.whole, s = cutDigits(trimSign(s))
	if rest, found := strings.CutPrefix(s, "."); found {
		d.fraction, s = cutDigits(rest)
	}
	if s != "" && (s[0] == 'e' || s[0] == 'E') {
		power, rest := cutDigits(trimSign(s[1:]))
		if power == "" {
			return d, false
		}
		d.exponent, s = s, rest
	}
	return d, s == "" && len(d.whole)+len(d.fraction) > 0
}

func trimSign(s string) string {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:]
	}
	return s
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && IsDigit(s[i]) {
		i++
	}
	return s[:i], s[i:]
}

// IsDigits reports whether s is one or more decimal digits and nothing else.
func IsDigits(s string) bool {
	digits, rest := cutDigits(s)
	return digits != "" && rest == ""
}

// maxExponent is far beyond any amount, and short enough to write out.
const maxExponent = 10_000

// HasHugeExponent reports whether s is a decimal number with an exponent that no real one has.
func HasHugeExponent(s string) bool {
	d, ok := splitDecimal(strings.TrimSpace(s))
	return ok && (d.power() > maxExponent || d.power() < -maxExponent)
}
