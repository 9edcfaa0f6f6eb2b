package jsonrpc

import (
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// request is one call or notification. A message, which is an HTTP body, holds one request or a batch of them.
type request struct {
	// id has the caller's own bytes. It is nil for a notification.
	id     []byte
	method string
	// params is an object, an array or nil.
	params []byte
	// err, if set, is the answer, and the request is not run.
	err *errorObject
}

// parseMessage splits a body into its requests, or refuses it as a whole.
func (e *endpoint) parseMessage(body []byte) (requests []request, isBatch bool, refusal *errorObject) {
	s, ok := e.scanners.Get().(*scanner)
	if !ok {
		s = new(scanner)
	}
	defer e.scanners.Put(s)
	s.reset(body)
	if s.decoder.PeekKind() != '[' {
		only := parseRequest(s)
		return []request{only}, false, s.syntaxError()
	}

	// One more than is allowed shows that the batch is too long. The min keeps the sum from overflowing.
	elements := s.elements(min(e.maxBatch, len(body)) + 1)
	refusal = s.syntaxError()
	switch {
	case refusal != nil:
		return nil, true, refusal
	case len(elements) == 0:
		return nil, true, invalidRequest("the batch is empty")
	case len(elements) > e.maxBatch:
		return nil, true, errorf(codeInvalidRequest, handler.TooLarge, "the batch has more than %d requests; none was run", e.maxBatch)
	}
	for _, element := range elements {
		s.reset(element)
		requests = append(requests, parseRequest(s))
	}
	return requests, true, nil
}

// parseRequest reads the next value as a request. An invalid one is never taken for a notification: it keeps its id if
// that can be read, and otherwise gets null.
func parseRequest(s *scanner) request {
	if s.decoder.PeekKind() != '{' {
		s.value()
		return request{id: []byte(null), err: invalidRequest("a request must be an object")}
	}
	var m members
	s.skipDelimiter()
	for s.hasMore() {
		name, _ := unquote(s.value())
		m.add(name, s.value())
	}
	s.skipDelimiter()

	req := m.validate()
	if req.err != nil && req.id == nil {
		req.id = []byte(null)
	}
	return req
}

// members collects the values of the four members that the specification defines for a request.
type members struct {
	version, method, params, id []byte
	// err is the error for a member that was repeated or misspelt.
	err *errorObject
	// hasTwoIDs keeps a third id from counting as the only one.
	hasTwoIDs bool
}

// add ignores an unknown member. It refuses a known one that is repeated or in the wrong letter case, for two reasons: a
// proxy may have read it differently, and to ignore "ID" or "Params" would run a call that the caller did not mean.
func (m *members) add(name, value []byte) {
	known, slot := m.slotFor(name)
	if slot == nil || m.hasTwoIDs {
		return
	}
	isExact := string(name) == known
	switch {
	case isExact && *slot == nil:
		*slot = value
	case isExact && known == "id":
		m.id = nil // neither can be trusted
		m.hasTwoIDs = true
		m.err = invalidRequest(`"id" is given twice`)
	case m.err != nil: // the first error stays
	case isExact:
		m.err = invalidRequest("%q is given twice", name)
	default:
		m.err = invalidRequest("%q must be written %q", name, known)
	}
}

// slotFor returns the proper spelling of a name in any letter case, and the field for its value. That is nil for an
// unknown name.
func (m *members) slotFor(name []byte) (known string, slot *[]byte) {
	switch {
	case strings.EqualFold(string(name), "jsonrpc"):
		return "jsonrpc", &m.version
	case strings.EqualFold(string(name), "method"):
		return "method", &m.method
	case strings.EqualFold(string(name), "params"):
		return "params", &m.params
	case strings.EqualFold(string(name), "id"):
		return "id", &m.id
	}
	return "", nil
}

// validate makes a request of the members, with an error if one of them is missing or has the wrong type.
func (m *members) validate() request {
	version, _ := unquote(m.version)
	method, hasMethod := unquote(m.method)
	req := request{id: m.id, method: string(method)}
	if string(m.params) != null { // many clients write null for none
		req.params = m.params
	}
	switch {
	case m.id != nil && !isValidID(m.id):
		req.id = nil
		req.err = invalidRequest(`"id" must be a string, a number or null`)
	case m.err != nil:
		req.err = m.err
	case string(version) != "2.0":
		req.err = invalidRequest(`"jsonrpc" must be "2.0"`)
	case !hasMethod:
		req.err = invalidRequest(`"method" must be a string`)
	case req.params != nil && !isContainer(req.params):
		req.err = invalidRequest(`"params" must be an object or an array`)
	}
	return req
}

func isContainer(value []byte) bool { return value[0] == '{' || value[0] == '[' }

func isValidID(value []byte) bool {
	return !isContainer(value) && string(value) != "true" && string(value) != "false"
}
