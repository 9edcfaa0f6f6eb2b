package grpc

import (
	"bytes"
	"crypto/rand"
	"io"
	"log/slog"
	"math"
	"net/http"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connecthttp"
	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/framework/grpc/internal/wire"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// procedure serves one name of a method. connect-go does the framing, the compression and the deadlines of all three
// protocols, and passes each message on as bytes.
type procedure struct {
	*schema.Method
	door   *relay.Relay
	logger *slog.Logger
	target relay.Target
	codec  *wire.Codec
	// in and out are needed for JSON alone.
	in, out protoreflect.MessageDescriptor
	domain  string
	source  binder.Source
	format  *handler.Format
	framing http.Handler
}

const (
	// innerType labels the message for a method's middleware.
	innerType = "application/x-protobuf"
	// nullHeader is the metadata that tells a nil struct from one that is zero, since both are an empty message.
	nullHeader = "Result-Is-Null"
	// minZipped is the size from which a reply is compressed, as in plain HTTP.
	minZipped = 1 << 10
)

func newProcedure(d *description, m *schema.Method, codec *wire.Codec, target relay.Target) *procedure {
	messages := d.file.Messages()
	p := &procedure{
		Method: m, door: d.door, logger: d.logger, target: target, codec: codec,
		domain: string(d.file.Package()), source: binder.Source{Fill: codec.Fill},
		in: messages.ByName(protoreflect.Name(m.In.Name)), out: messages.ByName(protoreflect.Name(m.Out.Name)),
	}
	p.format = &handler.Format{MediaType: storedType + p.domain, Encode: p.encode}
	if m.IsHidden { // its numbers are not those of the method's other names
		p.format.MediaType += "; message=" + m.Out.Name
	}
	spec := connect.Spec{Procedure: "/" + p.domain + "/Call", StreamType: connect.StreamTypeUnary}
	if m.Reply() == handler.StreamReply {
		spec.StreamType = connect.StreamTypeServer
	} else if m.ReadOnly() {
		spec.IdempotencyLevel = connect.IdempotencyNoSideEffects
	}
	server, handlers := connect.NewServer(), handlersByPath{}
	server.Register(connect.Method{Spec: spec, Handler: p.call})
	connecthttp.Mount(handlers, server, connecthttp.WithCodecs(newBytesCodec(connect.CodecNameProto), newBytesCodec(connect.CodecNameJSON)),
		connecthttp.WithReadMaxBytes(int(min(m.Limits().BodyBytes, math.MaxInt32))), connecthttp.WithCompressMinBytes(minZipped))
	p.framing = handlers[spec.Procedure]
	return p
}

// handlersByPath is the least that connect-go can mount its handlers on.
type handlersByPath map[string]http.Handler

func (h handlersByPath) Handle(path string, handler http.Handler) { h[path] = handler }

// The stored form of a reply, in a cache or under an idempotency key, is one byte that says whether the result is null,
// and then the message. Its media type has the version of that.
const (
	storedType          = "application/x-structrpc-protobuf; version=1; package="
	valueMark, nullMark = 'v', 'n'
)

func (p *procedure) encode(w io.Writer, result any) error {
	var room []byte
	if buffer, ok := w.(*bytes.Buffer); ok {
		room = buffer.AvailableBuffer()
	}
	stored, isNull, err := p.codec.AppendResponse(append(room, valueMark), result)
	if err != nil {
		return err
	}
	if isNull {
		stored[0] = nullMark
	}
	_, err = w.Write(stored)
	return err
}

// framingSlack is what a body may have beyond its message, for framing and for gzip of data that does not shrink.
const framingSlack = 64 << 10

// ServeHTTP limits the body as a whole too, since connect-go reads a message that is too large to its end.
func (p *procedure) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	prepareHeader(w.Header(), r)
	c := &call{Context: r.Context(), procedure: p, writer: w}
	c.request = *r.WithContext(c)
	limit := min(p.Limits().BodyBytes, math.MaxInt32)
	if r.Body != nil && (r.ContentLength < 0 || r.ContentLength > limit) {
		c.request.Body = http.MaxBytesReader(w, r.Body, limit+limit/100+framingSlack)
	}
	p.framing.ServeHTTP(w, &c.request)
}

func prepareHeader(h http.Header, r *http.Request) {
	if h["Access-Control-Allow-Origin"] != nil { // gRPC-Web may send its trailers as headers
		h.Add("Access-Control-Expose-Headers", "Grpc-Status, Grpc-Message, Grpc-Status-Details-Bin, "+nullHeader)
	}
	if r.Method == http.MethodGet && h["Cache-Control"] == nil {
		h.Set("Cache-Control", "no-store")
	}
}

// untranslatable logs a reply that protobuf's JSON cannot hold. The call itself has succeeded by then.
func (p *procedure) untranslatable(cause error) error {
	problem := handler.ProblemOf(cause)
	problem.ID = rand.Text()
	p.logger.Error("a reply cannot be written as protobuf's JSON", "method", p.String(), "id", problem.ID, "error", cause)
	return statusOf(problem, nil, p.domain)
}
