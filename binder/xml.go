package binder

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// The names that an XML reply gives to a list's items, and to members whose own names XML does not allow.
const (
	xmlItem     = "item"
	xmlEntry    = "entry"
	xmlEntryKey = "key"
)

// xmlReader turns encoding/xml's tokens into entries. Attributes become text entries among an element's children.
type xmlReader struct {
	*state
	tokens *xml.Decoder
}

var (
	errOutsideRoot = errors.New("there is text outside the root element")
	errDirective   = errors.New("a DOCTYPE is not allowed")
)

// parseXML returns the root element. The document has been decoded to UTF-8, whatever its declaration says.
func (s *state) parseXML(document []byte) (*entry, *Error) {
	r := xmlReader{s, xml.NewDecoder(bytes.NewReader(document))}
	r.tokens.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var top entry
	err := r.content(&top, 0)
	switch {
	case errors.Is(err, errTooDeep):
		return nil, tooDeep(s.limits.Depth)
	case !errors.Is(err, io.EOF):
		return nil, xmlSyntaxError(err)
	case count(top.children) != 1:
		return nil, badRequest("the body is not valid XML: it must have exactly one root element")
	}
	top.children.takeName()
	return top.children, nil
}

// xmlSyntaxError cuts the parser's words, which may repeat a name of any length.
func xmlSyntaxError(err error) *Error {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return badRequest("the body is not valid XML: %s, on line %d", text.Clip(syntax.Msg, text.MaxQuoted), syntax.Line)
	}
	return badRequest("the body is not valid XML: %s", reason(err, text.MaxQuoted))
}

// content reads up to the end of element e, whose attributes are in e.children already.
func (r xmlReader) content(e *entry, depth int) error {
	var children entries
	drain(e.children, children.push)
	var value strings.Builder
	for {
		token, err := r.tokens.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = r.element(&children, token, depth+1)
		case xml.CharData:
			value.Write(token)
			if depth == 0 && len(bytes.TrimSpace(token)) > 0 {
				err = errOutsideRoot
			}
		case xml.Directive:
			err = errDirective
		case xml.EndElement:
			e.text, e.children = value.String(), children.first
			return nil
		}
		if err != nil {
			e.children = children.first
			return err
		}
	}
}

func (r xmlReader) element(siblings *entries, start xml.StartElement, depth int) error {
	if depth > r.limits.Depth+1 { // a value has an element of its own, where JSON has no level for it
		return errTooDeep
	}
	e := r.newEntry(entry{key: start.Name.Local, kind: kindElement, source: fromBody, isElement: true})
	var attributes entries
	for _, a := range start.Attr {
		switch {
		case a.Name.Space == "xsi", a.Name.Space == "http://www.w3.org/2001/XMLSchema-instance":
			if a.Name.Local == "nil" && (a.Value == "true" || a.Value == "1") {
				e.kind = kindNull
			}
		case a.Name.Space != "xmlns" && a.Name.Local != "xmlns":
			attributes.push(r.newEntry(entry{key: a.Name.Local, text: a.Value, source: fromBody}))
		}
	}
	e.children = attributes.first
	if key := e.children; e.key == xmlEntry && key != nil && key.key == xmlEntryKey { // <entry key="a b"> is named a b
		e.key, e.children = key.text, key.next
	}
	siblings.push(e)
	return r.content(e, depth)
}

// xmlCharset returns the encoding that a document's declaration names.
func xmlCharset(document []byte) string {
	declaration, found := bytes.CutPrefix(bytes.TrimLeft(document, jsonSpace), []byte("<?xml"))
	if !found {
		return ""
	}
	declaration, _, _ = bytes.Cut(declaration, []byte(">"))
	_, rest, _ := bytes.Cut(declaration, []byte("encoding"))
	rest = bytes.TrimLeft(rest, jsonSpace+`="'`)
	return string(rest[:max(bytes.IndexAny(rest, `"'`), 0)])
}

// isWrapper reports whether the element e holds a list's items, as <ids><int>4</int></ids> does, and is not itself an
// item, as <ids>4</ids> is. XML does not say which, so this goes by what an item of the type could look like.
// isAlone says that e is the only element with the list's name.
func (e *entry) isWrapper(item *codec, isAlone bool) bool {
	first := e.children // the first child element, after any attributes
	for first != nil && first.kind == kindText {
		first = first.next
	}
	item = item.base
	switch {
	case item.Kind == shape.Struct:
		return e.wrapsStructs(item.fields, first) && (isAlone || first != nil)
	case first == nil: // <ids/> is an empty list
		return isAlone && e.children == nil && isSpace(e.text)
	case item.Kind == shape.OneOf: // an item would have its tag as an attribute or a leaf
		return !first.isLeaf() && e.holdsOnly(first.key) && e.children == first
	case item.parse != nil: // an item would have no child elements
		return true
	case item.Kind == shape.List || item.Kind == shape.Map:
		return isAlone && (!first.isLeaf() || isSpace(first.text))
	}
	return isAlone && e.holdsOnly(first.key)
}

// wrapsStructs reports whether e's children look like structs with the fields st, and not like those fields themselves.
func (e *entry) wrapsStructs(st *structure, first *entry) bool {
	for child := e.children; child != nil; child = child.next {
		found, isField := st.lookup(child.key)
		if !isField {
			continue
		}
		// A child may have a field's name and still be an item, if it has children and that field is a scalar.
		isScalarField := st.fields[found.position].codec.base.parse != nil
		if child.isLeaf() || !isScalarField {
			return false
		}
	}
	if first == nil {
		return isSpace(e.text)
	}
	return e.holdsOnly(first.key) && (!first.isLeaf() || isSpace(first.text))
}

func (e *entry) isLeaf() bool { return e.children == nil }

// holdsOnly reports whether e has child elements, and all of them have the given name.
func (e *entry) holdsOnly(name string) bool {
	for child := e.children; child != nil; child = child.next {
		if child.kind != kindText && child.key != name {
			return false
		}
	}
	return e.hasElements()
}
