package envelope

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
)

// ErrTooDeep is the error of a document that is nested beyond its limit. Any other error means that it is not well-formed.
var ErrTooDeep = errors.New("the request is nested too deeply")

// Decoder reads a document's elements in their order, and builds no tree.
//
// Its methods return no errors. After the first error it reads no more, and every element seems to have ended, so that a
// caller's loops end by themselves. The caller checks [Decoder.Err] once, afterwards.
type Decoder struct {
	tokens *xml.Decoder
	// depth counts the open elements.
	depth, maxDepth int
	// text is the character data that the last call of Child read.
	text []byte
	err  error
}

// newDecoder takes a document that has been converted to UTF-8, and so ignores the encoding in its declaration.
func newDecoder(document []byte, maxDepth int) *Decoder {
	d := &Decoder{tokens: xml.NewDecoder(bytes.NewReader(document)), maxDepth: maxDepth}
	d.tokens.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return d
}

// Err returns the first error.
func (d *Decoder) Err() error { return d.err }

// Child opens the next child of the open element, which the caller must then read to its end. It reports false, and
// closes the open element, if that has no more.
func (d *Decoder) Child() (xml.StartElement, bool) {
	d.text = d.text[:0]
	for d.err == nil {
		token, err := d.tokens.Token()
		switch token := token.(type) {
		case xml.StartElement:
			d.depth++
			if d.depth > d.maxDepth {
				d.err = ErrTooDeep
			}
			return token, d.err == nil
		case xml.EndElement:
			d.depth--
			return xml.StartElement{}, false
		case xml.CharData:
			d.text = append(d.text, token...)
		case xml.Directive:
			d.err = errors.New("a DOCTYPE is not allowed")
		case nil:
			d.fail(err)
			return xml.StartElement{}, false
		}
	}
	return xml.StartElement{}, false
}

// fail records the parser's error. It shortens the text, which may quote a name of any length. io.EOF is not an error: the
// parser returns it only after a whole document.
func (d *Decoder) fail(err error) {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		d.err = fmt.Errorf("%.100s, on line %d", syntax.Msg, syntax.Line)
	} else if !errors.Is(err, io.EOF) {
		d.err = fmt.Errorf("%.100s", err.Error())
	}
}

// Text returns the text that the last call of Child read before it reached a start tag or an end tag.
func (d *Decoder) Text() string { return string(d.text) }

// ReadText reads the open element to its end, and returns its text. It reports false if the element had child elements.
func (d *Decoder) ReadText() (text string, isText bool) {
	hadElements := d.Skip()
	return d.Text(), !hadElements
}

// Skip reads the open element to its end, and reports whether it had elements.
func (d *Decoder) Skip() (hadElements bool) {
	depth := d.depth
	for d.depth >= depth && d.err == nil {
		if _, isChild := d.Child(); isChild {
			hadElements = true
		}
	}
	return hadElements
}

// nextRoot opens the next element at the top level of the document. Only space may come before it.
func (d *Decoder) nextRoot() (xml.StartElement, bool) {
	start, ok := d.Child()
	if d.err == nil && len(bytes.TrimSpace(d.text)) > 0 {
		d.err = errors.New("there is text outside the root element")
	}
	return start, ok && d.err == nil
}
