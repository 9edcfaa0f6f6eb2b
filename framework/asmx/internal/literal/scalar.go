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

// escape copies a backslash and the character after it, and leaves r.at on that character.
func (r *reader) escape() error {
	r.at++
	rest := r.src[r.at:]
	switch {
	case bytes.HasPrefix(rest, []byte("'")):
		r.out = append(r.out, '\'')
	case isJSONEscape(rest):
		r.out = append(r.out, '\\', rest[0])
	default:
		return r.expected(`an escape such as \\ or \u00e9`)
	}
	return nil
}

// isJSONEscape reports whether JSON allows the start of text after a backslash.
func isJSONEscape(text []byte) bool {
	if len(text) >= len("uXXXX") && text[0] == 'u' {
		return len(bytes.TrimLeft(text[1:5], "0123456789abcdefABCDEF")) == 0
	}
	return len(text) > 0 && strings.IndexByte(`"\/bfnrt`, text[0]) >= 0
}

// appendControl prefers a short escape, because the body limit also counts what is written here.
func appendControl(dst []byte, char byte) []byte {
	if i := strings.IndexByte("\b\f\n\r\t", char); i >= 0 {
		return append(dst, '\\', "bfnrt"[i])
	}
	return fmt.Appendf(dst, `\u%04x`, char)
}

// appendNumber writes a word as a JSON number, or reports false. Beyond JSON it takes +1, 007, .5, 5. and 5-, as .NET does.
// It works on the text, so no digit is lost.
func appendNumber(dst, word []byte) ([]byte, bool) {
	sign, rest := cutSign(word)
	whole, rest := cutDigits(rest)
	var fraction []byte
	if after, ok := bytes.CutPrefix(rest, []byte(".")); ok {
		fraction, rest = cutDigits(after)
	}
	if len(sign) == 0 && len(rest) == 1 { // the sign may come last
		sign, rest = cutSign(rest)
	}
	if len(whole)+len(fraction) == 0 || len(rest) > 0 && !isExponent(rest) {
		return nil, false
	}
	if string(sign) == "-" {
		dst = append(dst, '-')
	}
	whole = bytes.TrimLeft(whole, "0")
	if len(whole) == 0 {
		dst = append(dst, '0')
	}
	dst = append(dst, whole...)
	if len(fraction) > 0 {
		dst = append(dst, '.')
		dst = append(dst, fraction...)
	}
	return append(dst, rest...), true
}

func isExponent(text []byte) bool {
	if text[0] != 'e' && text[0] != 'E' {
		return false
	}
	_, unsigned := cutSign(text[1:])
	digits, rest := cutDigits(unsigned)
	return len(digits) > 0 && len(rest) == 0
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
