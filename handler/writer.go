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
	// isRecoded says that middleware has set Content-Encoding ahead of the reply, and so compresses what is written.
	isRecoded bool
	// beforeStart, if set, completes the header of a reply that a method writes itself.
	beforeStart func()
}

// start notes that the reply is about to begin with the given status. Zero is net/http's default.
func (o *output) start(status int) {
	if o.beforeStart != nil {
		o.beforeStart()
	}
	addChallenge(o.writer.Header(), status)
	o.started, o.status = true, status
}

// abort breaks the connection, so that half a reply cannot pass for a whole one.
func (o *output) abort(r *http.Request) {
	if r.Context().Value(http.ServerContextKey) != nil {
		_ = http.NewResponseController(o.writer).Flush() // the connection is about to go either way
		panic(http.ErrAbortHandler)
	}
}

// watchedWriter is the ResponseWriter that users' code gets. It notes whether that code has begun the reply.
type watchedWriter struct{ *output }

func (w watchedWriter) Header() http.Header { return w.writer.Header() }

func (w watchedWriter) WriteHeader(status int) {
	isFinal := status >= http.StatusOK || status == http.StatusSwitchingProtocols
	if isFinal && !w.started {
		w.start(status)
	}
	w.writer.WriteHeader(status)
}

func (w watchedWriter) begin() {
	switch {
	case w.started:
	case w.status != 0:
		w.WriteHeader(w.status)
	default:
		w.start(0)
	}
}

func (w watchedWriter) Write(p []byte) (int, error) {
	w.begin()
	return w.writer.Write(p)
}

func (w watchedWriter) Flush() { _ = w.FlushError() } // http.Flusher has no way to report it

func (w watchedWriter) FlushError() error {
	w.begin()
	return http.NewResponseController(w.writer).Flush()
}

func (w watchedWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffered, err := http.NewResponseController(w.writer).Hijack()
	w.started = w.started || err == nil
	return conn, buffered, err
}

func (w watchedWriter) Unwrap() http.ResponseWriter { return w.writer }
