package binder

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
)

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

func hasBody(r *http.Request) bool { return r.Body != nil && r.Body != http.NoBody }

// readAll appends the whole body, unzipped, to buffer.
func readAll(buffer *bytes.Buffer, r *http.Request, limit int64) *Error {
	if !hasBody(r) {
		return nil
	}
	body, problem := openBody(r, limit)
	if problem != nil {
		return problem
	}
	const maxReserved = 16 << 10 // a caller may declare a length and never send it
	expected := int(min(max(r.ContentLength, 0), maxReserved))
	buffer.Grow(expected + 1) // the extra byte is room for the read that finds the end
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
		return limitTo(r.Body, limit), nil
	case "gzip", "x-gzip":
		return unzip(r.Body, limit)
	}
	return nil, unsupported("the Content-Encoding %s is not supported; use gzip or none", text.Quote(coding))
}

// gzipSlack allows for gzip making incompressible data a little longer.
const gzipSlack = 64 << 10

// unzip limits the compressed bytes too, since any amount of them can inflate to nothing.
func unzip(body io.Reader, limit int64) (io.Reader, *Error) {
	zippedLimit := max(limit, limit+limit/100+gzipSlack) // the sum may overflow
	unzipped, err := gzip.NewReader(&limitedReader{reader: body, left: zippedLimit, limit: limit})
	switch {
	case errors.Is(err, io.EOF):
		return http.NoBody, nil
	case err != nil:
		return nil, readError(err, "gzip")
	}
	return limitTo(unzipped, limit), nil
}

// limitedReader fails with a 413 that names limit, once there is more to read than left.
type limitedReader struct {
	reader      io.Reader
	left, limit int64
}

func limitTo(reader io.Reader, limit int64) *limitedReader {
	return &limitedReader{reader: reader, left: limit, limit: limit}
}

func (l *limitedReader) Read(p []byte) (int, error) {
	if l.left < 0 {
		return 0, tooLarge(l.limit)
	}
	if int64(len(p)) > l.left {
		p = p[:l.left+1] // one byte more tells a body that is too long from one that just fits
	}
	n, err := l.reader.Read(p)
	l.left -= int64(n)
	if l.left < 0 {
		return n - 1, tooLarge(l.limit)
	}
	return n, err
}

// readError turns a failure to read a body into an error for the caller. framing is "gzip" or "multipart".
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
