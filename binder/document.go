package binder

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// document is a body that has been read, and whose format is known. JSON and XML have been decoded to UTF-8. A form is
// still in its charset, since its escapes must be undone first.
type document struct {
	data    []byte
	format  format
	charset charset
}

// readBody adds the parts of a multipart body to list, and returns any other body. The document's format is
// formatUnknown if there is nothing to return. A body that a middleware has parsed already is taken from the request's forms.
func (s *state) readBody(list *entries, r *http.Request) (document, error) {
	if r.MultipartForm != nil && len(r.MultipartForm.Value)+len(r.MultipartForm.File) > 0 {
		s.readParsedForm(list, r.MultipartForm)
		if !hasBody(r) {
			return document{}, nil
		}
		return document{}, readEpilogue(limitTo(r.Body, s.limits.MultipartBytes))
	}
	if !hasBody(r) && len(r.PostForm) == 0 {
		return document{}, nil
	}
	media := parseMediaType(firstValue(r.Header["Content-Type"]))
	if hasBody(r) && (media.format == formatMultipart || media.format == formatUnknown) {
		return document{}, s.readStream(list, r, media)
	}
	if err := readAll(&s.body, r, s.limits.BodyBytes); err != nil {
		return document{}, err
	}
	if s.body.Len() == 0 && len(r.PostForm) > 0 {
		return parsedForm(r.PostForm, media)
	}
	doc, err := newDocument(s.body.Bytes(), media)
	if err != nil {
		return document{}, err
	}
	return doc, nil
}

// parsedForm stands in for a body that a middleware has consumed with ParseForm. JSON or XML that was labelled as a
// form has lost its pluses and escapes by then, so it is refused.
func parsedForm(form url.Values, media mediaType) (document, error) {
	for key := range form {
		key = strings.TrimLeft(key, jsonSpace)
		if key != "" && sniff(key[0]) != formatForm {
			return document{}, badRequest("the body is labelled as a form, but is not one; send its own Content-Type")
		}
	}
	cs, err := charsetNamed(media.charset)
	if err != nil {
		return document{}, err
	}
	return document{data: []byte(form.Encode()), format: formatForm, charset: cs}, nil
}

// firstValue serves in place of Header.Get, which would spend time on canonicalising the name.
func firstValue(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}

// readStream reads a multipart body, part by part. It also serves a body of an unknown type, which is an error unless it
// is empty, and of which it therefore reads only the start.
func (s *state) readStream(list *entries, r *http.Request, media mediaType) error {
	body, problem := openBody(r, s.limits.MultipartBytes)
	if problem != nil {
		return problem
	}
	buffered := bufio.NewReader(body)
	switch _, err := buffered.Peek(1); {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, os.ErrDeadlineExceeded):
		return readError(err, "multipart")
	case media.format != formatMultipart:
		return unsupported("the Content-Type %s is not supported; send JSON, XML, a form or multipart/form-data",
			text.Quote(media.name))
	}
	if err := s.readMultipart(list, buffered, media); err != nil {
		return err
	}
	return readEpilogue(buffered)
}

// readEpilogue discards what follows a multipart body's last boundary, even if that is just the end of the chunked
// encoding. Until a body has been read to its end, net/http does not notice that the caller has left.
func readEpilogue(body io.Reader) error {
	_, err := io.Copy(io.Discard, body)
	if err != nil && !errors.Is(err, http.ErrBodyReadAfterClose) {
		return readError(err, "multipart")
	}
	return nil
}

// newDocument settles a body's format and charset. A body of nothing but spaces counts as empty.
func newDocument(data []byte, media mediaType) (document, *Error) {
	if len(data) == 0 {
		return document{}, nil
	}
	data, cs, err := asciiCompatible(data, media)
	opening := bytes.TrimLeft(data, jsonSpace)
	if err != nil || len(opening) == 0 {
		return document{}, err
	}
	doc := document{data: data, format: media.format, charset: cs}
	if doc.format == formatAny {
		doc.format = sniff(opening[0])
	}
	if doc.format != formatForm {
		doc.data, err = decodeDocument(data, cs)
	}
	return doc, err
}

// asciiCompatible returns data in a form whose ASCII characters are single bytes, and the charset that it is then in.
func asciiCompatible(data []byte, media mediaType) ([]byte, charset, *Error) {
	cs, err := charsetNamed(media.charset)
	if err != nil {
		return nil, cs, err
	}
	return resolveUnicode(data, cs)
}

// decodeDocument turns data into UTF-8. Where no charset is known, an XML declaration may name one.
func decodeDocument(data []byte, cs charset) ([]byte, *Error) {
	if cs.name == "" {
		declared, err := charsetNamed(xmlCharset(data))
		if err != nil {
			return nil, err
		}
		// A declaration that is legible as ASCII cannot be right about UTF-16, though .NET often writes one.
		if declared.name != utf16Name {
			cs = declared
		}
	}
	return cs.decodeBody(data)
}
