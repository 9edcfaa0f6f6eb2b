// Package envelope reads and writes the frame of a SOAP 1.1 or 1.2 message. It knows no methods and no Go types.
//
// A request is read in steps, because the method must be known before its headers and parameters can be:
//
//  1. [Open] reads up to the body's first element, the wrapper, which names the method.
//  2. [Envelope.Headers] goes over the headers, with a decoder of its own.
//  3. The caller reads the wrapper's content from the envelope's [Decoder].
//  4. [Envelope.Finish] reads the rest, and reports whether the whole document was well-formed.
//
// For replies, reply.go has [Frame] and [Fault].
package envelope

import (
	"cmp"
	"encoding/xml"
	"errors"
	"iter"
	"strings"
)

// The namespaces of an envelope, by which its version is known.
const (
	SOAP11 = "http://schemas.xmlsoap.org/soap/envelope/"
	SOAP12 = "http://www.w3.org/2003/05/soap-envelope"
)

// frameDepth is added to a method's limit of depth, so that the limit means the same as in JSON. XML needs three more
// levels: Envelope, Body, and the element around each number or string.
const frameDepth = 3

// Envelope is a message that has been read up to the content of its body's first element.
type Envelope struct {
	// Root is the name of the root element. If it is not the Envelope of SOAP11 or SOAP12, no more has been read.
	Root xml.Name
	// Wrapper is the body's first element, which is open in Decoder. It has no name if there is none.
	Wrapper xml.StartElement
	*Decoder

	document  []byte
	hasHeader bool
}

// Open reads a message up to its wrapper. The document must be UTF-8. Check [Decoder.Err] afterwards.
func Open(document []byte, maxDepth int) *Envelope {
	e := &Envelope{Decoder: newDecoder(document, maxDepth+frameDepth), document: document}
	root, ok := e.nextRoot()
	if !ok && e.err == nil {
		e.err = errors.New("the body is empty")
	}
	e.Root = root.Name
	if !e.IsKnown() {
		return e
	}
	for part, ok := e.Child(); ok; part, ok = e.Child() {
		if part.Name == e.name("Body") {
			e.Wrapper, _ = e.Child()
			break
		}
		if part.Name == e.name("Header") {
			e.hasHeader = true
		}
		e.Skip()
	}
	return e
}

// name returns a name in the namespace of the envelope's own version.
func (e *Envelope) name(local string) xml.Name { return xml.Name{Space: e.Root.Space, Local: local} }

// IsKnown reports whether the root is an envelope of either version.
func (e *Envelope) IsKnown() bool {
	return e.Root.Local == "Envelope" && (e.Root.Space == SOAP11 || e.Root.Space == SOAP12)
}

// Limit lowers the limit of depth for what has not been read yet, once the method is known.
func (e *Envelope) Limit(maxDepth int) { e.maxDepth = maxDepth + frameDepth }

// Finish reads the rest of the document, and returns the first error in all of it.
func (e *Envelope) Finish() error {
	for e.depth > 0 && e.err == nil {
		e.Skip()
	}
	if _, hasSecondRoot := e.nextRoot(); hasSecondRoot {
		e.err = errors.New("there is more than one root element")
	}
	return e.err
}

// Header is one element of a message's header, which is open in Decoder.
type Header struct {
	xml.StartElement
	*Decoder
	// MustUnderstand says that the call must fail unless the server knows the header.
	MustUnderstand bool
}

// Headers yields the headers that are meant for this server. The loop's body may read each to its end, or leave it alone.
// Open has skipped the headers, so this reads the document again from its start.
func (e *Envelope) Headers() iter.Seq[Header] {
	return func(yield func(Header) bool) {
		if !e.hasHeader {
			return
		}
		d := newDecoder(e.document, e.maxDepth)
		d.Child() // the Envelope
		for part, ok := d.Child(); ok && part.Name != e.name("Body"); part, ok = d.Child() {
			if part.Name != e.name("Header") {
				d.Skip()
			} else if !e.yieldHeaders(d, yield) {
				break
			}
		}
		e.err = cmp.Or(e.err, d.err)
	}
}

// yieldHeaders yields the children of the open Header element. It reports false if yield has asked it to stop.
func (e *Envelope) yieldHeaders(d *Decoder, yield func(Header) bool) bool {
	depth := d.depth
	for start, ok := d.Child(); ok; start, ok = d.Child() {
		must := e.attribute(start, "mustUnderstand")
		header := Header{StartElement: start, Decoder: d, MustUnderstand: must == "1" || must == "true"}
		if e.isForServer(start) && !yield(header) {
			return false
		}
		if d.depth > depth { // nobody has read the header
			d.Skip()
		}
	}
	return true
}

// isForServer is false for a header that is addressed to another node, such as a proxy. SOAP 1.1 names the node in the
// attribute actor, and SOAP 1.2 in role.
func (e *Envelope) isForServer(header xml.StartElement) bool {
	switch e.attribute(header, "actor") + e.attribute(header, "role") {
	case "", "http://schemas.xmlsoap.org/soap/actor/next", SOAP12 + "/role/next", SOAP12 + "/role/ultimateReceiver":
		return true
	}
	return false
}

// attribute returns the value of an attribute in the envelope's namespace, or "".
func (e *Envelope) attribute(of xml.StartElement, local string) string {
	for _, a := range of.Attr {
		if a.Name == e.name(local) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}
