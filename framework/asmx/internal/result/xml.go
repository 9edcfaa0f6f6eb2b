package result

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"io"
	"reflect"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
)

const (
	// Declaration opens every XML reply.
	Declaration = `<?xml version="1.0" encoding="utf-8"?>` + "\r\n"

	schemaPrefixes = ` xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
)

// XML writes a result as a document whose root is in the namespace, and is named after the result's type.
func (e *Encoder) XML(w io.Writer, result any, namespace string) error {
	walk, err := e.walk(result)
	if err != nil {
		return err
	}
	x, root := xmlWriter{walk, bytes.NewBufferString(Declaration)}, e.nodeOf(reflect.ValueOf(result))
	attributes := attribute("xmlns", namespace)
	if next := x.in.PeekKind(); next == '{' || next == '[' || next == 'n' {
		attributes = schemaPrefixes + attributes
	}
	if err := x.element(cmp.Or(root.xmlName, anyType), attributes, root); err != nil {
		return err
	}
	_, err = x.out.WriteTo(w)
	return err
}

type xmlWriter struct {
	walk
	out *bytes.Buffer
}

func (x xmlWriter) element(name, attributes string, n node) error {
	x.out.WriteString("<" + name + attributes)
	if x.in.PeekKind() == 'n' {
		x.out.WriteString(` xsi:nil="true" />`)
		return x.in.SkipValue()
	}
	x.out.WriteByte('>')
	err := x.content(n)
	x.out.WriteString("</" + name + ">")
	return err
}

func (x xmlWriter) content(n node) error {
	for _, member := range n.members {
		if member.Value.Equal(n.Value) {
			x.text(member.Name)
			return x.in.SkipValue()
		}
	}
	switch x.in.PeekKind() {
	case '{':
		return x.children(n, func(name string, v reflect.Value) error {
			if n.kind == shape.Struct && x.in.PeekKind() == 'n' {
				return x.in.SkipValue()
			}
			return x.child(name, v)
		})
	case '[':
		item := anyType
		if n.kind == shape.List {
			item = x.infoOf(n.Type().Elem()).xmlName
		}
		return x.children(n, func(_ string, v reflect.Value) error { return x.child(item, v) })
	}
	token, err := x.in.ReadToken()
	if err == nil {
		x.text(token.String())
	}
	return err
}

// child tells the type of a value in an interface, without which .NET cannot read it. A name that XML does not allow
// becomes an attribute, as in ordinary replies.
func (x xmlWriter) child(name string, v reflect.Value) error {
	n, attributes := x.nodeOf(v), ""
	if !isName(name) {
		name, attributes = "entry", attribute("key", name)
	}
	if v.Kind() == reflect.Interface && n.xmlName != anyType {
		attributes += attribute("xsi:type", n.schemaType())
	}
	return x.element(name, attributes, n)
}

// text leaves quotes and line feeds alone, as .NET does: some callers cut JSON out of a <string> with no parser.
func (x xmlWriter) text(text string) {
	for _, char := range text {
		switch {
		case char == '&':
			x.out.WriteString("&amp;")
		case char == '<':
			x.out.WriteString("&lt;")
		case char == '>':
			x.out.WriteString("&gt;")
		case char == '\r': // a parser would turn it into a line feed
			x.out.WriteString("&#xD;")
		case char < ' ' && char != '\n' && char != '\t', char == 0xFFFE, char == 0xFFFF: // XML forbids them
			x.out.WriteRune(utf8.RuneError)
		default:
			x.out.WriteRune(char)
		}
	}
}

func attribute(name, value string) string {
	out := bytes.NewBufferString(" " + name + `="`)
	_ = xml.EscapeText(out, []byte(value)) // writing to memory cannot fail
	return out.String() + `"`
}
