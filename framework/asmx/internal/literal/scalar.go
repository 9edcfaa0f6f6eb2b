package literal

import (
	"bytes"
	"fmt"
	"strings"
)

// quoted copies a string in either kind of quotes. JSON's escapes stay as they are, for the binder to read.
func (r *reader) quoted() error {
	quote := r.src[r.at]
	r.out = append(r.out, '"')
	for r.at++; r.at < len(r.src); r.at++ {
		switch char := r.src[r.at]; {
		case char == quote:
			r.at++
			r.out = append(r.out, '"')
			return nil
		case char == '\\':
			if err := r.escape(); err != nil {
				return err
			}
		case char == '"':
			r.out = append(r.out, `\"`...)
		case char < ' ':
			r.out = appendControl(r.out, char)
		default:
			r.out = append(r.out, char)
		}
	}
	return r.expected("a closing quote")
}

// escape stops on the character after the backslash.
func (r *reader) escape() error {
	r.at++
	switch rest := r.src[r.at:]; {
	case len(rest) > 0 && rest[0] == '\'':
		r.out = append(r.out, '\'')
	case len(rest) > 0 && strings.IndexByte(`"\/bfnrt`, rest[0]) >= 0,
		len(rest) > 4 && rest[0] == 'u' && len(bytes.TrimLeft(rest[1:5], "0123456789abcdefABCDEF")) == 0:
		r.out = append(r.out, '\\', rest[0])
	default:
		return r.expected(`an escape such as \\ or \u00e9`)
	}
	return nil
}

// appendControl prefers a short escape, because the body limit also counts what is written here.
func appendControl(dst []byte, char byte) []byte {
	if i := strings.IndexByte("\b\f\n\r\t", char); i >= 0 {
		return append(dst, '\\', "bfnrt"[i])
	}
	return fmt.Appendf(dst, `\u%04x`, char)
}

// appendNumber also takes +1, 007, .5, 5. and 5-, as .NET does. It works on the text, so no digit is lost.
func appendNumber(dst, word []byte) ([]byte, bool) {
	sign, rest := cutSign(word)
	whole, rest := cutDigits(rest)
	var fraction []byte
	if after, ok := bytes.CutPrefix(rest, []byte(".")); ok {
		fraction, rest = cutDigits(after)
	}
	if len(sign) == 0 && len(rest) == 1 {
		sign, rest = cutSign(rest)
	}
	if len(whole)+len(fraction) == 0 || len(rest) > 0 && !isExponent(rest) {
		return nil, false
	}
	if string(sign) == "-" {
		dst = append(dst, '-')
	}
	if whole = bytes.TrimLeft(whole, "0"); len(whole) == 0 {
		dst = append(dst, '0')
	}
	if dst = append(dst, whole...); len(fraction) > 0 {
		dst = append(append(dst, '.'), fraction...)
	}
	return append(dst, rest...), true
}

func isExponent(text []byte) bool {
	_, unsigned := cutSign(text[1:])
	digits, rest := cutDigits(unsigned)
	return (text[0] == 'e' || text[0] == 'E') && len(digits) > 0 && len(rest) == 0
}

func cutSign(text []byte) (sign, rest []byte) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[:1], text[1:]
	}
	return nil, text
}

func cutDigits(text []byte) (digits, rest []byte) {
	n := 0
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return text[:n], text[n:]
}
