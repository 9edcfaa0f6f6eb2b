package binder

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
)

type format uint8

const (
	formatUnknown format = iota
	formatAny            // the Content-Type is one that clients put on anything, so the body must tell
	formatForm
	formatJSON
	formatXML
	formatMultipart
)

type mediaType struct {
	name, charset, boundary string
	format                  format
}

func parseMediaType(header string) mediaType {
	switch header { // what nearly every client sends
	case "application/json":
		return mediaType{name: header, format: formatJSON}
	case "application/x-www-form-urlencoded":
		return mediaType{name: header, format: formatAny}
	}
	name, params, _ := strings.Cut(header, ";")
	name, _, _ = strings.Cut(name, ",") // some clients repeat the type
	media := mediaType{name: strings.ToLower(strings.TrimSpace(name))}
	switch name := media.name; {
	case name == "application/json", name == "text/json", strings.HasSuffix(name, "+json"):
		media.format = formatJSON
	case name == "application/x-www-form-urlencoded", name == "text/plain", name == "":
		media.format = formatAny
	case name == "application/xml", name == "text/xml", strings.HasSuffix(name, "+xml"):
		media.format = formatXML
	case name == "multipart/form-data":
		media.format = formatMultipart
	}
	for param := range strings.SplitSeq(params, ";") {
		key, value, _ := strings.Cut(param, "=")
		switch key, value = strings.TrimSpace(key), strings.Trim(value, ` "'`); {
		case strings.EqualFold(key, "charset"):
			value, _, _ = strings.Cut(value, ",")
			media.charset = strings.TrimRight(value, ` "'`)
		case strings.EqualFold(key, "boundary"):
			media.boundary = boundaryOf(header, value)
		}
	}
	return media
}

// boundaryOf prefers the strict reading, which knows about quoting, to the careless one.
func boundaryOf(header, careless string) string {
	if _, params, err := mime.ParseMediaType(header); err == nil {
		return params["boundary"]
	}
	return careless
}

// ReadBody returns a request's body as UTF-8 text: unzipped, decoded from its charset and without a byte-order mark.
// The charset comes from the mark, else the Content-Type, else an XML declaration.
// It serves protocols that must look inside a body before a plan can bind it. Its error is an [*Error].
func ReadBody(r *http.Request, maxBytes int64) ([]byte, error) {
	var buffer bytes.Buffer
	if err := readAll(&buffer, r, maxBytes); err != nil {
		return nil, err
	}
	data, cs, err := asciiCompatible(buffer.Bytes(), parseMediaType(r.Header.Get("Content-Type")))
	if err == nil {
		data, err = decodeDocument(data, cs)
	}
	if err != nil {
		return nil, err
	}
	return data, nil
}

func asciiCompatible(data []byte, media mediaType) ([]byte, charset, *Error) {
	cs, err := charsetNamed(media.charset)
	if err != nil {
		return nil, cs, err
	}
	return resolveUnicode(data, cs)
}

func hasBody(r *http.Request) bool { return r.Body != nil && r.Body != http.NoBody }

func readAll(buffer *bytes.Buffer, r *http.Request, limit int64) *Error {
	if !hasBody(r) {
		return nil
	}
	body, problem := openBody(r, limit)
	if problem != nil {
		return problem
	}
	const maxReserved = 16 << 10 // a declared length is only a claim
	buffer.Grow(int(min(max(r.ContentLength, 0), maxReserved)) + 1)
	for {
		if buffer.Available() == 0 { // ReadFrom would want far more room than a small body has
			buffer.Grow(bytes.MinRead)
		}
		room := buffer.AvailableBuffer()
		n, err := body.Read(room[:cap(room)])
		buffer.Write(room[:n])
		switch {
		case err == io.EOF: // a reader returns it bare, and a wrapped one is a body that was cut short
			return nil
		case err != nil:
			return readError(err, "gzip")
		}
	}
}

// openBody returns the body, unzipped, as a reader that fails past the limit.
func openBody(r *http.Request, limit int64) (io.Reader, *Error) {
	var coding string
	if codings := r.Header["Content-Encoding"]; len(codings) > 0 {
		coding = strings.ToLower(strings.TrimSpace(strings.Join(codings, ",")))
	}
	switch coding {
	case "", "identity", "utf-8", "utf8": // the last two are a common mistake, and mean no compression
		if r.ContentLength > limit {
			return nil, tooLarge(limit)
		}
		return &limitedReader{r.Body, limit, limit}, nil
	case "gzip", "x-gzip":
		return unzip(r.Body, limit)
	}
	return nil, unsupported("the Content-Encoding %s is not supported; use gzip or none", text.Quote(coding))
}

