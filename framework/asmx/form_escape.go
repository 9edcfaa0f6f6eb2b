package asmx

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// ASP.NET accepts three kinds of escape that the binder refuses. Each function here takes escaped text, and returns text
// that is still escaped, but in the standard way.

var (
	unicodeEscapes = regexp.MustCompile(`(%u[0-9A-Fa-f]{4})+`)
	anyEscape      = regexp.MustCompile(`%([0-9A-Fa-f]{2})?`)
)

// rewriteUnicodeEscapes rewrites %uXXXX, which JavaScript's escape and C# proxies send.
func rewriteUnicodeEscapes(escaped string) string {
	if !strings.Contains(escaped, "%u") {
		return escaped
	}
	return unicodeEscapes.ReplaceAllStringFunc(escaped, unicodeEscapesAsUTF8)
}

// unicodeEscapesAsUTF8 converts a run of %uXXXX, which are UTF-16 code units. It escapes only ASCII, so that the text does
// not grow. A run with half of a surrogate pair in it stays as it is.
func unicodeEscapesAsUTF8(escapes string) string {
	var units []uint16
	for digits := range strings.SplitSeq(escapes[len("%u"):], "%u") {
		unit, _ := strconv.ParseUint(digits, 16, 16) // it has four hex digits
		units = append(units, uint16(unit))
	}
	chars := utf16.Decode(units)
	if !slices.Equal(utf16.Encode(chars), units) {
		return escapes
	}
	var text strings.Builder
	for _, char := range chars {
		if char < utf8.RuneSelf {
			fmt.Fprintf(&text, "%%%02X", char)
		} else {
			text.WriteRune(char)
		}
	}
	return text.String()
}

// repairEscapes reads a % that begins no escape as itself, and a byte that is not UTF-8 as its character in Windows-1252.
func repairEscapes(escaped string) string {
	decoded, err := url.QueryUnescape(escaped)
	if err != nil {
		escaped = anyEscape.ReplaceAllStringFunc(escaped, escapeBarePercent)
		decoded, _ = url.QueryUnescape(escaped) // each % has its two digits
	}
	if utf8.ValidString(decoded) {
		return escaped
	}
	var text strings.Builder
	for decoded != "" {
		char, size := utf8.DecodeRuneInString(decoded)
		if char == utf8.RuneError && size == 1 {
			char = charmap.Windows1252.DecodeByte(decoded[0])
		}
		text.WriteRune(char)
		decoded = decoded[size:]
	}
	return url.QueryEscape(text.String())
}

func escapeBarePercent(escape string) string {
	if escape == "%" {
		return "%25"
	}
	return escape
}
