package framework

import (
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/felixge/httpsnoop"
)

// This file implements Timeouts.Write, which cuts off a caller who stops reading. http.Server's WriteTimeout cannot do that:
// it is one deadline for the whole reply, so it would also cut off a slow method or a long stream. Here a reply is written in
// chunks, and each chunk gets a new deadline.
//
// For HTTP/1 over plain TCP the connection itself does that (timeoutConn), which costs a request nothing. Otherwise each
// request's ResponseWriter does (replyTimeout): net/http must recognise a TLS connection by its type, so that cannot be
// wrapped, and an HTTP/2 caller can stall one stream while it goes on reading the connection.

// chunkBytes is how much a caller must read within each write timeout.
const chunkBytes = 64 << 10

// rollingDeadline is a write deadline that moves on with each chunk.
type rollingDeadline struct {
	timeout time.Duration
	// set sets the deadline of the connection or the HTTP/2 stream.
	set func(time.Time) error
	// explicit is a deadline that the program has set itself. While there is one, the deadline does not move.
	explicit atomic.Pointer[time.Time]
}

// recordExplicit takes the zero time for "no deadline", as net.Conn does.
func (d *rollingDeadline) recordExplicit(t time.Time) {
	if t.IsZero() {
		d.explicit.Store(nil)
	} else {
		d.explicit.Store(new(t))
	}
}

func (d *rollingDeadline) setExplicit(t time.Time) error {
	d.recordExplicit(t)
	return d.set(t)
}

// extend sets the deadline of the next chunk, and returns it.
func (d *rollingDeadline) extend() time.Time {
	if explicit := d.explicit.Load(); explicit != nil {
		return *explicit
	}
	deadline := time.Now().Add(d.timeout)
	_ = d.set(deadline) // if the connection is closed, the write will say so
	return deadline
}

// writeInChunks calls writeChunk at least once, even for no data.
func writeInChunks(data []byte, writeChunk func([]byte) (int, error)) (int, error) {
	written := 0
	for {
		end := min(len(data), written+chunkBytes)
		n, err := writeChunk(data[written:end])
		written += n
		if err != nil || written == len(data) {
			return written, err
		}
	}
}

// replyTimeout applies the write timeout to one request's ResponseWriter.
type replyTimeout struct {
	rollingDeadline
	// socket is the connection under TLS, or nil. It is closed if a write is still blocked for grace after its deadline.
	// Left alone, net/http would spend 5 more seconds trying to send TLS's closing alert, and the call would count as
	// running all that time.
	socket net.Conn
	grace  time.Duration
}

func newReplyTimeout(w http.ResponseWriter, r *http.Request, conn net.Conn, timeout time.Duration) *replyTimeout {
	t := &replyTimeout{grace: 50 * time.Millisecond}
	t.timeout = timeout
	t.set = http.NewResponseController(w).SetWriteDeadline
	if tlsConn, ok := conn.(*tls.Conn); ok {
		t.socket = tlsConn.NetConn()
	}
	if r.ProtoMajor > 1 { // other calls share the connection, so first give HTTP/2 time to reset just this stream
		t.grace = timeout
	}
	return t
}

// run runs one write or flush under a new deadline.
func (t *replyTimeout) run(send func()) {
	deadline := t.extend()
	if t.socket != nil {
		closer := time.AfterFunc(time.Until(deadline.Add(t.grace)), func() { _ = t.socket.Close() })
		defer closer.Stop()
	}
	send()
	if t.explicit.Load() == nil { // HTTP/2 would reset the stream at the deadline, even while nothing is being written
		_ = t.set(time.Time{})
	}
}

// wrap returns a writer that has the same optional methods as w.
func (t *replyTimeout) wrap(w http.ResponseWriter) http.ResponseWriter {
	writeChunk := func(chunk []byte) (n int, err error) {
		t.run(func() { n, err = w.Write(chunk) })
		return n, err
	}
	write := func(data []byte) (int, error) { return writeInChunks(data, writeChunk) }
	return httpsnoop.Wrap(w, httpsnoop.Hooks{
		Write: func(httpsnoop.WriteFunc) httpsnoop.WriteFunc { return write },
		WriteString: func(httpsnoop.WriteStringFunc) httpsnoop.WriteStringFunc {
			return func(text string) (int, error) { return write([]byte(text)) }
		},
		ReadFrom: func(httpsnoop.ReadFromFunc) httpsnoop.ReadFromFunc {
			return func(r io.Reader) (int64, error) { return io.Copy(writerFunc(write), r) }
		},
		Flush: func(flush httpsnoop.FlushFunc) httpsnoop.FlushFunc { // httpsnoop applies it to FlushError too
			return func() { t.run(flush) }
		},
		SetWriteDeadline: func(httpsnoop.SetWriteDeadlineFunc) httpsnoop.SetWriteDeadlineFunc { return t.setExplicit },
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

// timeoutListener turns each TCP connection into a timeoutConn.
type timeoutListener struct {
	net.Listener
	timeout time.Duration
}

func (l timeoutListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if tcp, ok := conn.(*net.TCPConn); ok {
		return &timeoutConn{TCPConn: tcp, deadline: rollingDeadline{timeout: l.timeout, set: tcp.SetWriteDeadline}}, err
	}
	return conn, err
}

// timeoutConn applies the write timeout to all that is written to a connection.
type timeoutConn struct {
	*net.TCPConn
	deadline rollingDeadline
}

func (c *timeoutConn) SetDeadline(t time.Time) error {
	c.deadline.recordExplicit(t)
	return c.TCPConn.SetDeadline(t)
}

func (c *timeoutConn) SetWriteDeadline(t time.Time) error { return c.deadline.setExplicit(t) }

func (c *timeoutConn) Write(data []byte) (int, error) {
	return writeInChunks(data, func(chunk []byte) (int, error) {
		c.deadline.extend()
		return c.TCPConn.Write(chunk)
	})
}

// ReadFrom hides that of the TCPConn, through which io.Copy would bypass Write.
func (c *timeoutConn) ReadFrom(r io.Reader) (int64, error) { return io.Copy(writerFunc(c.Write), r) }
