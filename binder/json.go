package binder

import (
	"errors"
	"io"
	"strings"

	"github.com/goccy/go-json/jsontext"
)

// jsonReader turns go-json's tokens into entries. Their text refers to the document, and is not copied.
type jsonReader struct {
	*state
	document string
	source   source
	// isShallow leaves the objects and arrays within the outermost one unread, for the direct path to try.
	isShallow bool
	// offset is the document's position in the body. It matters only if isShallow.
	offset int
}

var errTooDeep = errors.New("too deep")

// parseJSON reads one JSON value with nothing after it.
func (s *state) parseJSON(document string, from source) (*entry, *Error) {
	return jsonReader{state: s, document: document, source: from}.parse()
}

// parseBody reads a JSON body. If the direct path may take its inner values, it reads only the first level.
func (s *state) parseBody(document string) (*entry, *Error) {
	if s.direct.json != nil {
		shallow := jsonReader{state: s, document: document, source: fromBody, isShallow: true}
		if root, err := shallow.parse(); err == nil {
			return root, nil
		}
	}
	return s.parseJSON(document, fromBody)
}

// maxRereads bounds the cost of reading a deep body level by level, since each level passes over all that is below it.
// It is counted in lengths of the body. Beyond it, an entry is read to the bottom at once.
const maxRereads = 6

// childrenOf returns the members or items of an entry, and reads them if that was put off.
func (s *state) childrenOf(e *entry) *entry {
	if !e.isUnread() {
		return e.children
	}
	s.direct.reread += len(e.text)
	isShallow := s.direct.reread < maxRereads*len(s.direct.json)
	depth := s.depth
	s.depth = 0 // the body's depth is known to be within the limit
	read, _ := jsonReader{state: s, document: e.text, source: e.source, isShallow: isShallow, offset: int(e.unreadAt)}.parse()
	s.depth = depth
	e.unreadAt = 0
	if read != nil { // else the body has too many values, and s.fatal says so
		e.children = read.children
	}
	return e.children
}

func (r jsonReader) parse() (*entry, *Error) {
	s, document := r.state, r.document
	s.text.Reset(document)
	s.decoder.Reset(&s.text, jsontext.AllowDuplicateNames(true))
	root, err := r.value()
	switch {
	case s.fatal != nil:
		return nil, s.fatal
	case errors.Is(err, errTooDeep):
		return nil, tooDeep(s.limits.Depth)
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return nil, badRequest("the body is not valid JSON: it ends too soon")
	case err != nil:
		return nil, jsonSyntaxError(err)
	case strings.Trim(document[s.decoder.InputOffset():], jsonSpace) != "":
		return nil, badRequest("the body is not valid JSON: text follows the value, at byte %d", s.decoder.InputOffset())
	}
	return root, nil
}

const jsonSpace = " \t\r\n"

func jsonSyntaxError(err error) *Error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && syntax.Err != nil {
		return badRequest("the body is not valid JSON: %s, at byte %d", reason(syntax.Err, maxReason), syntax.ByteOffset)
	}
	return badRequest("the body is not valid JSON")
}

// parseEmbedded reads JSON text within a value, such as home={"city":"Oslo"}. It returns nil if the text is not JSON.
// That is no error of the request, unless the text is nested too deeply.
func (s *state) parseEmbedded(document string, from source) *entry {
	root, err := s.parseJSON(document, from)
	if err != nil && s.depth+s.decoder.StackDepth() > s.limits.Depth {
		s.fatal = err
	}
	return root
}

func (r jsonReader) value() (*entry, error) {
	switch r.decoder.PeekKind() {
	case '{':
		return r.container(kindObject, '}')
	case '[':
		return r.container(kindArray, ']')
	default:
	}
	kind, value, err := r.scalar()
	e := r.newEntry(entry{kind: kind, text: value, source: r.source})
	if kind == kindString && r.escaped != "" {
		e.children = r.newEntry(entry{text: r.escaped})
	}
	return e, err
}

// scalar reads a string, a literal or a name. Unless that has escapes, it returns a part of the document and allocates nothing.
func (r jsonReader) scalar() (entryKind, string, error) {
	raw, err := r.decoder.ReadValue()
	if err != nil {
		return kindInvalid, "", err
	}
	end := int(r.decoder.InputOffset())
	written := r.document[end-len(raw) : end]
	r.escaped = ""
	switch {
	case written == "null":
		return kindNull, "", nil
	case written[0] != '"':
		return kindLiteral, written, nil
	case !strings.Contains(written, `\`):
		return kindString, written[1 : len(written)-1], nil
	}
	r.escaped = written
	unquoted, err := jsontext.AppendUnquote(nil, raw)
	return kindString, string(unquoted), err
}

func (r jsonReader) container(kind entryKind, closer jsontext.Kind) (*entry, error) {
	if r.isShallow && r.decoder.StackDepth() > 0 {
		return r.unread(kind)
	}
	if _, err := r.decoder.ReadToken(); err != nil {
		return nil, err
	}
	if r.depth+r.decoder.StackDepth() > r.limits.Depth {
		return nil, errTooDeep
	}
	start := r.decoder.InputOffset() - 1
	var children entries
	for r.decoder.PeekKind() != closer {
		child, err := r.child(kind)
		if err != nil {
			return nil, err
		}
		children.push(child)
	}
	_, err := r.decoder.ReadToken()
	written := r.document[start:r.decoder.InputOffset()]
	return r.newEntry(entry{kind: kind, text: written, children: children.first, source: r.source}), err
}

// unread checks the syntax of an object or array, and returns an entry for it without children.
func (r jsonReader) unread(kind entryKind) (*entry, error) {
	raw, err := r.decoder.ReadValue()
	end := int(r.decoder.InputOffset())
	start := end - len(raw)
	unreadAt := int32(r.offset + start) //nolint:gosec // allowsAttempts refuses a longer body
	return r.newEntry(entry{kind: kind, text: r.document[start:end], source: r.source, unreadAt: unreadAt}), err
}

func (r jsonReader) child(parent entryKind) (*entry, error) {
	if !r.countValue(r.source) {
		return nil, r.fatal
	}
	if parent == kindArray {
		return r.value()
	}
	_, name, err := r.scalar()
	if err != nil {
		return nil, err
	}
	child, err := r.value()
	if err == nil {
		child.key = name
	}
	return child, err
}
