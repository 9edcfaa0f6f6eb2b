package handler

import (
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
)

// requestFor returns the *http.Request that a method gets: one with the call's current context, and, if the method is to
// read the body itself, with the body limit applied.
func (e *endpoint) requestFor(c *Call) *http.Request {
	r := c.request.WithContext(c.ctx)
	if !e.readsBody || r.Body == nil {
		return r
	}
	limit := e.method.Limits().BodyBytes
	if strings.HasPrefix(strings.ToLower(r.Header.Get("Content-Type")), "multipart/form-data") {
		limit = e.method.Limits().MultipartBytes
		c.Defer(func() { c.removeUploads(r) })
	}
	body := &limitedBody{ReadCloser: http.MaxBytesReader(c.writer, r.Body, limit)}
	r.Body = body
	c.ensureExtras().body = body
	return r
}

// limitedBody gives a code to the errors of the size limit and the read timeout, so that a method which just returns one
// answers 413 or 408.
type limitedBody struct {
	io.ReadCloser
	hasEnded atomic.Bool
}

func (b *limitedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err != nil {
		b.hasEnded.Store(true)
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return n, &codedError{code: TooLarge, detail: "the body is too large", cause: tooLarge}
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		const status = http.StatusRequestTimeout
		return n, &codedError{code: CodeFor(status), status: status, detail: "the body did not arrive in time", cause: err}
	}
	return n, err
}

// keepBodyReadable lets a method go on reading the request's body after its reply has begun. Left alone, net/http
// discards up to 256 KiB of an HTTP/1 body at that moment.
func (c *Call) keepBodyReadable() {
	if c.extras == nil || c.extras.body == nil {
		return // the binder has read it
	}
	if c.extras.body.hasEnded.Load() || c.request.ContentLength == 0 {
		return
	}
	if c.request.Header["Expect"] != nil {
		// An empty read sends "100 Continue", for which it would be too late afterwards.
		_, _ = c.request.Body.Read(nil) // the method's own read meets any error again
	}
	if c.request.ProtoMajor == 1 {
		// net/http discards nothing on a connection that it is going to close, which helps where a wrapper hides
		// EnableFullDuplex. Nor can it safely reuse a full-duplex connection whose body was left unread.
		c.header.Set("Connection", "close")
		_ = http.NewResponseController(c.writer).EnableFullDuplex()
	}
}
