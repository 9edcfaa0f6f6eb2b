package mapping

// Declaration opens every XML document.
const Declaration = `<?xml version="1.0" encoding="utf-8"?>`

const (
	schemaPrefixes = ` xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
	guidAttributes = ` xmlns:q1="` + GUIDNamespace + `" xsi:type="q1:guid"`
)

// Scope is the schema that a reply must keep to.
type Scope struct {
	Namespace string
	// NameOf returns the name that a type has in the WSDL, or "" if the WSDL lacks the type. The basic mapping does not use it.
	NameOf func(*Type) string
}

// xmlns returns the attribute that puts an element into the namespace.
func (s Scope) xmlns() string { return Attribute("xmlns", s.Namespace) }

// AppendDocument writes a result as the reply to a form, under a root that is named after its type. It is the only way
// in to the basic mapping.
func (m *Mapper) AppendDocument(dst []byte, scope Scope, declared *Slot, result any) ([]byte, error) {
	slot, inner := m.slotOfResult(declared, result)
	v, err := m.resolve(slot, inner)
	if err != nil {
		return nil, err
	}
	dst = append(dst, Declaration+"\r\n"...)
	if m.isSOAP {
		w := m.newSOAPWriter(dst, scope)
		return w.result(w.element(slot.Type.Name, rootAttributes(scope, v), slot.Type, v))
	}
	v.isInInterface = false // this root is named after the value's own type, and so needs no xsi:type
	w := basicWriter{writer{Mapper: m, out: dst}}
	return w.result(w.element(v.t.Name, rootAttributes(scope, v), v))
}

// rootAttributes declares the prefixes xsd and xsi, unless the document is plain text, as ASP.NET does.
func rootAttributes(scope Scope, v value) string {
	if v.isNull || v.isInInterface || !v.isText() {
		return schemaPrefixes + scope.xmlns()
	}
	return scope.xmlns()
}

// writer is the part that the writers of both mappings share. An element is written in steps:
//
//	w.open(name, attributes)   // <name attributes
//	start := w.beginContent()  // >
//	…                          // the content
//	w.close(name, start)       // </name>
//
// Attributes are passed as XML, each with a space before it.
type writer struct {
	*Mapper
	out []byte
	// depth counts the values that are being written, one within the other.
	depth int
}

// result returns what has been written, or nothing if writing ended with err.
func (w *writer) result(err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return w.out, nil
}

func (w *writer) write(markup string) { w.out = append(w.out, markup...) }

// open writes a start tag without its closing bracket, so that more attributes can follow.
func (w *writer) open(name, attributes string) {
	w.write("<")
	w.write(name)
	w.write(attributes)
}

// beginContent ends a start tag, and returns the offset of the content.
func (w *writer) beginContent() int {
	w.write(">")
	return len(w.out)
}

// close ends an element. The SOAP mapping writes an empty one as <name />, as .NET does.
func (w *writer) close(name string, contentStart int) {
	if w.isSOAP && len(w.out) == contentStart {
		w.out = w.out[:contentStart-len(">")]
		w.write(" />")
		return
	}
	w.write("</")
	w.write(name)
	w.write(">")
}

// closeAsNil ends an element that is null, in the place of beginContent and close.
func (w *writer) closeAsNil() { w.write(` xsi:nil="true" />`) }

// text writes a value for which isText holds as an element's content.
func (w *writer) text(v value) (err error) {
	w.out, err = w.appendSimple(w.out, v, AppendText)
	return err
}

// xsiType returns the attribute that names a type, or "" if the name would tell nothing.
func xsiType(name string) string {
	if name == "" || name == anyType {
		return ""
	}
	return Attribute("xsi:type", name)
}

// simpleXSIType is xsiType for a Simple type, whose name needs the prefix of its namespace.
func simpleXSIType(name string) string {
	if name == GUID {
		return guidAttributes
	}
	return xsiType("xsd:" + name)
}
