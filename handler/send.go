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

const maxPooledBytes = 1 << 20

// The places in reply.values.
const (
	typeSlot = iota
	lengthSlot
	varySlot
	sniffSlot
	cacheSlot
)

// The values of the headers that every reply has.
const (
	noStore    = "no-store"
	noSniff    = "nosniff"
	negotiated = "Accept, Accept-Encoding"
)

// replier holds what one method's replies share.
type replier struct {
	// formats begins with the one for callers who state no preference.
	formats     []Format
	buffers     bufferPool
	compressors sync.Pool
}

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

// setHeader takes a name in canonical form.
func (c *Call) setHeader(name string, slot int, value string) {
	c.values[slot] = value
	c.header[name] = c.values[slot : slot+1 : slot+1]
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

// prepareLateReply completes the header of a reply whose body users' code has yet to produce.
func (c *Call) prepareLateReply() {
	c.varyByBoundHeaders()
	c.keepBodyReadable()
}

// statusToSend turns a redirect after the work into plain success for another protocol, which has no redirects and
// would take it for a guard's refusal.
func (c *Call) statusToSend() int {
	status := c.Status()
	if status >= http.StatusMultipleChoices && status < http.StatusBadRequest && c.hasRun && c.Protocol() != "" {
		return http.StatusOK
	}
	return status
}

func (c *Call) send() {
	if c.exchange != nil && c.handOver() {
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
	switch isEmpty := status == http.StatusNoContent || status == http.StatusResetContent; {
	case c.rare != nil && c.rare.file != nil && !isEmpty && status != http.StatusNotModified:
		c.sendFile(c.rare.file)
	case c.hasBody && !isEmpty:
		c.sendBody(status)
	default:
		delete(c.header, "Content-Type")
		c.writer.WriteHeader(status)
	}
}

// isPlainReply reports whether the reply is a 200 with a short body, and no header but its type. Most are, and
// sendPlain spares them every search for a header that someone else has set.
func (c *Call) isPlainReply() bool {
	return c.status == 0 && c.hasBody && len(c.body) < accept.MinGzipBytes && c.rare == nil && !c.isRecoded &&
		c.endpoint.boundHeaders == nil && len(c.header) == 1 && c.header["Content-Type"] != nil
}

func (c *Call) sendPlain() {
	c.setHeader("Cache-Control", cacheSlot, noStore)
	c.setHeader("X-Content-Type-Options", sniffSlot, noSniff)
	c.setHeader("Vary", varySlot, negotiated)
	c.setHeader("Content-Length", lengthSlot, strconv.Itoa(len(c.body)))
	c.writeBody(http.StatusOK, c.body)
}

func (c *Call) writeBody(status int, body []byte) {
	c.writer.WriteHeader(status)
	if c.request.Method != http.MethodHead {
		_, _ = c.writer.Write(body) // a caller who has left cannot be told
	}
}

// sendBody gives a 304 the validators and Vary that the full reply would have had.
func (c *Call) sendBody(status int) {
	c.addVary(negotiated)
	body := c.body
	zips := len(body) >= accept.MinGzipBytes && c.header["Content-Encoding"] == nil && WantsGzip(c.request)
	if zips {
		weakenETag(c.header)
	}
	if status == http.StatusNotModified {
		delete(c.header, "Content-Type")
		c.writer.WriteHeader(status)
		return
	}
	if zips {
		zipped := c.endpoint.compress(body)
		defer c.endpoint.buffers.put(zipped)
		body = zipped.Bytes()
		c.header.Set("Content-Encoding", "gzip")
	}
	if c.header["Content-Type"] == nil {
		c.setHeader("Content-Type", typeSlot, c.MediaType())
	}
	if !c.isRecoded {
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

func (r *replier) compress(body []byte) *bytes.Buffer {
	zipped := r.buffers.get()
	compressor, ok := r.compressors.Get().(*gzip.Writer)
	if !ok {
		compressor = gzip.NewWriter(zipped)
	}
	defer r.compressors.Put(compressor)
	compressor.Reset(zipped)
	_, _ = compressor.Write(body) // writing to memory cannot fail
	_ = compressor.Close()
	return zipped
}
