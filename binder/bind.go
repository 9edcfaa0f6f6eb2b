package binder

import (
	"bytes"
	"mime/multipart"
	"net/http"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/internal/own"
)

// Bound is the outcome of binding one request. The values in it are the caller's to keep.
type Bound struct {
	// frame is the struct that has one field for each parameter.
	frame reflect.Value
	// extras is nil unless the request used an alias or sent a file, which keeps a Bound small.
	extras *boundExtras
}

type boundExtras struct {
	aliases []string
	files   []*multipart.Form
}

// Value returns the i-th parameter. It is settable.
func (b *Bound) Value(i int) reflect.Value { return b.frame.Field(i) }

// Aliases returns the former parameter names that the request used. They are spelled and ordered as they were declared.
func (b *Bound) Aliases() []string {
	if b.extras == nil {
		return nil
	}
	return b.extras.aliases
}

// Close removes the request's temporary files.
func (b *Bound) Close() error {
	if b.extras == nil {
		return nil
	}
	return removeFiles(b.extras.files)
}

// Bind reads r's body and binds and validates the parameters. A bad request is an [*Error]; any other error is the
// server's own. After success the caller must Close the result; a failure leaves nothing behind.
func (p *Plan) Bind(r *http.Request) (Bound, error) {
	if p.plainQueries && hasOnlyQuery(r) && int64(len(r.URL.RawQuery)) <= p.memoryLeft {
		frame := p.newFrame()
		if p.root.bindPlainQuery(frame, r.URL.RawQuery) {
			if broken := p.checker.Check(frame); len(broken) > 0 {
				return Bound{}, invalid(nil, broken)
			}
			return Bound{frame: frame}, nil
		}
	}
	return p.BindFrom(r, Source{})
}

// BindFrom is [Plan.Bind] for a request that came by another protocol.
func (p *Plan) BindFrom(r *http.Request, from Source) (Bound, error) {
	s, _ := p.states.Get().(*state)
	s.request, s.from = r, from
	succeeded := false
	defer func() {
		if !succeeded { // also when a type's own code panics
			_ = removeFiles(s.files) // the error that ended the binding matters more
		}
	}()
	frame := p.newFrame()
	err := p.fillFrame(s, frame)
	if err == nil {
		err = p.validate(s, frame)
	}
	if err != nil {
		return Bound{}, err // s may be in any condition, so it is not reused
	}
	bound := Bound{frame: frame}
	if s.aliases != nil || s.files != nil {
		slices.SortFunc(s.aliases, func(a, b string) int { return slices.Index(p.aliases, a) - slices.Index(p.aliases, b) })
		bound.extras = &boundExtras{s.aliases, s.files}
	}
	succeeded = true
	s.reset()
	p.states.Put(s)
	return bound, nil
}

func (p *Plan) newFrame() reflect.Value {
	frame := reflect.New(p.frame).Elem()
	p.allocateUnnamed(frame)
	return frame
}

// allocateUnnamed makes the unnamed struct if the parameter is a pointer to it, so that a method never gets nil.
func (p *Plan) allocateUnnamed(frame reflect.Value) {
	if p.unnamedAt < 0 {
		return
	}
	if slot := frame.Field(p.unnamedAt); slot.Kind() == reflect.Pointer {
		slot.Set(reflect.New(slot.Type().Elem()))
	}
}

// validate returns the error of a filled frame: a fatal one if there is any, else the values that could not be read
// together with the broken rules.
func (p *Plan) validate(s *state, frame reflect.Value) error {
	if s.fatal != nil {
		return s.fatal
	}
	if s.stopped() {
		return invalid(s.failures, nil)
	}
	if broken := p.checker.Check(frame); len(broken)+len(s.failures) > 0 {
		return invalid(s.failures, broken)
	}
	return nil
}

// fillFrame sets the parameters. It returns an error only for a request that is unreadable as a whole. Failures of
// single values are collected in s.
func (p *Plan) fillFrame(s *state, frame reflect.Value) error {
	switch {
	case s.from.Fill != nil:
		return p.fillByProtocol(s, frame)
	case s.from.Read != nil:
		return p.fillFromSource(s, frame)
	}
	return p.fillFromRequest(s, frame)
}