// gzipSlack allows for gzip making incompressible data a little longer.
const gzipSlack = 64 << 10

// unzip limits the compressed bytes too, since any amount of them can inflate to nothing.
func unzip(body io.Reader, limit int64) (io.Reader, *Error) {
	unzipped, err := gzip.NewReader(&limitedReader{body, max(limit, limit+limit/100+gzipSlack), limit})
	switch {
	case errors.Is(err, io.EOF):
		return http.NoBody, nil
	case err != nil:
		return nil, readError(err, "gzip")
	}
	return &limitedReader{unzipped, limit, limit}, nil
}

type limitedReader struct {
	reader      io.Reader
	left, limit int64
}

func (l *limitedReader) Read(p []byte) (int, error) {
	if l.left < 0 {
		return 0, tooLarge(l.limit)
	}
	if int64(len(p)) > l.left {
		p = p[:l.left+1]
	}
	n, err := l.reader.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return n - 1, tooLarge(l.limit)
	}
	return n, err
}

// readError words a failure to read a body whose framing is gzip or multipart.
func readError(err error, framing string) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	if outer, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge(outer.Limit)
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &Error{Status: http.StatusRequestTimeout, Detail: "the body did not arrive in time"}
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return badRequest("the body ends too soon")
	case errors.Is(err, gzip.ErrHeader), errors.Is(err, gzip.ErrChecksum):
		framing = "gzip"
	}
	return badRequest("the body could not be read, or is not valid %s", framing)
}

// document is a body that has been read, and whose format is known. JSON and XML are UTF-8 by now.
type document struct {
	data    []byte
	format  format
	charset charset
}

// readBody adds a multipart body to list. Any other it returns; an empty one has the format formatUnknown.
func (s *state) readBody(list *entries, r *http.Request) (document, error) {
	if r.MultipartForm != nil && len(r.MultipartForm.Value)+len(r.MultipartForm.File) > 0 {
		s.readParsedForm(list, r.MultipartForm)
		if !hasBody(r) {
			return document{}, nil
		}
		return document{}, readEpilogue(&limitedReader{r.Body, s.limits.MultipartBytes, s.limits.MultipartBytes})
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
		if key = strings.TrimLeft(key, jsonSpace); key != "" && sniff(key[0]) != formatForm {
			return document{}, badRequest("the body is labelled as a form, but is not one; send its own Content-Type")
		}
	}
	cs, err := charsetNamed(media.charset)
	if err != nil {
		return document{}, err
	}
	return document{data: []byte(form.Encode()), format: formatForm, charset: cs}, nil
}

func firstValue(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}

// readStream serves the bodies that are not held in memory whole.
func (s *state) readStream(list *entries, r *http.Request, media mediaType) error {
	body, problem := openBody(r, s.limits.MultipartBytes)
	if problem != nil {
		return problem
	}
	buffered := bufio.NewReader(body)
	if _, err := buffered.Peek(1); errors.Is(err, io.EOF) {
		return nil
	} else if errors.Is(err, os.ErrDeadlineExceeded) {
		return readError(err, "multipart")
	}
	if media.format != formatMultipart {
		return unsupported("the Content-Type %s is not supported; send JSON, XML, a form or multipart/form-data",
			text.Quote(media.name))
	}
	if err := s.readMultipart(list, buffered, media); err != nil {
		return err
	}
	return readEpilogue(buffered)
}

// readEpilogue reads what follows a multipart body's last boundary, if only the last chunk. Until a body is at its
// end, net/http does not notice that the caller has left.
func readEpilogue(body io.Reader) error {
	_, err := io.Copy(io.Discard, body)
	if err != nil && !errors.Is(err, http.ErrBodyReadAfterClose) {
		return readError(err, "multipart")
	}
	return nil
}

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

func sniff(opening byte) format {
	switch opening {
	case '{', '[':
		return formatJSON
	case '<':
		return formatXML
	}
	return formatForm
}
