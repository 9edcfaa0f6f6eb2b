package grpc

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"connectrpc.com/connect/v2"
	"github.com/structrpc/structrpc/framework/grpc/internal/wire"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// call is one call, and the context by which it gets through connect-go.
type call struct {
	context.Context //nolint:containedctx // it is a context
	procedure       *procedure
	writer          http.ResponseWriter
	request         http.Request
	passage         relay.Passage

	stream connect.ServerStream
	isJSON bool
	// received is the request's message, which is read once the caller has passed the guards.
	received   payload
	isReceived bool
	readErr    error

	// mu orders a stream's sending with its end, since middleware may run the method in a goroutine and return without it.
	mu                sync.Mutex
	isOpened, isEnded bool
	sent              payload
}

type callKey struct{}

func (c *call) Value(key any) any {
	if key == (callKey{}) {
		return c
	}
	return c.Context.Value(key)
}

// call is a connect.ServerFunc. Its context has the caller's deadline.
func (p *procedure) call(ctx context.Context, spec connect.Spec, stream connect.ServerStream) error {
	c, _ := ctx.Value(callKey{}).(*call)
	info, _ := connect.CallInfoForServerContext(ctx)
	c.stream, c.isJSON = stream, strings.HasPrefix(info.Codec, connect.CodecNameJSON)
	message := relay.Message{Body: c, ContentType: innerType, Source: p.source, Format: p.format}
	if spec.StreamType == connect.StreamTypeServer {
		message.Stream = c
		defer c.resetAfter(ctx)()
	}
	c.request = *c.request.WithContext(ctx) // connect-go has a copy of its own by now
	reply := p.door.EnterAlone(&c.passage, &c.request, c.writer.Header(), p.target, message)
	c.Open(reply)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.isEnded = true
	switch {
	case reply.Problem != nil:
		return statusOf(*reply.Problem, reply.Err, p.domain)
	case message.Stream != nil:
		return nil
	case len(reply.Body) == 0:
		return c.send(nil)
	case reply.Body[0] == nullMark:
		c.writer.Header().Set(nullHeader, "true")
	}
	return c.send(reply.Body[1:])
}

// statusGrace is the time that a stream has to send its status after its deadline.
const statusGrace = time.Second

// resetAfter frees a stream that waits, past the end of ctx, for a caller who no longer reads. HTTP/1 is left to the
// write timeout, since there a deadline would outlast the call.
func (c *call) resetAfter(ctx context.Context) (stop func()) {
	if c.request.ProtoMajor < 2 {
		return func() {}
	}
	done := make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		defer close(done)
		_ = http.NewResponseController(c.writer).SetWriteDeadline(time.Now().Add(statusGrace)) // middleware may hide it
	})
	return func() {
		if !cancel() {
			<-done // the writer must not be used once the call has returned
		}
	}
}

// Read gives the request's message in binary.
func (c *call) Read(to []byte) (int, error) {
	if !c.isReceived {
		c.isReceived, c.readErr = true, c.receive()
	}
	if c.readErr != nil || len(c.received.data) == 0 {
		return 0, cmp.Or(c.readErr, io.EOF)
	}
	n := copy(to, c.received.data)
	c.received.data = c.received.data[n:]
	return n, nil
}

func (c *call) receive() (err error) {
	if err := c.stream.Receive(&c.received); err != nil {
		return unreceived(err)
	}
	if p := c.procedure; c.isJSON {
		c.received.data, err = p.codec.FromJSON(p.in, c.received.data, p.BoundBytes())
	}
	return err
}

// Open sets the reply's metadata, unless it is too late for that.
func (c *call) Open(reply relay.Reply) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isOpened || c.isEnded {
		return
	}
	c.isOpened = true
	reply.AmendHeader(c.writer.Header())
	if reply.Problem == nil && c.procedure.Reply() == handler.StreamReply {
		c.writer.Header().Set("X-Accel-Buffering", "no") // tells nginx to pass each item on
		_ = c.stream.SendHeaders()                       // if the caller has left, the first item finds that out
	}
}

// Send sends the item of a stream.
func (c *call) Send(item any) error {
	data, _, err := c.procedure.codec.AppendResponse(nil, item)
	if err != nil {
		return errors.New("encode an item: " + err.Error()) // not wrapped: whatever its code, the fault is the server's
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.isOpened = true
	if !c.isEnded {
		err = c.send(data)
	}
	if err != nil || c.isEnded {
		return handler.Errorf(handler.Canceled, "the caller stopped reading: %w", errors.Join(context.Canceled, err))
	}
	return nil
}

func (c *call) send(data []byte) (err error) {
	if c.isJSON {
		data, err = wire.ToJSON(c.procedure.out, data)
	}
	if err != nil {
		return c.procedure.untranslatable(err)
	}
	c.sent.data = data
	return c.stream.Send(&c.sent)
}
