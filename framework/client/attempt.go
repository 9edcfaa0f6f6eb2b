package client

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"

	"github.com/structrpc/structrpc/handler"
)

// attempt is one sending of an exchange.
type attempt struct {
	*exchange
	ctx  context.Context //nolint:containedctx // it lasts as long as the reply's body, which a download hands on
	end  context.CancelCauseFunc
	sent http.Header
	// hasDelivered says that the caller has seen an item of the stream.
	hasDelivered bool

	// These follow the transport, whose goroutines set them.
	soughtConn, mayHaveLeft, awaitsReply atomic.Bool
	// isInMemory says that the request was written to no connection. Its context may then reach a method, and later
	// events be those of that method's own requests.
	isInMemory atomic.Bool
}

// interruption is why the client itself ended an attempt.
type interruption struct {
	error
	code handler.Code
}

func (i interruption) Unwrap() error { return i.error }

func (x *exchange) newAttempt(ctx context.Context, key string) *attempt {
	a := &attempt{exchange: x, sent: x.header.Clone()}
	if key != "" {
		a.sent.Set(keyHeader, key)
	}
	a.ctx, a.end = context.WithCancelCause(httptrace.WithClientTrace(ctx, a.trace()))
	return a
}

func (a *attempt) run(read func(*attempt, *http.Response) error) error {
	stopTimer := a.startTimer()
	defer stopTimer()
	response, err := a.send() //nolint:bodyclose // read closes it, or hands it on
	if err != nil {
		a.end(nil)
		return err
	}
	if a.to.kind == handler.StreamReply {
		stopTimer()
	}
	return read(a, response)
}

func (a *attempt) startTimer() (stop func() bool) {
	if a.attemptTimeout == 0 {
		return func() bool { return false }
	}
	return time.AfterFunc(a.attemptTimeout, func() {
		late := fmt.Errorf("the attempt took more than %s: %w", a.attemptTimeout, context.DeadlineExceeded)
		a.end(interruption{late, handler.DeadlineExceeded})
	}).Stop
}

// send returns a successful reply with its body still to be read.
func (a *attempt) send() (*http.Response, error) {
	request, err := http.NewRequestWithContext(a.ctx, a.verb, a.url, bytes.NewReader(a.body))
	if err != nil {
		return nil, a.fail(handler.Internal, err)
	}
	request.Header = a.sent
	request.Host = cmp.Or(a.sent.Get("Host"), request.Host)
	a.capture(Reply{})
	response, err := a.http.Do(request)
	if err != nil {
		return nil, a.broken(a.ctx, err)
	}
	response.Body = endingBody{response.Body, a.end}
	a.mayHaveLeft.Store(true)
	a.capture(Reply{Status: response.StatusCode, Header: response.Header})
	isSuccess := response.StatusCode >= http.StatusOK && response.StatusCode < http.StatusMultipleChoices
	if !isSuccess || response.Header["Problem-Code"] != nil { // a framework.ErrorBody may answer 200
		defer discard(response)
		return nil, a.refusal(response)
	}
	return response, nil
}

// neverLeft reports whether the transport looked for a connection and got none. The error would be no proof: a refused
// dial may follow a redirect, or a request that was sent and cut off. A transport that reports nothing proves nothing.
func (a *attempt) neverLeft() bool { return a.soughtConn.Load() && !a.mayHaveLeft.Load() }

// trace follows the transport. It also keeps net/http from sending a request again when a reused HTTP/1 connection
// breaks before the reply, which it does on the strength of the verb or of a header that the server may ignore.
func (a *attempt) trace() *httptrace.ClientTrace {
	hasKey := a.sent[keyHeader] != nil || a.sent["X-"+keyHeader] != nil
	guards := a.promise == noPromise && (a.verb == http.MethodGet || a.verb == http.MethodHead || hasKey)
	return &httptrace.ClientTrace{
		GetConn: func(string) {
			if a.soughtConn.Store(true); a.awaitsReply.Load() {
				a.end(interruption{errors.New("the connection was cut before the reply began"), handler.Unavailable})
			}
		},
		GotConn: func(info httptrace.GotConnInfo) {
			if a.mayHaveLeft.Store(true); a.awaitsReply.Load() {
				_ = info.Conn.Close() // the transport would write to it before it looks at the context again
			}
		},
		WroteHeaderField: func(name string, _ []string) {
			if !a.mayHaveLeft.Swap(true) {
				a.isInMemory.Store(true)
			}
			// HTTP/2 has :authority in place of Host, and repeats only what the server says it has not begun.
			if guards && name == "Host" && !a.isInMemory.Load() {
				a.awaitsReply.Store(true)
			}
		},
		GotFirstResponseByte: func() { a.awaitsReply.Store(false) },
	}
}

// endingBody frees the attempt's context with the body.
type endingBody struct {
	io.ReadCloser
	end context.CancelCauseFunc
}

// discard closes a reply that is no longer wanted. net/http reuses an HTTP/1 connection only if the body was read to
// its end, so that is tried first, for a bounded time and length.
func discard(response *http.Response) {
	const maxBytes, maxWait = 256 << 10, 250 * time.Millisecond
	defer response.Body.Close()
	body, ok := response.Body.(endingBody)
	if !ok || mediaTypeOf(response) == eventStream || response.ContentLength > maxBytes {
		return
	}
	defer time.AfterFunc(maxWait, func() { body.end(nil) }).Stop()
	_, _ = io.CopyN(io.Discard, body, maxBytes+1) // a failure costs only the connection
}

func (b endingBody) Close() error {
	defer b.end(nil)
	return b.ReadCloser.Close()
}
