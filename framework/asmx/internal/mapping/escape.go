package mapping

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"
	"unicode/utf8"
)

// isName reports whether XML allows an element to have the name, with no prefix.
func isName(name string) bool {
	const (
		firstChars = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
		laterChars = firstChars + "0123456789.-"
	)
	if name == "" || strings.Contains(name, ":") {
		return false
	}
	if strings.Trim(name, laterChars) == "" {
		return strings.IndexByte(firstChars, name[0]) >= 0
	}
	// The rules beyond ASCII are long tables, so ask the parser.
	token, _ := xml.NewDecoder(strings.NewReader("<" + name + ">")).RawToken()
	start, ok := token.(xml.StartElement)
	return ok && start.Name.Local == name
}

// EncodeName writes each character that a name in XML may not have as _xHHHH_, as .NET's XmlConvert does.
func EncodeName(name string) string {
	if isName(name) {
		return name
	}
	var encoded strings.Builder
	for i, char := range name {
		mayBeFirst := isName(string(char))
		switch {
		case mayBeFirst, i > 0 && isName("a"+string(char)):
			encoded.WriteRune(char)
		case char > 0xFFFF:
			fmt.Fprintf(&encoded, "_x%08X_", char)
		default:
			fmt.Fprintf(&encoded, "_x%04X_", char)
		}
	}
	return encoded.String()
}

// A key that is no name in XML is written as <entry key="…">, as in ordinary replies.
const (
	entryElement = "entry"
	keyAttribute = "key"
)

// tagForKey returns the name and the attributes of the element for a key, which may be any text.
func tagForKey(key string) (name, attributes string) {
	if isName(key) {
		return key, ""
	}
	return entryElement, Attribute(keyAttribute, key)
}

// AppendText escapes an element's text. It leaves quotes and line feeds alone, as .NET does, because some callers cut
// JSON out of a <string> without an XML parser.
func AppendText(dst []byte, text string) []byte {
	for _, char := range text {
		switch {
		case char == '&':
			dst = append(dst, "&amp;"...)
		case char == '<':
			dst = append(dst, "&lt;"...)
		case char == '>':
			dst = append(dst, "&gt;"...)
		case char == '\r': // a parser would turn it into a line feed
			dst = append(dst, "&#xD;"...)
		case isForbidden(char):
			dst = utf8.AppendRune(dst, utf8.RuneError)
		default:
			dst = utf8.AppendRune(dst, char)
		}
	}
	return dst
}

// isForbidden reports whether XML cannot hold a character, even as an escape.
func isForbidden(char rune) bool {
	if char < ' ' {
		return char != '\t' && char != '\n' && char != '\r'
	}
	return char == 0xFFFE || char == 0xFFFF
}

// Attribute returns a space and then the attribute, with its value escaped.
func Attribute(name, value string) string {
	out := bytes.NewBufferString(" " + name + `="`)
	_ = xml.EscapeText(out, []byte(value)) // writing to memory cannot fail
	return out.String() + `"`
}
