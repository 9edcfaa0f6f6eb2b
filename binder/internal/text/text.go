// Package text reads scalar values from the text that callers send: bools, numbers, times, durations and base64.
//
// Every source goes through these functions, which is why a value means the same in a query, a form, JSON and XML.
// They take text without surrounding spaces. Their errors are shown to callers, and complete a sentence that begins with
// the parameter's name. [Clip] and [Quote] keep such messages from repeating much of the input.
package text

import (
	"encoding/base64"
	"errors"
	"strings"
)

var (
	errNotBool   = errors.New("must be true or false")
	errNotBase64 = errors.New("must be base64")
)

// Bool reads true/false, 1/0, on/off or yes/no, in any case.
func Bool(s string) (bool, error) {
	switch strings.ToLower(s) {
	case "true", "1", "on", "yes":
		return true, nil
	case "false", "0", "off", "no":
		return false, nil
	}
	return false, errNotBool
}

// Bytes reads base64 in either alphabet, padded or not. A space is a plus that a URL has lost.
func Bytes(s string) ([]byte, error) {
	encoding := base64.RawStdEncoding
	if strings.ContainsAny(s, "-_") {
		encoding = base64.RawURLEncoding
	}
	data, err := encoding.DecodeString(strings.TrimRight(strings.ReplaceAll(s, " ", "+"), "=\r\n"))
	if err != nil {
		return nil, errNotBase64
	}
	return data, nil
}

// MaxQuoted is the most characters of a caller's text that an error repeats.
const MaxQuoted = 64

// Clip shortens s to at most limit characters, the last of them an ellipsis if any were cut.
func Clip(s string, limit int) string {
	count, cut := 0, 0
	for i := range s {
		count++
		if count == limit {
			cut = i
		} else if count > limit {
			return s[:cut] + "…"
		}
	}
	return s
}

// MayBeJSON reports whether s begins as a JSON value does.
func MayBeJSON(s string) bool { return s != "" && strings.IndexByte(`{["-0123456789tfn`, s[0]) >= 0 }

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsLetter reports whether c is an ASCII letter.
func IsLetter(c byte) bool {
	isLower := 'a' <= c && c <= 'z'
	isUpper := 'A' <= c && c <= 'Z'
	return isLower || isUpper
}

// Quote returns a caller's text, clipped and in quotes, for an error message.
func Quote(s string) string {
	return `"` + strings.ToValidUTF8(Clip(s, MaxQuoted), "?") + `"`
}
