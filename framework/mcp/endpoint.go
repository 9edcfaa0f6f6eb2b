package mcp

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"net/http"
	"os"
	"strings"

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
	srv *framework.Server
	// transport is the SDK's handler.
	transport        http.Handler
	maxArgumentBytes int64
	// resource and signIn are nil without [OAuth].
	resource *protectedResource
	signIn   *signInCheck
}

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := checkOrigin(e.srv, r); err != nil {
		refuse(w, nil, err)
		return
	}
	if e.signIn != nil {
		if problem := e.signIn.refusal(r, w.Header()); problem != nil {
			e.resource.pointToMetadata(w.Header())
			sendProblem(w, nil, *problem)
			return
		}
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
	reply := newPendingReply(r, w.Header(), messages > 0, e.resource)
	forSDK := r.WithContext(context.WithValue(r.Context(), replyKey{}, reply))
	forSDK.Body = io.NopCloser(bytes.NewReader(body))
	e.transport.ServeHTTP(reply, forSDK)
	if reply.status == 0 { // the SDK writes nothing once the context has ended
		refuse(w, body, unanswered(r.Context()))
		return
	}
	reply.send(w)
}

// read returns the body. After an error it returns the part that it got, in which the request's id may be found.
func (e *endpoint) read(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.Method != http.MethodPost || r.Body == nil {
		return nil, nil
	}
	if coding := r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return nil, handler.Errorf(handler.UnsupportedMediaType, "send the message without a Content-Encoding")
	}
	limit := min(e.maxArgumentBytes, math.MaxInt64-envelopeBytes) + envelopeBytes // the min keeps the sum from overflowing
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	tooLarge, isTooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case isTooLarge:
		return body, handler.Errorf(handler.TooLarge, "the message is larger than %d bytes", tooLarge.Limit)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return body, &binder.Error{Status: http.StatusRequestTimeout, Detail: "the message did not arrive in time"}
	case err != nil:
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
