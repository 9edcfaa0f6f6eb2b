package handler

import (
	"bytes"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/structrpc/structrpc/handler/internal/accept"
)

// maxPooledBytes keeps one huge reply from holding its memory in the pool.
const maxPooledBytes = 1 << 20

// The places in reply.headerValues.
const (
	typeSlot = iota
	lengthSlot
	varySlot
	sniffSlot
	cacheSlot
	numSlots
)

// The values of the headers that every reply has.
const (
	noStore      = "no-store"
	noSniff      = "nosniff"
	varyByAccept = "Accept, Accept-Encoding"
)

type bufferPool struct{ pool sync.Pool }

func (p *bufferPool) get() *bytes.Buffer {
	if buffer, ok := p.pool.Get().(*bytes.Buffer); ok {
		return buffer
	}
	return new(bytes.Buffer)
}

func (p *bufferPool) put(buffer *bytes.Buffer) {
	if buffer.Cap() <= maxPooledBytes {
		buffer.Reset()
		p.pool.Put(buffer)
	}
}

// setHeader is Header.Set without the allocation of a slice. The name must be in canonical form. The slice's capacity is
// one, so that an append to it cannot overwrite the next slot.
func (c *Call) setHeader(name string, slot int, value string) {
	c.headerValues[slot] = value
	c.header[name] = c.headerValues[slot : slot+1 : slot+1]
}

func (c *Call) setSafeHeaders() {
	if c.header["Cache-Control"] == nil {
		c.setHeader("Cache-Control", cacheSlot, noStore)
	}
	c.setHeader("X-Content-Type-Options", sniffSlot, noSniff)
}

func (c *Call) addVary(names string) {
	if earlier := c.header["Vary"]; earlier != nil {
		c.header["Vary"] = append(slices.Clip(earlier), names)
	} else {
		c.setHeader("Vary", varySlot, names)
	}
}

// varyByBoundHeaders keeps a cache from giving the reply to a caller whose headers would bind other arguments.
// It does so whatever the Cache-Control, which middleware or a proxy may yet change.
func (c *Call) varyByBoundHeaders() {
	for _, name := range c.endpoint.boundHeaders {
		if !accept.Lists(c.header["Vary"], name) {
			c.addVary(name)
		}
	}
}

// prepareUnbuffered completes the header of a reply that begins while the user's code is still running: a stream, or one
// that the method writes itself.
func (c *Call) prepareUnbuffered() {
	c.varyByBoundHeaders()
	c.keepBodyReadable()
}

// statusToSend is Status, except that a method's redirect is plain success for another protocol. Such a protocol has no
// redirects, and would take it for a refusal, like a guard's redirect to a sign-in page.
func (c *Call) statusToSend() int {
	status := c.Status()
	isRedirect := status >= http.StatusMultipleChoices && status < http.StatusBadRequest
	if isRedirect && c.hasRun && c.Protocol() != "" {
		return http.StatusOK
	}
	return status
}

// send writes the reply of a call that has succeeded.
func (c *Call) send() {
	if c.exchange != nil && c.deliverResult() {
		return
	}
	if c.isPlainReply() {
		c.sendPlain()
		return
	}
	c.setSafeHeaders()
	c.varyByBoundHeaders()
	status := c.statusToSend()
	addChallenge(c.header, status)
	isEmpty := status == http.StatusNoContent || status == http.StatusResetContent
	switch {
	case c.file() != nil && !isEmpty && status != http.StatusNotModified:
		c.sendFile(c.file())
	case c.hasBody && !isEmpty:
		c.sendBody(status)
	default:
		delete(c.header, "Content-Type")
		c.writer.WriteHeader(status)
	}
}

// isPlainReply reports whether the reply is a 200 with a short body, and no header but its type. Most are.
func (c *Call) isPlainReply() bool {
	if c.status != 0 || c.extras != nil {
		return false
	}
	if !c.hasBody || len(c.body) >= accept.MinGzipBytes || c.isCompressedOutside {
		return false
	}
	return c.endpoint.boundHeaders == nil && len(c.header) == 1 && c.header["Content-Type"] != nil
}

// sendPlain is the fast path of send. It sets the same headers, without first looking whether someone else has.
func (c *Call) sendPlain() {
	c.setHeader("Cache-Control", cacheSlot, noStore)
	c.setHeader("X-Content-Type-Options", sniffSlot, noSniff)
	c.setHeader("Vary", varySlot, varyByAccept)
	c.setHeader("Content-Length", lengthSlot, strconv.Itoa(len(c.body)))
	c.writeBody(http.StatusOK, c.body)
}

func (c *Call) writeBody(status int, body []byte) {
	c.writer.WriteHeader(status)
	if c.request.Method != http.MethodHead {
		_, _ = c.writer.Write(body) // a caller who has left cannot be told
	}
}

// sendBody sends the encoded result, compressed if that is wanted. A 304 has no body, but gets the ETag and Vary that the
// full reply would have had.
func (c *Call) sendBody(status int) {
	c.addVary(varyByAccept)
	body := c.body
	useGzip := len(body) >= accept.MinGzipBytes && c.header["Content-Encoding"] == nil && WantsGzip(c.request)
	if useGzip {
		weakenETag(c.header)
	}
	if status == http.StatusNotModified {
		delete(c.header, "Content-Type")
		c.writer.WriteHeader(status)
		return
	}
	if useGzip {
		zipped := c.endpoint.compress(body)
		defer c.endpoint.buffers.put(zipped)
		body = zipped.Bytes()
		c.header.Set("Content-Encoding", "gzip")
	}
	if c.header["Content-Type"] == nil {
		c.setHeader("Content-Type", typeSlot, c.MediaType())
	}
	if !c.isCompressedOutside {
		c.setHeader("Content-Length", lengthSlot, strconv.Itoa(len(body)))
	}
	c.writeBody(status, body)
}

// WantsGzip reports whether r's Accept-Encoding allows gzip, and ranks it no lower than an uncompressed reply.
func WantsGzip(r *http.Request) bool { return accept.Gzip(r.Header["Accept-Encoding"]) }

// weakenETag keeps a strong tag from standing for two different byte sequences.
func weakenETag(h http.Header) {
	if tag := h.Get("Etag"); strings.HasPrefix(tag, `"`) {
		h.Set("Etag", "W/"+tag)
	}
}

// compress returns a pooled buffer, which the caller must put back.
func (e *endpoint) compress(body []byte) *bytes.Buffer {
	zipped := e.buffers.get()
	compressor, ok := e.compressors.Get().(*gzip.Writer)
	if !ok {
		compressor = gzip.NewWriter(zipped)
	}
	defer e.compressors.Put(compressor)
	compressor.Reset(zipped)
	_, _ = compressor.Write(body) // writing to memory cannot fail
	_ = compressor.Close()
	return zipped
}
