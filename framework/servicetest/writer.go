package servicetest

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
)

// pipeWriter is an http.ResponseWriter whose reply can be read while it is written. A write waits for its reader.
type pipeWriter struct {
	request *http.Request
	header  http.Header
	// response is set once there is a status, and sent says that the caller has it.
	response *http.Response
	sent     bool
	written  int64

	reader *io.PipeReader
	writer *io.PipeWriter
	// cancel ends the handler's context.
	cancel func()
	// ready gets nil when the response is ready, or the error that came before that. Only the first counts.
	ready chan error
}

func newPipeWriter(request *http.Request, cancel func()) *pipeWriter {
	reader, writer := io.Pipe()
	return &pipeWriter{
		request: request,
		header:  http.Header{},
		reader:  reader,
		writer:  writer,
		cancel:  cancel,
		ready:   make(chan error, 1),
	}
}

func (w *pipeWriter) Header() http.Header { return w.header }

func (w *pipeWriter) WriteHeader(status int) {
	if w.response != nil || status < http.StatusOK {
		return
	}
	length, err := strconv.ParseInt(w.header.Get("Content-Length"), 10, 64)
	if err != nil {
		length = -1
	}
	w.response = &http.Response{
		Status:        fmt.Sprintf("%d %s", status, http.StatusText(status)),
		StatusCode:    status,
		Proto:         "HTTP/1.1",
		ProtoMajor:    1,
		ProtoMinor:    1,
		Header:        w.header.Clone(),
		ContentLength: length,
		Body:          pipeBody{w},
		Request:       w.request,
	}
}

// Write follows the rules of net/http's server, including its guess at a missing Content-Type.
func (w *pipeWriter) Write(p []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	switch length := w.response.ContentLength; {
	case len(p) == 0, w.request.Method == http.MethodHead:
		return len(p), nil
	case !w.hasBody():
		return 0, http.ErrBodyNotAllowed
	case length >= 0 && w.written+int64(len(p)) > length:
		return 0, http.ErrContentLength
	}
	if !w.sent && w.response.Header["Content-Type"] == nil && w.response.Header["Content-Encoding"] == nil {
		w.response.Header.Set("Content-Type", http.DetectContentType(p))
	}
	w.Flush()
	w.written += int64(len(p))
	return w.writer.Write(p)
}

func (w *pipeWriter) hasBody() bool {
	status := w.response.StatusCode
	return w.request.Method != http.MethodHead && status != http.StatusNoContent && status != http.StatusNotModified
}

func (w *pipeWriter) Flush() {
	w.WriteHeader(http.StatusOK)
	if !w.sent {
		w.sent = true
		w.signal(nil)
	}
}

func (w *pipeWriter) signal(err error) {
	select {
	case w.ready <- err:
	default:
	}
}

// await returns the response once it is ready.
func (w *pipeWriter) await() (*http.Response, error) {
	if err := <-w.ready; err != nil {
		return nil, err
	}
	return w.response, nil
}

// finish ends the reply once the handler has returned. With an error, or with a body shorter than its Content-Length,
// the caller sees a broken connection.
func (w *pipeWriter) finish(err error) {
	if err == nil {
		w.Flush()
		if w.hasBody() && w.written < w.response.ContentLength {
			err = io.ErrUnexpectedEOF
		}
	}
	w.disconnect(err)
}

// disconnect gives the caller err, or the end of the body if err is nil. The handler's writes then fail, and its context ends.
// Any goroutine may call it, and the first call counts.
func (w *pipeWriter) disconnect(err error) {
	w.signal(err)
	w.writer.CloseWithError(err)
	w.cancel()
}

type pipeBody struct{ w *pipeWriter }

func (b pipeBody) Read(p []byte) (int, error) { return b.w.reader.Read(p) }

func (b pipeBody) Close() error {
	b.w.disconnect(http.ErrBodyReadAfterClose)
	return nil
}
