package handler

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
)

// reply is what a call will answer.
//
// A result passes through two states. SetResult stores the Go value and sets needsEncoding. When the current step returns,
// encodeResult turns that into body and sets hasBody. A file is never encoded: it is kept in callExtras until it is sent.
type reply struct {
	output
	header http.Header
	result any
	// format is the one that the caller asked for. It is nil until a result has been encoded.
	format *Format
	body   []byte
	// buffer is the pooled buffer that holds body. It is set to nil once a module has seen body, and may have kept it, so
	// that the buffer never goes back to the pool.
	buffer *bytes.Buffer
	// headerValues backs the headers that every reply has, so that they cost no allocation. See setHeader.
	headerValues [numSlots]string

	hasBody, needsEncoding bool
	// isInFormat says that body was written by format, and neither by a module nor by the fallback to JSON.
	isInFormat bool

	// The last two say how far the call has got. They are here, and not in Call, to share a word with the flags above.

	isBound bool
	// hasRun says that the method ran, or that a module after the Bind stage answered with a stored reply.
	hasRun bool
}

// Header returns the reply's headers.
func (c *Call) Header() http.Header { return c.header }

// Status returns the status that the reply will have if the call succeeds. In a function given to [Call.Defer] it is
// the status that was sent, whatever the outcome.
func (c *Call) Status() int {
	switch {
	case c.status != 0:
		return c.status
	case c.started || c.hasResult():
		return http.StatusOK
	}
	return http.StatusNoContent
}

func (c *Call) hasResult() bool { return c.hasBody || c.needsEncoding || c.file() != nil }

// SetStatus chooses the status of a successful reply, such as 201. With 204, 205 or 304 no body is sent.
// It panics if the status is not from 200 to 599.
func (c *Call) SetStatus(status int) {
	if status < http.StatusOK || status > maxStatus {
		panic(fmt.Sprintf("handler: SetStatus(%d): not a final HTTP status", status))
	}
	c.status = status
}

// Result returns what the method returned or a module set, or nil.
func (c *Call) Result() any { return c.result }

// SetResult replaces the result. It is encoded when the module that set it returns, or asks for the Body.
func (c *Call) SetResult(result any) {
	file := fileIn(result)
	if file != nil {
		if replaced := c.takeFile(); replaced != nil && !replaced.sharesContent(file) {
			c.Defer(func() { c.closeFile(replaced) }) // the new file may read from the old
		}
	}
	c.dropResult()
	c.result = result
	if file != nil {
		c.ensureExtras().file = file
	} else {
		c.needsEncoding = true
	}
}

// Body returns the encoded result before any compression, or nil if there is none or it is a file or a stream.
// The caller may keep it but not change it.
func (c *Call) Body() []byte {
	if c.encodeResult() != nil { // it fails again, and is reported, when the module returns
		return nil
	}
	c.buffer = nil // the caller may keep the bytes
	return c.body
}

// SetBody replaces the encoded result. It is sent as the call's MediaType unless Header has a Content-Type.
// A nil body means no result.
func (c *Call) SetBody(body []byte) {
	result := c.result
	if fileIn(result) != nil {
		result = nil
	}
	c.dropResult()
	c.result = result
	c.body = body
	c.hasBody = body != nil
	c.hasRun = c.isBound
}

// MediaType returns the Content-Type of the format that the caller has asked for.
func (c *Call) MediaType() string { return c.replyFormat().MediaType }

func (c *Call) replyFormat() *Format {
	if c.format != nil {
		return c.format
	}
	if forced := ArrivalFrom(c.request.Context()).Format; forced != nil {
		return forced
	}
	return c.endpoint.negotiate(c.request.Header["Accept"])
}

// encodeResult turns the result into the body, unless that has been done.
func (c *Call) encodeResult() error {
	if !c.needsEncoding {
		return nil
	}
	buffer := c.endpoint.buffers.get()
	standard := &c.endpoint.formats[0]
	c.format = c.replyFormat()
	mediaType := c.format.MediaType
	err := c.format.Encode(buffer, c.result)
	if err != nil && c.format != standard && errors.Is(err, errors.ErrUnsupported) {
		buffer.Reset()
		mediaType = standard.MediaType
		err = standard.Encode(buffer, c.result)
	}
	if err != nil {
		// Not wrapped: whatever code a marshaler's error has, the fault is the server's.
		return errors.New("encode the result: " + err.Error())
	}
	c.buffer = buffer
	c.body = buffer.Bytes()
	c.hasBody = true
	c.needsEncoding = false
	c.isInFormat = mediaType == c.format.MediaType

	// A method may name its own kind of JSON, such as application/geo+json.
	hasOwnType := c.format == standard && c.header["Content-Type"] != nil
	// An exchange takes the body without a type, so only a module could see the header.
	isTypeUnused := !c.endpoint.hasHooks && c.isDirect() && c.isInFormat
	if !hasOwnType && !isTypeUnused {
		c.setHeader("Content-Type", typeSlot, mediaType)
	}
	return nil
}

// dropResult forgets the result in all its forms, and releases its buffer or its file.
func (c *Call) dropResult() {
	if c.buffer != nil {
		c.endpoint.buffers.put(c.buffer)
	}
	c.result = nil
	c.body = nil
	c.buffer = nil
	c.hasBody = false
	c.needsEncoding = false
	c.isInFormat = false
	if file := c.takeFile(); file != nil {
		c.closeFile(file)
	}
}

// undoReply forgets what a failed step chose, since a module may yet retry it or answer in its place.
func (c *Call) undoReply(earlierStatus int) {
	c.dropResult()
	if !c.started {
		c.status = earlierStatus
	}
}

// takeFile removes the file result and returns it, or nil. The caller must close it.
func (c *Call) takeFile() *File {
	file := c.file()
	if file != nil {
		c.extras.file = nil
	}
	return file
}

func (c *Call) closeFile(file *File) {
	if closer, ok := file.Content.(io.Closer); ok && !isNil(closer) {
		if err := closer.Close(); err != nil {
			c.Logger().Warn("a file's content could not be closed", "error", err)
		}
	}
}
