package mcp

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"net/http"
	"os"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

const (
	// envelopeBytes is the room for all of a message but the arguments.
	envelopeBytes = 16 << 10
	// maxBatch bounds the goroutines that one request can start. The SDK takes batches from clients before 2025-06-18.
	maxBatch = 100
)

// endpoint makes the checks that the SDK leaves out, and then lets it answer.
type endpoint struct {
	srv              *framework.Server
	transport        http.Handler
	maxArgumentBytes int64
	// resource and gate are nil without [OAuth].
	resource *protectedResource
	gate     *gate
}

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := checkOrigin(e.srv, r); err != nil {
		refuse(w, nil, err)
		return
	}
	if problem := e.checkCaller(r, w.Header()); problem != nil {
		sendProblem(w, nil, *problem)
		return
	}
	body, err := e.read(w, r)
	if err != nil {
		refuse(w, body, err)
		return
	}
	messages := batchSize(body)
	if messages > maxBatch {
		refuse(w, nil, handler.Errorf(handler.TooLarge, "a batch may hold at most %d messages", maxBatch))
		return
	}
	x := newExchange(r, w.Header(), messages > 0)
	x.resource = e.resource
	forSDK := r.WithContext(context.WithValue(r.Context(), exchangeKey{}, x))
	forSDK.Body = io.NopCloser(bytes.NewReader(body))
	e.transport.ServeHTTP(x, forSDK)
	if x.status == 0 { // the SDK writes nothing once the context has ended
		refuse(w, body, unanswered(r.Context()))
		return
	}
	x.send(w)
}

// checkCaller returns why a caller must sign in, or cannot be judged, and adds the challenge to header.
func (e *endpoint) checkCaller(r *http.Request, header http.Header) *handler.Problem {
	if e.gate == nil {
		return nil
	}
	problem := e.gate.refusal(r, header)
	if problem != nil {
		e.resource.nameMetadata(header)
	}
	return problem
}

// read returns what it got of the body, even with an error.
func (e *endpoint) read(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.Method != http.MethodPost || r.Body == nil {
		return nil, nil
	}
	if coding := r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return nil, handler.Errorf(handler.UnsupportedMediaType, "send the message without a Content-Encoding")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, min(e.maxArgumentBytes, math.MaxInt64-envelopeBytes)+envelopeBytes))
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return body, handler.Errorf(handler.TooLarge, "the message is larger than %d bytes", tooLarge.Limit)
	} else if errors.Is(err, os.ErrDeadlineExceeded) {
		return body, &binder.Error{Status: http.StatusRequestTimeout, Detail: "the message did not arrive in time"}
	} else if err != nil {
		return body, handler.Errorf(handler.InvalidArgument, "the message could not be read to its end")
	}
	return body, nil
}

func unanswered(ctx context.Context) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return handler.Errorf(handler.DeadlineExceeded, "the request took too long")
	}
	return handler.Errorf(handler.Canceled, "the request ended before it was answered")
}

// errorMessage is a JSON-RPC error response.
type errorMessage struct {
	Version string          `json:"jsonrpc"`
	ID      json.RawMessage `json:"id,omitempty"`
	Error   *jsonrpc.Error  `json:"error"`
}

// refuse answers with an HTTP status and a JSON-RPC error. With the request's id in it, the SDK's client fails only
// that call and not its whole session.
func refuse(w http.ResponseWriter, message []byte, err error) {
	sendProblem(w, message, handler.ProblemOf(err))
}

func sendProblem(w http.ResponseWriter, message []byte, problem handler.Problem) {
	w.Header().Set("Content-Type", "application/json")
	writeReply(w, problem.Status, encode(errorMessage{"2.0", idOf(message), protocolError(problem.Status, problem)}))
}
