// Package skim answers questions about a JSON text at a small part of the cost of decoding it. The binder asks them before
// it lets go-json decode a body: how deep it is, how many values it has at most, and which of some [Names] it mentions.
//
// It does not parse. It searches for single bytes, which the processor does many at a time. So most answers are bounds
// that err on the safe side, as each function says. They hold for valid JSON. For other text they mean nothing, and the
// decoder will refuse that anyway.
package skim

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Containers returns no less than the number of objects and arrays.
func Containers(data []byte) int {
	return bytes.Count(data, []byte("{")) + bytes.Count(data, []byte("["))
}

// Values returns no less than the number of values, at any depth.
func Values(data []byte) int { return 1 + Containers(data) + bytes.Count(data, []byte(",")) }

// IsDeeperThan reports whether objects and arrays are nested more than limit levels deep.
func IsDeeperThan(data []byte, limit int) bool {
	if len(data) <= limit {
		return false
	}
	// Each level needs an opening bracket. That of a "},{" adds none: it is within a string, or beside the object before it.
	if containers := Containers(data); containers <= limit || containers-siblings(data) <= limit {
		return false
	}
	marks := newMarks(data)
	var depth, passed int
	var isInString bool
	for at := marks.next(0); at < len(data); at = marks.next(passed) {
		if at > passed && bytes.Count(data[passed:at], []byte(`"`))%2 != 0 { // no quote between two marks is escaped
			isInString = !isInString
		}
		passed = at + 1
		switch mark := data[at]; {
		case mark == '\\':
			passed++ // what it escapes may be a quote
		case isInString:
		case mark == '}' || mark == ']':
			depth--
		case depth == limit:
			return true
		default:
			depth++
		}
	}
	return false
}

// siblings counts the occurrences of "},{".
func siblings(data []byte) (n int) {
	for {
		end := bytes.IndexByte(data, '}')
		if end < 0 {
			return n
		}
		data = data[end+1:]
		if len(data) > 1 && data[0] == ',' && data[1] == '{' {
			n++
		}
	}
}

const markBytes = `{}[]\`

// marks finds brackets and backslashes. It searches for each kind of byte by itself, which is fast, and remembers where
// it found it until the reader has passed that place.
type marks struct {
	data []byte
	// found has, for each of markBytes, the position at which it was last found.
	found [len(markBytes)]int
}

func newMarks(data []byte) marks { return marks{data, [...]int{-1, -1, -1, -1, -1}} }

// next returns the position of the first mark at or after from, or else the length of the data.
func (m *marks) next(from int) int {
	first := len(m.data)
	for i := range m.found {
		if m.found[i] < from {
			m.found[i] = indexFrom(m.data, from, markBytes[i])
		}
		first = min(first, m.found[i])
	}
	return first
}

func indexFrom(data []byte, from int, c byte) int {
	if i := bytes.IndexByte(data[min(from, len(data)):], c); i >= 0 {
		return from + i
	}
	return len(data)
}

// lookalikes are the letters beyond ASCII that Unicode's case rules turn into ASCII ones: İ, ſ and the Kelvin sign.
const lookalikes = "\u0130\u017f\u212a"

// OftenEscaped are the characters that encoders write as \u escapes unasked.
const OftenEscaped = "<>&+=\"'`"

// HasDisguisedName reports whether some member's name may match an ASCII name without spelling it out, as "\u0061" matches
// "a". [Names] would miss such a mention. Escapes of the characters in [OftenEscaped] do not count, so no name in a set
// should have one of those.
func HasDisguisedName(data []byte) bool {
	for _, letter := range [...]string{"\u0130", "\u017f", "\u212a"} {
		if inSomeName(data, letter, func([]byte) bool { return true }) {
			return true
		}
	}
	return inSomeName(data, `\u`, escapesASCII)
}

// inSomeName reports whether the marker occurs in a member's name whose rest, from the marker on, passes the test.
func inSomeName(data []byte, marker string, test func(rest []byte) bool) bool {
	for {
		start := bytes.Index(data, []byte(marker))
		if start < 0 {
			return false
		}
		end := start + endOfString(data[start:])
		rest := data[start:end]
		data = data[min(end+1, len(data)):]
		if bytes.HasPrefix(afterSpace(data), []byte(":")) && test(rest) {
			return true
		}
	}
}

// endOfString returns the position of the first quote that is not escaped, or else the length of data.
func endOfString(data []byte) int {
	for from := 0; ; {
		next := bytes.IndexByte(data[from:], '"')
		if next < 0 {
			return len(data)
		}
		quote := from + next
		if backslashes := quote - len(bytes.TrimRight(data[:quote], `\`)); backslashes%2 == 0 {
			return quote
		}
		from = quote + 1
	}
}

// escapesASCII reports whether a name has a \u escape for an ASCII character that needs none, or for a lookalike.
func escapesASCII(name []byte) bool {
	const digits = 4
	for escape := range bytes.SplitSeq(name, []byte(`\u`)) {
		code, err := strconv.ParseUint(string(escape[:min(digits, len(escape))]), 16, 16)
		isASCII := code < utf8.RuneSelf && !strings.ContainsRune(OftenEscaped, rune(code))
		if err == nil && (isASCII || strings.ContainsRune(lookalikes, rune(code))) {
			return true
		}
	}
	return false
}

func isSpace(c byte) bool { return c <= ' ' }

func afterSpace(data []byte) []byte {
	for len(data) > 0 && isSpace(data[0]) {
		data = data[1:]
	}
	return data
}