func (p *Plan) fillFromRequest(s *state, frame reflect.Value) error {
	doc, pairs, err := s.readRequest()
	if err != nil {
		return err
	}
	if !s.spend(1, p.frame.Size()) {
		return s.fatal
	}
	buckets := s.takeBuckets(len(p.root.fields))
	defer s.returnBuckets(buckets)
	s.distribute(p.root, buckets, pairs, 0)
	if doc.format == formatJSON && p.direct != nil && p.bindDirect(s, frame, buckets, doc.data) {
		return nil
	}
	body, problem := p.parseDocument(s, doc)
	if problem != nil {
		return problem
	}
	s.depth++
	defer s.ascend()
	if p.selfDecoding && body != nil && body.kind == kindObject {
		return p.bindSelfDecoding(s, frame, buckets, body, doc.data)
	}
	s.distribute(p.root, buckets, body, 0)
	s.bindFields(p.root, frame, buckets)
	return nil
}

// readRequest returns the pairs of the URL and of a form or multipart body, and any other body unparsed.
func (s *state) readRequest() (document, *entry, error) {
	pairs := &s.pairs
	s.readPath(pairs, s.request)
	if err := s.readPairs(pairs, s.request.URL.RawQuery, fromQuery, charset{}); err != nil {
		return document{}, nil, err
	}
	doc, err := s.readBody(pairs, s.request)
	if err != nil {
		return document{}, nil, err
	}
	if doc.format == formatForm {
		// A form that is sent from a file often ends with a line break. One that belongs to a value would be escaped.
		if err := s.readPairs(pairs, string(bytes.TrimRight(doc.data, "\r\n")), fromBody, doc.charset); err != nil {
			return document{}, nil, err
		}
	}
	return doc, pairs.first, nil
}

// parseDocument returns a JSON or XML body as an object of parameters, or nil if there is none. A body that is the bare
// list of a plan's only parameter is put into such an object.
func (p *Plan) parseDocument(s *state, doc document) (root *entry, err *Error) {
	switch doc.format {
	case formatJSON:
		root, err = s.parseBody(string(doc.data))
	case formatXML:
		root, err = s.parseXML(doc.data)
	default:
		return nil, nil
	}
	list := p.soleList()
	switch {
	case err != nil || root.kind == kindNull:
		return nil, err
	case list != nil && p.isBareList(root, list):
		root.key = list.Name
		return s.newEntry(entry{kind: kindObject, children: root, source: fromBody}), nil
	case root.hasMembers():
		return root, nil
	case doc.format == formatXML:
		return nil, badRequest("the XML root must hold parameters, as elements or attributes")
	}
	return nil, badRequest("the body must be a JSON object")
}

// soleList returns the plan's only parameter, if that is a list.
func (p *Plan) soleList() *field {
	if p.unnamedAt < 0 && p.input.SoleList() != nil {
		return p.root.fields[0]
	}
	return nil
}

// isBareList reports whether the body is the list itself, such as [1,2] or <ids><int>1</int></ids>, and not an object.
func (p *Plan) isBareList(root *entry, list *field) bool {
	if root.kind != kindElement {
		return root.kind == kindArray
	}
	for child := root.children; child != nil; child = child.next {
		if _, named := p.root.lookup(child.key); named {
			return false
		}
	}
	return root.hasElements() && root.isWrapper(list.codec.base.elem, true)
}

// bindSelfDecoding hands the body's data to the unnamed struct's UnmarshalJSON, and then binds the fields that have a
// better source. The URL still comes first, a header or cookie is still its field's only source, and defaults fill what
// is neither given nor set.
func (p *Plan) bindSelfDecoding(s *state, frame reflect.Value, buckets []entries, body *entry, data []byte) error {
	unnamed := reflect.Indirect(frame.Field(p.unnamedAt))
	if !s.spendOnOpaque(p.input.Model().Input(unnamed.Type()), body) {
		return s.fatal
	}
	s.distribute(p.root, buckets, body, 0)
	if err := notValid(own.ReadJSON(bytes.Clone(data), unnamed)); err != nil {
		return badRequest("the body %s", err)
	}
	for i, f := range p.root.fields {
		given, dst := buckets[i].first, f.valueIn(frame)
		isDecoded := f.Index[0] == p.unnamedAt && !f.HasOwnSource()
		if isDecoded && keepsDecodedValue(f, dst, given) {
			continue
		}
		dst.SetZero()
		s.bindField(f, dst, given)
	}
	return nil
}

// keepsDecodedValue reports whether what UnmarshalJSON has left in a field stands. given is what the request says of it.
func keepsDecodedValue(f *field, decoded reflect.Value, given *entry) bool {
	switch {
	case given == nil:
		return !decoded.IsZero() // the method may have set it from other members
	case given.source != fromBody, given.alias != 0: // the method has not seen the URL, and knows no aliases
		return false
	case given.kind == kindNull && !f.codec.HasNull(): // which counts as absent
		return !decoded.IsZero()
	}
	return true
}
