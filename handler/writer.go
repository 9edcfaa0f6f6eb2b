package handler

import (
	"bufio"
	"net"
	"net/http"
)

// output is a ResponseWriter and how far its reply has got.
type output struct {
	writer http.ResponseWriter
	status int
	// started says that the reply is on its way, so that nothing can take its place.
	started bool
	// isCompressedOutside says that middleware has set Content-Encoding ahead of the reply, and so compresses what is written.
	isCompressedOutside bool
	// beforeStart, if set, completes the header of a reply that a method writes itself.
	beforeStart func()
}

// start notes that the reply is about to begin with the given status. Zero is net/http's default.
func (o *output) start(status int) {
	if o.beforeStart != nil {
		o.beforeStart()
	}
	addChallenge(o.writer.Header(), status)
	o.started = true
	o.status = status
}

// abort breaks the connection, so that half a reply cannot pass for a whole one. It does so by the panic that
// net/http expects, and so does nothing unless an http.Server is there to recover it.
func (o *output) abort(r *http.Request) {
	if r.Context().Value(http.ServerContextKey) != nil {
		_ = http.NewResponseController(o.writer).Flush() // the connection is about to go either way
		panic(http.ErrAbortHandler)
	}
}

// trackingWriter is the ResponseWriter that the user's code gets. It records whether that code has begun the reply.
type trackingWriter struct{ *output }

func (w trackingWriter) Header() http.Header { return w.writer.Header() }

func (w trackingWriter) WriteHeader(status int) {
	isFinal := status >= http.StatusOK || status == http.StatusSwitchingProtocols
	if isFinal && !w.started {
		w.start(status)
	}
	w.writer.WriteHeader(status)
}

// begin starts the reply before a write or a flush, with the status that SetStatus chose, if any.
func (w trackingWriter) begin() {
	switch {
	case w.started:
	case w.status != 0:
		w.WriteHeader(w.status)
	default:
		w.start(0)
	}
}

func (w trackingWriter) Write(p []byte) (int, error) {
	w.begin()
	return w.writer.Write(p)
}

func (w trackingWriter) Flush() { _ = w.FlushError() } // http.Flusher has no way to report it

func (w trackingWriter) FlushError() error {
	w.begin()
	return http.NewResponseController(w.writer).Flush()
}

func (w trackingWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffered, err := http.NewResponseController(w.writer).Hijack()
	if err == nil {
		w.started = true
	}
	return conn, buffered, err
}

func (w trackingWriter) Unwrap() http.ResponseWriter { return w.writer }
