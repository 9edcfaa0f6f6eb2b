package envelope

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
)

// ErrTooDeep is the error of a document that passes its limit of depth. Any other means that it is not well-formed.
var ErrTooDeep = errors.New("the request is nested too deeply")

// Decoder goes through a document's elements in their order, and keeps none. After the first error it reads no more, and
// every element seems to be at its end.
type Decoder struct {
	tokens *xml.Decoder
	// depth counts the open elements.
	depth, maxDepth int
	text            []byte
	err             error
}

// newDecoder takes a document that is UTF-8 by now, whatever its declaration says.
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

// fail cuts the parser's words, which may repeat a name of any length. The end of a whole document is no error.
func (d *Decoder) fail(err error) {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		d.err = fmt.Errorf("%.100s, on line %d", syntax.Msg, syntax.Line)
	} else if !errors.Is(err, io.EOF) {
		d.err = fmt.Errorf("%.100s", err.Error())
	}
}

// Passed returns the text that the last call of Child went past.
func (d *Decoder) Passed() string { return string(d.text) }

// Skip reads the open element to its end, and reports whether it had elements.
func (d *Decoder) Skip() (hadElements bool) {
	for depth := d.depth; d.depth >= depth && d.err == nil; {
		_, isChild := d.Child()
		hadElements = hadElements || isChild
	}
	return hadElements
}

// outermost opens the next element at the top of the document, round which there may be only space.
func (d *Decoder) outermost() (xml.StartElement, bool) {
	start, ok := d.Child()
	if d.err == nil && len(bytes.TrimSpace(d.text)) > 0 {
		d.err = errors.New("there is text outside the root element")
	}
	return start, ok && d.err == nil
}
