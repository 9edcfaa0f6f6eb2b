package jsonrpc

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/handler"
)

const (
	null      = "null"
	jsonSpace = " \t\r\n"
)

// request is one element of a message. Its id and params are the caller's own bytes.
type request struct {
	// id is nil for a notification.
	id     []byte
	method string
	// params is an object, an array or nil.
	params []byte
	// fault, if set, is the answer: the request is not to be run.
	fault *failure
}

// messageReader checks the syntax of a body as it splits it. It is pooled.
type messageReader struct {
	decoder jsontext.Decoder
	input   bytes.Buffer
	body    []byte
	// err is the first error in the syntax. After it, nothing more is read.
	err error
}

// reset leaves repeated names and unpaired surrogates to the binder, so that they fail one call and not its batch.
func (r *messageReader) reset(body []byte) {
	r.input, r.body, r.err = *bytes.NewBuffer(body), body, nil
	r.decoder.Reset(&r.input, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

// readMessage splits a body into its requests, or refuses it as a whole.
func (e *endpoint) readMessage(body []byte) (requests []request, isBatch bool, refusal *failure) {
	r, ok := e.readers.Get().(*messageReader)
	if !ok {
		r = new(messageReader)
	}
	defer e.readers.Put(r)
	r.reset(body)
	if r.decoder.PeekKind() != '[' {
		return []request{r.request()}, false, r.syntaxFailure()
	}
	elements := r.elements(min(e.maxBatch, len(body)) + 1)
	switch refusal = r.syntaxFailure(); {
	case refusal != nil:
		return nil, true, refusal
	case len(elements) == 0:
		return nil, true, invalid("the batch is empty")
	case len(elements) > e.maxBatch:
		return nil, true, failureOf(codeInvalidRequest, handler.TooLarge, "the batch has more than %d requests; none was run", e.maxBatch)
	}
	for _, element := range elements {
		r.reset(element)
		requests = append(requests, r.request())
	}
	return requests, true, nil
}

// elements reads a whole array, and returns its first values.
func (r *messageReader) elements(most int) (first [][]byte) {
	for r.delimiter(); r.hasMore(); {
		if value := r.value(); len(first) < most {
			first = append(first, value)
		}
	}
	r.delimiter()
	return first
}

// delimiter passes the bracket or brace that comes next.
func (r *messageReader) delimiter() {
	if r.err == nil {
		_, r.err = r.decoder.ReadToken()
	}
}

// hasMore reports whether the open object or array goes on.
func (r *messageReader) hasMore() bool {
	return r.err == nil && r.decoder.PeekKind() != '}' && r.decoder.PeekKind() != ']'
}

// value returns the next value or quoted name, as a part of the body. It is nil after an error.
func (r *messageReader) value() []byte {
	var value jsontext.Value
	if r.err == nil {
		value, r.err = r.decoder.ReadValue()
	}
	if r.err != nil {
		return nil
	}
	end := int(r.decoder.InputOffset())
	return r.body[end-len(value) : end : end]
}

// syntaxFailure wants one JSON value with nothing after it. The decoder limits nesting.
func (r *messageReader) syntaxFailure() *failure {
	malformed := func(format string, args ...any) *failure {
		return failureOf(codeParseError, handler.InvalidArgument, "the body is not valid JSON: "+format, args...)
	}
	syntax, _ := errors.AsType[*jsontext.SyntacticError](r.err)
	switch end := r.decoder.InputOffset(); {
	case errors.Is(r.err, io.EOF):
		return malformed("it is empty")
	case syntax != nil && !errors.Is(r.err, io.ErrUnexpectedEOF):
		return malformed("%.100v, at byte %d", syntax.Err, syntax.ByteOffset)
	case r.err != nil:
		return malformed("it ends too soon")
	case len(bytes.Trim(r.body[end:], jsonSpace)) > 0:
		return malformed("text follows the value, at byte %d", end)
	}
	return nil
}

// children yields the quoted names and the values in a valid object, or the values in a valid array, as parts of it.
func children(container []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		var r messageReader
		r.reset(container)
		for r.delimiter(); r.hasMore(); {
			var name []byte
			if container[0] == '{' {
				name = r.value()
			}
			if !yield(name, r.value()) {
				return
			}
		}
	}
}

// count returns the length of a valid array, but stops one past limit.
func count(array []byte, limit int) (n int) {
	for range children(array) {
		if n++; n > limit {
			break
		}
	}
	return n
}

// text returns what a valid JSON string says, and false for any other value. It may return a part of value.
func text(value []byte) ([]byte, bool) {
	if len(value) > 0 && value[0] == '"' && bytes.IndexByte(value, '\\') < 0 {
		return value[1 : len(value)-1], true
	}
	unquoted, err := jsontext.AppendUnquote(nil, value)
	return unquoted, err == nil
}

func invalid(format string, args ...any) *failure {
	return failureOf(codeInvalidRequest, handler.InvalidArgument, format, args...)
}

// request never takes an invalid request for a notification: it has its own id if that is legible, else null.
func (r *messageReader) request() request {
	if r.decoder.PeekKind() != '{' {
		r.value()
		return request{id: []byte(null), fault: invalid("a request must be an object")}
	}
	var m members
	for r.delimiter(); r.hasMore(); {
		name, _ := text(r.value())
		m.add(name, r.value())
	}
	r.delimiter()
	return m.request()
}

func (m *members) request() request {
	fault := m.fault
	req := request{id: m.id}
	if string(m.params) != null { // many clients write null for none
		req.params = m.params
	}
	version, _ := text(m.version)
	method, hasMethod := text(m.method)
	switch {
	case m.id != nil && strings.IndexByte("{[tf", m.id[0]) >= 0:
		req.id, fault = nil, invalid(`"id" must be a string, a number or null`)
	case fault != nil:
	case string(version) != "2.0":
		fault = invalid(`"jsonrpc" must be "2.0"`)
	case !hasMethod:
		fault = invalid(`"method" must be a string`)
	case req.params != nil && req.params[0] != '{' && req.params[0] != '[':
		fault = invalid(`"params" must be an object or an array`)
	}
	req.method, req.fault = string(method), fault
	if fault != nil && req.id == nil {
		req.id = []byte(null)
	}
	return req
}

// members holds the values that the specification defines for a request.
type members struct {
	version, method, params, id []byte
	fault                       *failure
	hasTwoIDs                   bool
}

// add ignores an unknown member. It refuses a known one that is repeated or in the wrong case, since a proxy
// may have read that otherwise, and since to ignore "ID" or "Params" would run a call that the caller did not mean.
func (m *members) add(name, value []byte) {
	names := [...]string{"jsonrpc", "method", "params", "id"}
	slots := [...]*[]byte{&m.version, &m.method, &m.params, &m.id}
	i := slices.IndexFunc(names[:], func(known string) bool { return strings.EqualFold(known, string(name)) })
	switch {
	case i < 0, m.hasTwoIDs:
	case string(name) == names[i] && *slots[i] == nil:
		*slots[i] = value
	case string(name) == "id":
		m.id, m.hasTwoIDs, m.fault = nil, true, invalid(`"id" is given twice`)
	case m.fault != nil:
	case string(name) == names[i]:
		m.fault = invalid("%q is given twice", name)
	default:
		m.fault = invalid("%q must be written %q", name, names[i])
	}
}
