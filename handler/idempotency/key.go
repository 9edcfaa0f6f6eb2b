package idempotency

import (
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

const (
	keyHeader    = "Idempotency-Key"
	replayHeader = "Idempotent-Replayed"

	maxKeyLength = 255
	// maxPositionDigits bounds the number that a batch adds to its key.
	maxPositionDigits = 9
)

// keyIn returns the request's key, or "" if it has no such header.
func keyIn(header http.Header) (string, error) {
	lines := header[keyHeader]
	if len(lines) == 0 {
		return "", nil
	}
	key, ok := parseKey(strings.Trim(lines[0], " \t"))
	switch {
	case len(lines) > 1:
		return "", badKey("is given more than once")
	case !ok:
		return "", badKey(`must be one string of printable ASCII, such as "8e03978e-40d5-43e8-bc93-6894a57f9324"`)
	case key == "":
		return "", badKey("is empty")
	case lengthWithoutPosition(key) > maxKeyLength:
		return "", badKey("must have at most 255 characters")
	}
	return key, nil
}

func badKey(message string) error { return handler.InvalidParam(keyHeader, message) }

// parseKey reads a key that is bare, or quoted as a string of RFC 8941. Parameters after a quoted key are ignored. Only
// the inside of the quotes may have a comma, because a proxy joins repeated headers with one.
func parseKey(text string) (key string, ok bool) {
	if strings.ContainsFunc(text, isUnprintable) {
		return "", false
	}
	if !strings.HasPrefix(text, `"`) {
		return text, !strings.ContainsAny(text, `",`)
	}
	var unquoted []byte
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '"':
			rest := text[i+1:]
			isParams := strings.HasPrefix(rest, ";") && !strings.Contains(rest, ",")
			return string(unquoted), rest == "" || isParams
		case '\\':
			i++
			if i == len(text) || (text[i] != '"' && text[i] != '\\') {
				return "", false
			}
		}
		unquoted = append(unquoted, text[i])
	}
	return "", false
}

func isUnprintable(r rune) bool { return r < ' ' || r > '~' }

// lengthWithoutPosition returns the length of a key without the suffix, such as "#12", that a JSON-RPC batch adds to it.
func lengthWithoutPosition(key string) int {
	rest := strings.TrimRight(key, "0123456789")
	digits := len(key) - len(rest)
	if digits > 0 && digits <= maxPositionDigits && strings.HasSuffix(rest, "#") {
		return len(rest) - len("#")
	}
	return len(key)
}
