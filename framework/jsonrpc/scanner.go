package jsonrpc

import (
	"bytes"
	"errors"
	"io"
	"iter"

	"github.com/goccy/go-json/jsontext"
)

const (
	null      = "null"
	jsonSpace = " \t\r\n"
)

// scanner splits JSON into its values, and checks the syntax as it goes. The values are slices of the input, not copies.
//
// Its methods return no errors. The first error is kept, nothing is read after it, and syntaxError reports it at the end.
type scanner struct {
	decoder jsontext.Decoder
	input   bytes.Buffer
	body    []byte
	err     error
}

// reset starts on a new input. Repeated names and invalid UTF-8 pass here and are left to the binder, so that they fail
// one call and not its whole batch.
func (s *scanner) reset(body []byte) {
	s.input = *bytes.NewBuffer(body)
	s.body = body
	s.err = nil
	s.decoder.Reset(&s.input, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

// skipDelimiter passes the bracket or brace that comes next.
func (s *scanner) skipDelimiter() {
	if s.err == nil {
		_, s.err = s.decoder.ReadToken()
	}
}

// hasMore reports whether the open object or array goes on.
func (s *scanner) hasMore() bool {
	return s.err == nil && s.decoder.PeekKind() != '}' && s.decoder.PeekKind() != ']'
}

// value returns the next value or quoted name. It returns nil after an error.
func (s *scanner) value() []byte {
	var value jsontext.Value
	if s.err == nil {
		value, s.err = s.decoder.ReadValue()
	}
	if s.err != nil {
		return nil
	}
	end := int(s.decoder.InputOffset()) // the decoder's own slice is valid only until its next read
	return s.body[end-len(value) : end : end]
}

// elements reads a whole array, to check its syntax, and returns up to limit of its first values.
func (s *scanner) elements(limit int) (first [][]byte) {
	s.skipDelimiter()
	for s.hasMore() {
		if value := s.value(); len(first) < limit {
			first = append(first, value)
		}
	}
	s.skipDelimiter()
	return first
}

// syntaxError returns nil if the input, now read, was one JSON value with nothing after it. The decoder limits nesting.
func (s *scanner) syntaxError() *errorObject {
	syntax, _ := errors.AsType[*jsontext.SyntacticError](s.err)
	end := s.decoder.InputOffset()
	switch {
	case errors.Is(s.err, io.EOF):
		return parseError("it is empty")
	case syntax != nil && !errors.Is(s.err, io.ErrUnexpectedEOF):
		return parseError("%.100v, at byte %d", syntax.Err, syntax.ByteOffset)
	case s.err != nil:
		return parseError("it ends too soon")
	case len(bytes.Trim(s.body[end:], jsonSpace)) > 0:
		return parseError("text follows the value, at byte %d", end)
	}
	return nil
}

// children yields the quoted names and the values of a valid object, or nil and each value of a valid array.
func children(container []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		var s scanner
		s.reset(container)
		s.skipDelimiter()
		for s.hasMore() {
			var name []byte
			if container[0] == '{' {
				name = s.value()
			}
			if !yield(name, s.value()) {
				return
			}
		}
	}
}

// onlyElement returns the value in a valid array of length one. For any other length it returns nil.
func onlyElement(array []byte) (only []byte) {
	for _, value := range children(array) {
		if only != nil {
			return nil
		}
		only = value
	}
	return only
}

// unquote returns the content of a valid JSON string, and false for any other value. It may return a slice of value.
func unquote(value []byte) ([]byte, bool) {
	isString := len(value) > 0 && value[0] == '"'
	if isString && bytes.IndexByte(value, '\\') < 0 {
		return value[1 : len(value)-1], true
	}
	unquoted, err := jsontext.AppendUnquote(nil, value)
	return unquoted, err == nil
}
