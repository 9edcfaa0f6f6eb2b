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

// paceBytes is how much a caller must take within each write timeout.
const paceBytes = 64 << 10

// pacer cuts off a caller who stops reading, by giving each piece of a reply a deadline of its own. http.Server's
// WriteTimeout cannot do that: it times the method as well.
//
// A TCP connection is paced as a whole, which costs a request nothing. Any other is paced through each request's
// ResponseWriter, because net/http must recognise a TLS connection by its type, and because an HTTP/2 caller can stall
// one stream while it goes on reading the connection.
type pacer struct {
	timeout     time.Duration
	setDeadline func(time.Time) error
	// own is the deadline that the program has set, if any, which then stands.
	own atomic.Pointer[time.Time]
}

func (p *pacer) noteOwnDeadline(t time.Time) {
	if t.IsZero() {
		p.own.Store(nil)
	} else {
		p.own.Store(new(t))
	}
}

func (p *pacer) setOwnDeadline(t time.Time) error {
	p.noteOwnDeadline(t)
	return p.setDeadline(t)
}

// start sets the deadline of the next piece, and returns it.
func (p *pacer) start() time.Time {
	if own := p.own.Load(); own != nil {
		return *own
	}
	deadline := time.Now().Add(p.timeout)
	_ = p.setDeadline(deadline) // if the connection is closed, the write will say so
	return deadline
}

func writeInPieces(data []byte, writePiece func([]byte) (int, error)) (written int, err error) {
	for {
		n, err := writePiece(data[written:min(len(data), written+paceBytes)])
		written += n
		if err != nil || written == len(data) {
			return written, err
		}
	}
}

// replyPacer paces one request's ResponseWriter.
type replyPacer struct {
	pacer
	// socket is what lies under TLS, or nil. It is closed when a write is still blocked for grace after its deadline.
	// net/http would first try for 5 seconds to say goodbye, with the call still holding its place.
	socket net.Conn
	grace  time.Duration
}

func newReplyPacer(w http.ResponseWriter, r *http.Request, conn net.Conn, timeout time.Duration) *replyPacer {
	p := &replyPacer{grace: 50 * time.Millisecond}
	p.timeout, p.setDeadline = timeout, http.NewResponseController(w).SetWriteDeadline
	if secure, ok := conn.(*tls.Conn); ok {
		p.socket = secure.NetConn()
	}
	if r.ProtoMajor > 1 { // other calls share the connection, so the stream's reset gets its time
		p.grace = timeout
	}
	return p
}

// pace runs one write or flush.
func (p *replyPacer) pace(send func()) {
	deadline := p.start()
	if p.socket != nil {
		defer time.AfterFunc(time.Until(deadline.Add(p.grace)), func() { _ = p.socket.Close() }).Stop()
	}
	send()
	if p.own.Load() == nil { // HTTP/2 would reset the stream at the deadline, even while nothing is being written
		_ = p.setDeadline(time.Time{})
	}
}

// wrap returns a writer that has the same optional methods as w.
func (p *replyPacer) wrap(w http.ResponseWriter) http.ResponseWriter {
	writePiece := func(piece []byte) (n int, err error) {
		p.pace(func() { n, err = w.Write(piece) })
		return n, err
	}
	write := func(data []byte) (int, error) { return writeInPieces(data, writePiece) }
	return httpsnoop.Wrap(w, httpsnoop.Hooks{
		Write: func(httpsnoop.WriteFunc) httpsnoop.WriteFunc { return write },
		WriteString: func(httpsnoop.WriteStringFunc) httpsnoop.WriteStringFunc {
			return func(text string) (int, error) { return write([]byte(text)) }
		},
		ReadFrom: func(httpsnoop.ReadFromFunc) httpsnoop.ReadFromFunc {
			return func(r io.Reader) (int64, error) { return io.Copy(writerFunc(write), r) }
		},
		Flush: func(flush httpsnoop.FlushFunc) httpsnoop.FlushFunc { // httpsnoop applies it to FlushError too
			return func() { p.pace(flush) }
		},
		SetWriteDeadline: func(httpsnoop.SetWriteDeadlineFunc) httpsnoop.SetWriteDeadlineFunc { return p.setOwnDeadline },
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

type pacedListener struct {
	net.Listener
	timeout time.Duration
}

func (l pacedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if tcp, ok := conn.(*net.TCPConn); ok {
		return &pacedConn{TCPConn: tcp, pacer: pacer{timeout: l.timeout, setDeadline: tcp.SetWriteDeadline}}, err
	}
	return conn, err
}

type pacedConn struct {
	*net.TCPConn
	pacer pacer
}

func (c *pacedConn) SetDeadline(t time.Time) error {
	c.pacer.noteOwnDeadline(t)
	return c.TCPConn.SetDeadline(t)
}

func (c *pacedConn) SetWriteDeadline(t time.Time) error { return c.pacer.setOwnDeadline(t) }

func (c *pacedConn) Write(data []byte) (int, error) {
	return writeInPieces(data, func(piece []byte) (int, error) {
		c.pacer.start()
		return c.TCPConn.Write(piece)
	})
}

// ReadFrom keeps io.Copy from going round Write.
func (c *pacedConn) ReadFrom(r io.Reader) (int64, error) { return io.Copy(writerFunc(c.Write), r) }
