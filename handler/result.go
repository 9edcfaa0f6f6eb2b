package handler

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
)

// reply is what a call will answer.
type reply struct {
	output
	header http.Header
	result any
	format *Format
	// body is the encoded result. While buffer is set, body lies in it and nobody else has seen it.
	body   []byte
	buffer *bytes.Buffer
	// values backs the headers that every reply has, so that they cost no allocation.
	values [5]string

	hasBody, needsEncoding bool
	// isInFormat says that the body was written by the format that the caller asked for, and not by a module.
	isInFormat bool
	// isBound and hasRun say how far the call has got, and stand here to share a word with the flags above. hasRun
	// says that the method ran, or that a module past the guards answered with its stored reply.
	isBound, hasRun bool
}

// Header returns the reply's headers.
func (c *Call) Header() http.Header { return c.header }

// Status returns the status that the reply will have if the call succeeds. In a function given to [Call.Defer] it is
// the status that was sent, whatever the outcome.
func (c *Call) Status() int {
	switch {
	case c.status != 0:
		return c.status
	case c.hasBody || c.needsEncoding || c.started || c.rare != nil && c.rare.file != nil:
		return http.StatusOK
	}
	return http.StatusNoContent
}

// SetStatus chooses the status of a successful reply, such as 201. With 204 or 304 no body is sent.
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
	if c.result = result; file != nil {
		c.extras().file = file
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
	c.buffer = nil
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
	c.result, c.body, c.hasBody = result, body, body != nil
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

func (c *Call) encodeResult() error {
	if !c.needsEncoding {
		return nil
	}
	buffer, standard := c.endpoint.buffers.get(), &c.endpoint.formats[0]
	c.format = c.replyFormat()
	mediaType, err := c.format.MediaType, c.format.Encode(buffer, c.result)
	if err != nil && c.format != standard && errors.Is(err, errors.ErrUnsupported) {
		buffer.Reset()
		mediaType, err = standard.MediaType, standard.Encode(buffer, c.result)
	}
	if err != nil {
		// Not wrapped: whatever code a marshaler's error has, the fault is the server's.
		return errors.New("encode the result: " + err.Error())
	}
	// A method may name its own kind of JSON. An exchange needs no type, unless a module is there to see it.
	if (c.format != standard || c.header["Content-Type"] == nil) && (c.endpoint.hasHooks || !c.isUnwatched() || mediaType != c.format.MediaType) {
		c.setHeader("Content-Type", typeSlot, mediaType)
	}
	c.buffer, c.body, c.hasBody, c.needsEncoding = buffer, buffer.Bytes(), true, false
	c.isInFormat = mediaType == c.format.MediaType
	return nil
}

func (c *Call) dropResult() {
	if c.buffer != nil {
		c.endpoint.buffers.put(c.buffer)
	}
	c.result, c.body, c.buffer, c.hasBody, c.needsEncoding = nil, nil, nil, false, false
	c.isInFormat = false
	if file := c.takeFile(); file != nil {
		c.closeFile(file)
	}
}

// undoReply forgets what a failed step chose, since a module may yet retry it or answer in its place.
func (c *Call) undoReply(earlierStatus int) {
	if c.dropResult(); !c.started {
		c.status = earlierStatus
	}
}

// takeFile hands over the file result, if there is one, and with it the duty to close it.
func (c *Call) takeFile() (file *File) {
	if c.rare != nil {
		file, c.rare.file = c.rare.file, nil
	}
	return file
}

func (c *Call) closeFile(file *File) {
	if closer, ok := file.Content.(io.Closer); ok && !isNilPointer(closer) {
		if err := closer.Close(); err != nil {
			c.Logger().Warn("a file's content could not be closed", "error", err)
		}
	}
}
