package asmx

import (
	"bytes"
	"io"
	"math"
	"mime"
	"net/http"
	"regexp"
	"strings"
)

// formBody is the body of a form with its %uXXXX escapes rewritten.
//
// [formRewriter] does the same, but only when the binder runs. A method's middleware may call ParseForm before that, which
// consumes the body and drops each pair with such an escape. With a formBody, both middleware and method get the value.
//
// It reads nothing until it is read itself, so the guards still come first. The request keeps its ContentLength, which a
// rewritten body does not exceed.
type formBody struct {
	request *http.Request
	// limited is the request's body, up to one byte beyond the limit.
	limited io.LimitedReader

	isLoaded bool
	// start is what load has read, perhaps rewritten, and err is the error that stopped it.
	start bytes.Buffer
	err   error
}

// withFormBody returns r with a [formBody], if r has a form that middleware could parse.
func withFormBody(r *http.Request, maxBytes int64) *http.Request {
	isForm := mediaTypeOf(r) == "application/x-www-form-urlencoded" && r.Header["Content-Encoding"] == nil
	if !isForm || r.Body == nil || r.Body == http.NoBody {
		return r
	}
	oneTooMany := min(maxBytes, math.MaxInt64-1) + 1
	changed := *r
	changed.Body = &formBody{request: r, limited: io.LimitedReader{R: r.Body, N: oneTooMany}}
	return &changed
}

func (b *formBody) Read(p []byte) (int, error) {
	if !b.isLoaded {
		b.isLoaded = true
		b.err = b.load()
	}
	switch {
	case b.start.Len() > 0:
		return b.start.Read(p)
	case b.err != nil:
		return 0, b.err
	}
	return b.request.Body.Read(p)
}

func (b *formBody) Close() error { return b.request.Body.Close() }

// load reads the body up to the limit, and returns io.EOF if that was all of it. A longer body is passed on unchanged, so
// that the binder refuses it by the size that it was sent with.
func (b *formBody) load() error {
	_, err := b.start.ReadFrom(&b.limited)
	isTooLong := b.limited.N == 0
	if err != nil || isTooLong {
		return err
	}
	sent := b.start.Bytes()
	if bytes.Contains(sent, []byte("%u")) && startOfForm.Match(sent) && isUTF8(b.request) {
		rewritten := rewriteUnicodeEscapes(string(sent))
		b.start.Reset()
		b.start.WriteString(rewritten)
	}
	return io.EOF
}

// startOfForm tells a form from JSON or XML, which some clients send under a form's Content-Type. In those, %u is plain text.
var startOfForm = regexp.MustCompile(`^[\w%&]`)

// isUTF8 reports whether the Content-Type names UTF-8, or no charset.
func isUTF8(r *http.Request) bool {
	_, params, err := mime.ParseMediaType(r.Header.Get("Content-Type"))
	charset := params["charset"]
	return err == nil && (charset == "" || strings.EqualFold(charset, "utf-8"))
}
