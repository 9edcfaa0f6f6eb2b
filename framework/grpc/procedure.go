package grpc

import (
	"crypto/rand"
	"log/slog"
	"math"
	"net/http"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connecthttp"
	"connectrpc.com/connect/v2/connectproto"
	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/framework/grpc/internal/wire"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// procedure serves one name or alias of a method. Its ServeHTTP hands the request to connect-go, which calls back [procedure.run].
type procedure struct {
	*schema.Method
	relay  *relay.Relay
	logger *slog.Logger
	target relay.Target
	// pkg is the name of the protobuf package.
	pkg   string
	codec *wire.Codec
	// source and format are the codec in the forms that the binder and the handler take.
	source binder.Source
	format *handler.Format
	// in and out describe the two messages. Only calls in JSON need them.
	in, out protoreflect.MessageDescriptor
	// framing is connect-go's handler. It deals with framing, compression and deadlines, and passes messages on as bytes.
	framing http.Handler
}

func newProcedure(d *description, m *schema.Method, codec *wire.Codec, target relay.Target) *procedure {
	messages := d.file.Messages()
	p := &procedure{
		Method: m,
		relay:  d.relay,
		logger: d.logger,
		target: target,
		pkg:    d.packageName(),
		codec:  codec,
		source: binder.Source{Fill: codec.Fill},
		format: storedFormat(d.packageName(), m, codec),
		in:     messages.ByName(protoreflect.Name(m.In.Name)),
		out:    messages.ByName(protoreflect.Name(m.Out.Name)),
	}
	p.framing = p.newFraming()
	return p
}

// minCompressedBytes is the size from which a reply is compressed, as in plain HTTP.
const minCompressedBytes = 1 << 10

// newFraming makes a connect-go server with a single method, and returns its handler. Routing is the endpoint's job, so
// that method's name does not matter.
func (p *procedure) newFraming() http.Handler {
	spec := connect.Spec{Procedure: "/" + p.pkg + "/Call", StreamType: connect.StreamTypeUnary}
	if p.IsStream() {
		spec.StreamType = connect.StreamTypeServer
	} else if p.ReadOnly() {
		spec.IdempotencyLevel = connect.IdempotencyNoSideEffects
	}
	server := connect.NewServer()
	server.Register(connect.Method{Spec: spec, Handler: p.run})
	handlers := handlersByPath{}
	connecthttp.Mount(handlers, server,
		connecthttp.WithCodecs(payloadCodec{connectproto.NewBinaryCodec()}, payloadCodec{connectproto.NewJSONCodec()}),
		connecthttp.WithReadMaxBytes(int(p.maxMessageBytes())),
		connecthttp.WithCompressMinBytes(minCompressedBytes))
	return handlers[spec.Procedure]
}

// handlersByPath stands in for a router, to collect the handlers that connect-go mounts.
type handlersByPath map[string]http.Handler

func (h handlersByPath) Handle(path string, handler http.Handler) { h[path] = handler }

// maxMessageBytes is the method's limit on a body, up to the 2 GiB that protobuf allows.
func (p *procedure) maxMessageBytes() int64 { return min(p.Limits().BodyBytes, math.MaxInt32) }

// maxBodyBytes allows for framing, and for gzip of data that does not shrink.
func maxBodyBytes(messageBytes int64) int64 { return messageBytes + messageBytes/100 + 64<<10 }

// ServeHTTP starts a call. It limits the body as well as the message, because connect-go would read a message that is too
// large to its end before it refuses it.
func (p *procedure) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	prepareHeader(w.Header(), r)
	c := &call{Context: r.Context(), procedure: p, writer: w}
	c.request = *r.WithContext(c)
	limit := p.maxMessageBytes()
	mayBeTooLarge := r.ContentLength < 0 || r.ContentLength > limit
	if r.Body != nil && mayBeTooLarge {
		c.request.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes(limit))
	}
	p.framing.ServeHTTP(w, &c.request)
}

// prepareHeader sets the headers that every reply needs. It lets a page on another site read the status, which gRPC-Web
// may send in headers, and keeps browsers and proxies from caching the reply to a GET.
func prepareHeader(h http.Header, r *http.Request) {
	if h["Access-Control-Allow-Origin"] != nil {
		h.Add("Access-Control-Expose-Headers", "Grpc-Status, Grpc-Message, Grpc-Status-Details-Bin, "+nullHeader)
	}
	if r.Method == http.MethodGet && h["Cache-Control"] == nil {
		h.Set("Cache-Control", "no-store")
	}
}

// jsonFailure logs a reply that protobuf's JSON cannot hold, and returns the error for the caller. The handler cannot do
// that, because for it the call has already succeeded.
func (p *procedure) jsonFailure(cause error) error {
	problem := handler.ProblemOf(cause)
	problem.ID = rand.Text()
	p.logger.Error("a reply cannot be written as protobuf's JSON", "method", p.String(), "id", problem.ID, "error", cause)
	return statusOf(problem, nil, p.pkg)
}
