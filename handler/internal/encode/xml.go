package encode

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"

	"github.com/goccy/go-json/jsontext"
)

const xmlNil = ` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"/>`

// EncodeXML writes value under the root <result>. It translates the value's JSON, so the two agree on names, hidden
// fields and marshalers. A list's items are <item>; a name that XML does not allow becomes <entry key="…">.
func (j JSON) EncodeXML(w io.Writer, value any) error {
	var encoded, out bytes.Buffer
	if err := j.Encode(&encoded, value); err != nil {
		return err
	}
	out.WriteString(xml.Header)
	t := translator{jsontext.NewDecoder(&encoded, jsontext.AllowDuplicateNames(true)), &out}
	if err := t.element("result"); err != nil {
		return err
	}
	_, err := out.WriteTo(w)
	return err
}

// translator reads JSON tokens and writes XML.
type translator struct {
	in  *jsontext.Decoder
	out *bytes.Buffer
}

// element translates the next JSON value into an element.
func (t translator) element(name string) error {
	token, err := t.in.ReadToken()
	if err != nil {
		return err
	}
	tag := t.open(name)
	switch token.Kind() {
	case 'n':
		t.out.WriteString(xmlNil)
		return nil
	case '{', '[':
		t.out.WriteByte('>')
		err = t.children(token.Kind() == '{')
	default:
		t.out.WriteByte('>')
		t.escape(token.String())
	}
	t.out.WriteString("</" + tag + ">")
	return err
}

// open writes a start tag without its closing bracket.
func (t translator) open(name string) (tag string) {
	if isXMLName(name) {
		t.out.WriteString("<" + name)
		return name
	}
	t.out.WriteString(`<entry key="`)
	t.escape(name)
	t.out.WriteByte('"')
	return "entry"
}

// children translates the rest of an object or an array, up to and including its closing bracket.
func (t translator) children(isObject bool) error {
	for kind := t.in.PeekKind(); kind != '}' && kind != ']'; kind = t.in.PeekKind() {
		name := "item"
		if isObject {
			token, err := t.in.ReadToken()
			if err != nil {
				return err
			}
			name = token.String()
		}
		if err := t.element(name); err != nil {
			return err
		}
	}
	_, err := t.in.ReadToken()
	return err
}

func (t translator) escape(text string) {
	_ = xml.EscapeText(t.out, []byte(text)) // writing to memory cannot fail
}

// isXMLName keeps to ASCII, on which all XML parsers agree.
func isXMLName(name string) bool {
	const (
		firstChars = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
		otherChars = firstChars + "0123456789.-"
	)
	if name == "" || strings.IndexByte(firstChars, name[0]) < 0 {
		return false
	}
	return strings.Trim(name, otherChars) == ""
}
