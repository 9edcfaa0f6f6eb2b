// Package literal turns the loose JavaScript literals that ASP.NET accepts into JSON, so that the binder can read them:
//
//	{name:'Ann', age:+7, __type:'Shop.Person'}  becomes  {"name":"Ann","age":7}
//
// It is a recursive-descent parser that writes JSON as it reads. This file has objects, arrays and bare words, and scalar.go
// has strings and numbers.
package literal

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/goccy/go-json/jsontext"
)

// TypeHint is the member in which ASP.NET clients name an object's class.
const TypeHint = "__type"

// Append appends the one value in src, which must be UTF-8, to dst as JSON, without any __type member.
//
// Beyond JSON it takes bare names, single quotes, \', control characters in strings, any Unicode space, and the
// numbers of [appendNumber]. depth is the number of objects and arrays that enclose the value. Nesting
// beyond maxDepth is an error. An error's text completes a sentence that begins with the value's name.
func Append(dst, src []byte, depth, maxDepth int) ([]byte, error) {
	return reader{src: src, out: dst, depth: depth, maxDepth: maxDepth}.translate()
}

// AppendWithHints is [Append], but keeps __type.
func AppendWithHints(dst, src []byte, depth, maxDepth int) ([]byte, error) {
	return reader{src: src, out: dst, depth: depth, maxDepth: maxDepth, keepsHints: true}.translate()
}

// translate reads one value, after which only space may follow.
func (r reader) translate() ([]byte, error) {
	if err := r.value(); err != nil {
		return nil, err
	}
	r.skipSpace()
	if r.at < len(r.src) {
		return nil, r.expected("the end")
	}
	return r.out, nil
}

// IsPlainJSON reports whether src is JSON that surely has no __type, and so needs no translation.
func IsPlainJSON(src []byte) bool {
	// An escape such as \u005f could hide the name.
	mayHaveHint := bytes.Contains(src, []byte(TypeHint)) || bytes.Contains(src, []byte(`\u00`))
	return !mayHaveHint && jsontext.Value(src).IsValid(jsontext.AllowDuplicateNames(true))
}

// IsBlank reports whether src holds nothing but space.
func IsBlank(src []byte) bool { return len(bytes.TrimSpace(src)) == 0 }

// reader reads src and appends its translation to out.
type reader struct {
	src, out []byte
	// at is the offset of the next byte in src.
	at              int
	depth, maxDepth int
	keepsHints      bool
}

func (r *reader) expected(what string) error {
	if r.at >= len(r.src) {
		return fmt.Errorf("is not valid JSON: it ends where %s should be", what)
	}
	return fmt.Errorf("is not valid JSON: expected %s, at byte %d", what, r.at)
}

// span consumes and returns the characters that fit.
func (r *reader) span(fits func(rune) bool) []byte {
	start := r.at
	for r.at < len(r.src) {
		char, size := utf8.DecodeRune(r.src[r.at:])
		if !fits(char) {
			break
		}
		r.at += size
	}
	return r.src[start:r.at]
}

func (r *reader) skipSpace() { r.span(unicode.IsSpace) }

// word consumes a name, a number or a keyword that has no quotes.
func (r *reader) word() []byte { return r.span(isWordChar) }

func isWordChar(char rune) bool {
	return unicode.IsLetter(char) || unicode.IsDigit(char) || strings.ContainsRune(".-+_", char)
}

// peek returns the next byte that is not space, or 0 at the end.
func (r *reader) peek() byte {
	if r.at < len(r.src) && mayBeginSpace(r.src[r.at]) {
		r.skipSpace()
	}
	if r.at < len(r.src) {
		return r.src[r.at]
	}
	return 0
}

// mayBeginSpace is false for printable ASCII, which lets peek avoid decoding a character.
func mayBeginSpace(first byte) bool { return first <= ' ' || first >= utf8.RuneSelf }

// take consumes char, if that is the next byte that is not space.
func (r *reader) take(char byte) bool {
	found := r.peek() == char
	if found {
		r.at++
	}
	return found
}

func (r *reader) value() error {
	switch r.peek() {
	case '{':
		return r.container('}', r.member)
	case '[':
		return r.container(']', r.value)
	case '"', '\'':
		return r.quoted()
	}
	return r.primitive()
}

// container reads an object or an array. It writes a comma after each item that has written anything, which a dropped
// __type has not, and takes the last comma off at the end.
func (r *reader) container(closer byte, item func() error) error {
	r.depth++
	if r.depth > r.maxDepth {
		return fmt.Errorf("is nested deeper than %d levels", r.maxDepth)
	}
	r.out = append(r.out, r.src[r.at])
	r.at++
	for first := true; !r.take(closer); first = false {
		if !first && !r.take(',') {
			return r.expected("a comma or " + string(rune(closer)))
		}
		before := len(r.out)
		if err := item(); err != nil {
			return err
		}
		if len(r.out) > before {
			r.out = append(r.out, ',')
		}
	}
	r.out = append(bytes.TrimSuffix(r.out, []byte(",")), closer)
	r.depth--
	return nil
}

func (r *reader) member() error {
	start := len(r.out)
	if err := r.name(); err != nil {
		return err
	}
	isHint := !r.keepsHints && isTypeHint(r.out[start:])
	if !r.take(':') {
		return r.expected("a colon")
	}
	r.out = append(r.out, ':')
	err := r.value()
	if isHint {
		r.out = r.out[:start]
	}
	return err
}

func (r *reader) name() error {
	if next := r.peek(); next == '"' || next == '\'' {
		return r.quoted()
	}
	name := r.word()
	if len(name) == 0 {
		return r.expected("a name")
	}
	r.appendQuoted(name)
	return nil
}

// appendQuoted takes a word, which never needs an escape.
func (r *reader) appendQuoted(word []byte) {
	r.out = append(r.out, '"')
	r.out = append(r.out, word...)
	r.out = append(r.out, '"')
}

func isTypeHint(quoted []byte) bool {
	if bytes.IndexByte(quoted, '\\') < 0 {
		return string(quoted) == `"`+TypeHint+`"`
	}
	name, err := jsontext.AppendUnquote(nil, quoted)
	return err == nil && string(name) == TypeHint
}

func (r *reader) primitive() error {
	word := r.word()
	switch string(word) {
	case "":
		return r.expected("a value")
	case "null", "true", "false":
		r.out = append(r.out, word...)
	case "NaN", "Infinity", "-Infinity": // JSON has no such numbers; as text they get an error that names the parameter
		r.appendQuoted(word)
	default:
		out, ok := appendNumber(r.out, word)
		if !ok {
			return fmt.Errorf("is not valid JSON: %.64q is no value, at byte %d; text needs quotes", word, r.at-len(word))
		}
		r.out = out
	}
	return nil
}
