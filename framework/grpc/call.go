package grpc

import (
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

const (
	// bodyMediaType is the media type of the request's message, as the method's middleware sees it.
	bodyMediaType = "application/x-protobuf"
	// nullHeader is the metadata that tells a nil struct from a zero one, since both are an empty message.
	nullHeader = "Result-Is-Null"
)

// call is the state of one call. To keep that in one allocation, it has three roles:
//
//   - It is the request's context, by which it gets from [procedure.ServeHTTP] through connect-go to [procedure.run].
//   - It is the io.Reader of the request's message, which is not received until the caller has passed the guards.
//   - It is the relay.Stream that takes the items of a stream.
type call struct {
	context.Context //nolint:containedctx // it is a context
	procedure       *procedure
	writer          http.ResponseWriter
	request         http.Request
	passage         relay.Passage

	stream connect.ServerStream
	isJSON bool

	// received is the part of the request's message that has not been read yet.
	received   payload
	isReceived bool
	receiveErr error

	// mu guards the reply. Middleware such as http.TimeoutHandler runs the method in another goroutine, which may still
	// send items after the call has ended.
	mu sync.Mutex
	// isOpened says that it is too late to set metadata, and isEnded that it is too late to send.
	isOpened, isEnded bool
	sent              payload
}

// callKey is the context key under which a call finds itself.
type callKey struct{}

func (c *call) Value(key any) any {
	if key == (callKey{}) {
		return c
	}
	return c.Context.Value(key)
}

// run is the connect.ServerFunc that runs the method and sends its reply. ctx has the caller's deadline.
func (p *procedure) run(ctx context.Context, spec connect.Spec, stream connect.ServerStream) error {
	c, _ := ctx.Value(callKey{}).(*call)
	info, _ := connect.CallInfoForServerContext(ctx)
	c.stream = stream
	c.isJSON = strings.HasPrefix(info.Codec, connect.CodecNameJSON)
	message := relay.Message{Body: c, ContentType: bodyMediaType, Source: p.source, Format: p.format}
	isStream := spec.StreamType == connect.StreamTypeServer
	if isStream {
		message.Stream = c
		stop := c.unblockWritesAfter(ctx)
		defer stop()
	}
	c.request = *c.request.WithContext(ctx) // connect-go has a copy of its own by now
	reply := p.relay.EnterAlone(&c.passage, &c.request, c.writer.Header(), p.target, message)

	c.Open(reply)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.isEnded = true
	if reply.Problem != nil {
		return statusOf(*reply.Problem, reply.Err, p.pkg)
	}
	if isStream {
		return nil
	}
	response, isNull := parseStored(reply.Body)
	if isNull {
		c.writer.Header().Set(nullHeader, "true")
	}
	return c.sendMessage(response)
}

// statusGrace is the time that a stream has to send its status after its deadline.
const statusGrace = time.Second

// unblockWritesAfter makes writes fail soon after ctx ends. Otherwise a stream whose caller has stopped reading would wait
// in a write past its deadline. Over HTTP/1 the server's write timeout has to do that, because a deadline there is the
// connection's, and would outlast the call.
func (c *call) unblockWritesAfter(ctx context.Context) (stop func()) {
	if c.request.ProtoMajor < 2 {
		return func() {}
	}
	done := make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		defer close(done)
		// This fails if middleware hides the connection, and then nothing can be done.
		_ = http.NewResponseController(c.writer).SetWriteDeadline(time.Now().Add(statusGrace))
	})
	return func() {
		if !cancel() {
			<-done // the writer must not be used once the call has returned
		}
	}
}

// Read gives the request's message, always in binary.
func (c *call) Read(to []byte) (int, error) {
	if !c.isReceived {
		c.isReceived = true
		c.receiveErr = c.receive()
	}
	if c.receiveErr != nil {
		return 0, c.receiveErr
	}
	if len(c.received.data) == 0 {
		return 0, io.EOF
	}
	n := copy(to, c.received.data)
	c.received.data = c.received.data[n:]
	return n, nil
}

func (c *call) receive() (err error) {
	if err := c.stream.Receive(&c.received); err != nil {
		return receiveError(err)
	}
	if c.isJSON {
		p := c.procedure
		c.received.data, err = p.codec.FromJSON(p.in, c.received.data, p.BoundBytes())
	}
	return err
}

// Open sets the reply's metadata, unless it is too late for that. A stream sends it at once.
func (c *call) Open(reply relay.Reply) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isOpened || c.isEnded {
		return
	}
	c.isOpened = true
	reply.AmendHeader(c.writer.Header())
	if reply.Problem == nil && c.procedure.IsStream() {
		c.writer.Header().Set("X-Accel-Buffering", "no") // tells nginx to pass each item on
		_ = c.stream.SendHeaders()                       // if the caller has left, the first item finds that out
	}
}

// Send sends the item of a stream.
func (c *call) Send(item any) error {
	data, _, err := c.procedure.codec.AppendResponse(nil, item)
	if err != nil {
		// Not wrapped: a marshaler's error may have a code such as InvalidArgument, but the fault is the server's.
		return errors.New("encode an item: " + err.Error())
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.isOpened = true
	if !c.isEnded {
		err = c.sendMessage(data)
	}
	if err != nil || c.isEnded {
		return handler.Errorf(handler.Canceled, "the caller stopped reading: %w", errors.Join(context.Canceled, err))
	}
	return nil
}

// sendMessage sends a binary message in the caller's encoding. c.mu must be held.
func (c *call) sendMessage(data []byte) (err error) {
	if c.isJSON {
		data, err = wire.ToJSON(c.procedure.out, data)
		if err != nil {
			return c.procedure.jsonFailure(err)
		}
	}
	c.sent.data = data
	return c.stream.Send(&c.sent)
}
