package binder

import (
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// readPath adds the values of the placeholders in the request's route, as http.ServeMux and chi record them:
// {name}, {name...} and {name:regexp}.
func (s *state) readPath(list *entries, r *http.Request) {
	for pattern := r.Pattern; ; {
		_, rest, found := strings.Cut(pattern, "{")
		end := strings.IndexAny(rest, ":}")
		if !found || end < 0 {
			return
		}
		name := strings.TrimSuffix(rest[:end], "...")
		if value := r.PathValue(name); name != "" && value != "" {
			list.push(s.textEntry(name, value, fromPath))
		}
		pattern = rest[end:]
	}
}

// readPairs adds the pairs of a query or form. Unlike url.ParseQuery it drops nothing, and ";" is ordinary text.
func (s *state) readPairs(list *entries, encoded string, from source, cs charset) *Error {
	if len(encoded) > s.limits.Pairs && countPairs(encoded) > s.limits.Pairs {
		return tooManyPairs(s.limits.Pairs)
	}
	if s.from.Pairs != nil && encoded != "" && cs.isUTF8() {
		encoded = s.from.Pairs(encoded)
	}
	for encoded != "" {
		var next pair
		next, encoded = cutPair(encoded)
		if next.key == "" {
			continue
		}
		e := s.newEntry(entry{key: next.key, text: next.value, source: from})
		if !next.isPlain || !cs.isUTF8() {
			if err := e.unescape(cs); err != nil {
				return err
			}
		}
		if err := s.checkKey(e.key); err != nil {
			return err
		}
		list.push(e)
	}
	return nil
}

// pair is a key and a value as they were sent.
type pair struct {
	key, value string
	// isPlain says that neither has anything to unescape or to check.
	isPlain bool
}

// cutPair takes the first pair from a query or form, in one pass.
func cutPair(encoded string) (first pair, rest string) {
	first.isPlain = true
	equals := -1
	for i := range len(encoded) {
		c := encoded[i]
		if c == '&' {
			encoded, rest = encoded[:i], encoded[i+1:]
			break
		}
		if c == '=' && equals < 0 {
			equals = i
		} else if needsCare(c) {
			first.isPlain = false
		}
	}
	first.key = encoded
	if equals >= 0 {
		first.key, first.value = encoded[:equals], encoded[equals+1:]
	}
	return first, rest
}

// needsCare reports whether a pair with this byte must go through [entry.unescape]: for an escape, for a byte beyond
// ASCII, or for a brace or line break, which suggest that a body is no form. One comparison covers '{' and all above it.
func needsCare(c byte) bool {
	isEscape := c == '%' || c == '+'
	return isEscape || c == '\n' || c >= '{'
}

// unescape decodes a pair. A bad key fails the request. A bad value is an error only once a field wants it.
func (e *entry) unescape(cs charset) *Error {
	if e.source == fromBody && (strings.Contains(e.key, "{") || strings.Contains(e.key, "\n")) { // say, JSON after a comment
		return badRequest("the body is neither a form, JSON nor XML: %s is no name", text.Quote(e.key))
	}
	key, problem := unescape(e.key, cs)
	if problem != "" {
		return badRequest("the name %s %s", text.Quote(e.key), problem)
	}
	e.key = key
	e.text, problem = unescape(e.text, cs)
	if problem != "" {
		e.kind, e.text = kindInvalid, problem
	}
	return nil
}

func countPairs(encoded string) (n int) {
	for pair := range strings.SplitSeq(encoded, "&") {
		if pair != "" {
			n++
		}
	}
	return n
}

// checkKey refuses a key that is nested too deeply.
func (s *state) checkKey(key string) *Error {
	if len(key) >= s.limits.Depth && strings.Count(key, "[")+strings.Count(key, ".") >= s.limits.Depth {
		return tooDeep(s.limits.Depth)
	}
	return nil
}

// unescape returns the text, or what is wrong with it.
func unescape(raw string, cs charset) (decoded, problem string) {
	if isPlain(raw) && cs.isUTF8() {
		return raw, ""
	}
	decoded, err := url.QueryUnescape(raw)
	if err != nil {
		return "", "has a % that is not followed by two hex digits; write it as %25"
	}
	decoded, ok := cs.decodeString(decoded)
	if !ok {
		return "", "is not valid " + cs.label()
	}
	return decoded, ""
}

// isPlain reports whether raw is ASCII without escapes.
func isPlain(raw string) bool {
	for i := range len(raw) {
		if c := raw[i]; c == '%' || c == '+' || c >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
