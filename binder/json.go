package binder

import (
	"errors"
	"io"
	"strings"

	"github.com/goccy/go-json/jsontext"
)

// jsonReader turns go-json's tokens into entries.
type jsonReader struct {
	*state
	document string
	source   source
}

var errTooDeep = errors.New("too deep")

// parseJSON reads one JSON value with nothing after it.
func (s *state) parseJSON(document string, from source) (*entry, *Error) {
	s.decoder.Reset(strings.NewReader(document), jsontext.AllowDuplicateNames(true))
	root, err := jsonReader{s, document, from}.value()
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

// parseEmbedded reads JSON text within a value. It returns nil if the text is not JSON.
func (s *state) parseEmbedded(document string, from source) *entry {
	root, err := s.parseJSON(document, from)
	if err != nil && s.depth+s.decoder.StackDepth() > s.limits.Depth {
		s.fatal = err
	}
	return root
}

func (r jsonReader) value() (*entry, error) {
	if kind := r.decoder.PeekKind(); kind == '{' {
		return r.container(kindObject, '}')
	} else if kind == '[' {
		return r.container(kindArray, ']')
	}
	kind, value, err := r.scalar()
	e := r.newEntry(entry{kind: kind, text: value, source: r.source})
	if kind == kindString && r.escaped != "" {
		e.children = r.newEntry(entry{text: r.escaped})
	}
	return e, err
}

// scalar returns a part of the document where it can, so that most values cost no allocation.
func (r jsonReader) scalar() (entryKind, string, error) {
	raw, err := r.decoder.ReadValue()
	if err != nil {
		return kindBroken, "", err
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

func (r jsonReader) child(parent entryKind) (*entry, error) {
	if !r.admitValue(r.source) {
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
