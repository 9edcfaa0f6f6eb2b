package binder

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// charset is a text encoding. Its zero value is UTF-8 by default, where the request has declared nothing.
type charset struct {
	name     string
	encoding encoding.Encoding // nil for UTF-8
}

const utf16Name = "UTF-16"

func (cs charset) isUTF8() bool { return cs.encoding == nil }

func (cs charset) label() string {
	if cs.isUTF8() {
		return "UTF-8"
	}
	return cs.name
}

// charsetNamed reads names as browsers do, except that ASCII means UTF-8 and not Windows-1252.
func charsetNamed(name string) (charset, *Error) {
	switch lower := strings.ToLower(name); lower {
	case "", "utf-8", "utf8", "us-ascii", "ascii":
		return charset{name: name}, nil
	case "utf-16", "utf-16le", "unicode":
		return utf16(unicode.LittleEndian), nil
	case "utf-16be":
		return utf16(unicode.BigEndian), nil
	case "latin-1":
		name = "latin1"
	}
	found, err := htmlindex.Get(name)
	if err != nil || found == encoding.Replacement {
		return charset{}, unsupported("the charset %s is not supported; send UTF-8", text.Quote(name))
	}
	return charset{name: name, encoding: found}, nil
}

func utf16(order unicode.Endianness) charset {
	return charset{name: utf16Name, encoding: unicode.UTF16(order, unicode.IgnoreBOM)}
}

// resolveUnicode lets a byte-order mark overrule the declared charset, and turns UTF-16 into UTF-8. In what it returns,
// ASCII characters are single bytes, so the format can be told before the rest is decoded.
func resolveUnicode(data []byte, declared charset) ([]byte, charset, *Error) {
	asUTF8 := charset{name: "UTF-8"}
	switch {
	case bytes.HasPrefix(data, []byte("\xEF\xBB\xBF")):
		return data[3:], asUTF8, nil
	case bytes.HasPrefix(data, []byte("\xFF\xFE")):
		data, declared = data[2:], utf16(unicode.LittleEndian)
	case bytes.HasPrefix(data, []byte("\xFE\xFF")):
		data, declared = data[2:], utf16(unicode.BigEndian)
	case declared.name != utf16Name:
		return data, declared, nil
	case len(data) > 0 && data[0] == 0: // the high byte of an ASCII character comes first
		declared = utf16(unicode.BigEndian)
	}
	data, err := declared.decodeBody(data)
	return data, asUTF8, err
}

func (cs charset) decodeBody(data []byte) ([]byte, *Error) {
	decoded, ok := cs.decode(data)
	switch {
	case ok:
		return decoded, nil
	case cs.name == "":
		return nil, badRequest("the body is not valid UTF-8; send UTF-8, or declare its charset in Content-Type")
	}
	return nil, badRequest("the body is not valid %s", cs.label())
}

// decode fails where a decoder would put U+FFFD for bytes that it cannot read.
func (cs charset) decode(data []byte) ([]byte, bool) {
	if cs.isUTF8() {
		return data, utf8.Valid(data)
	}
	decoded, err := cs.encoding.NewDecoder().Bytes(data)
	if err != nil || !bytes.ContainsRune(decoded, utf8.RuneError) {
		return decoded, err == nil
	}
	again, err := cs.encoding.NewEncoder().Bytes(decoded) // the caller may really have sent U+FFFD
	return decoded, err == nil && bytes.Equal(again, data)
}

func (cs charset) decodeString(s string) (string, bool) {
	if cs.isUTF8() {
		return s, utf8.ValidString(s)
	}
	decoded, ok := cs.decode([]byte(s))
	return string(decoded), ok
}
