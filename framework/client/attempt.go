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

// attempt sends a preparedCall once.
type attempt struct {
	*preparedCall
	ctx    context.Context //nolint:containedctx // it lasts as long as the reply's body, which a download hands on
	cancel context.CancelCauseFunc
	// header is a copy of the call's, with the Idempotency-Key.
	header http.Header
	// hasDelivered says that the caller has seen an item of the stream.
	hasDelivered bool

	// The transport's goroutines set the rest, through the hooks in attempt.trace.
	askedForConn atomic.Bool
	// mayBeSent says that some of the request may have left this process.
	mayBeSent atomic.Bool
	// mustNotResend is true from the writing of a request that is unsafe to repeat until its reply begins.
	mustNotResend atomic.Bool
	// isInMemory says that the request was written without a connection, as by servicetest. Its context may then reach
	// a method, so that later events belong to that method's own requests.
	isInMemory atomic.Bool
}

// abortCause is the cause with which the client itself cancels an attempt's context.
type abortCause struct {
	error
	code handler.Code
}

func (c abortCause) Unwrap() error { return c.error }

func (x *preparedCall) newAttempt(ctx context.Context, key string) *attempt {
	a := &attempt{preparedCall: x, header: x.header.Clone()}
	if key != "" {
		a.header.Set(keyHeader, key)
	}
	a.ctx, a.cancel = context.WithCancelCause(httptrace.WithClientTrace(ctx, a.trace()))
	return a
}

// run sends the request, and gives a successful reply to read.
func (a *attempt) run(read func(*attempt, *http.Response) error) error {
	stopTimer := a.startTimer()
	defer stopTimer()
	response, err := a.send() //nolint:bodyclose // read closes it, or hands it on
	if err != nil {
		a.cancel(nil)
		return err
	}
	if a.endpoint.kind == handler.StreamReply {
		stopTimer() // read lasts as long as the stream
	}
	return read(a, response)
}

func (a *attempt) startTimer() (stop func() bool) {
	if a.attemptTimeout == 0 {
		return func() bool { return false }
	}
	timer := time.AfterFunc(a.attemptTimeout, func() {
		late := fmt.Errorf("the attempt took more than %s: %w", a.attemptTimeout, context.DeadlineExceeded)
		a.cancel(abortCause{late, handler.DeadlineExceeded})
	})
	return timer.Stop
}

// send returns a successful reply with its body still to be read.
func (a *attempt) send() (*http.Response, error) {
	request, err := http.NewRequestWithContext(a.ctx, a.verb, a.url, bytes.NewReader(a.body))
	if err != nil {
		return nil, a.fail(handler.Internal, err)
	}
	request.Header = a.header
	request.Host = cmp.Or(a.header.Get("Host"), request.Host)
	a.capture(Reply{})
	response, err := a.http.Do(request)
	if err != nil {
		return nil, a.classify(a.ctx, err)
	}
	response.Body = cancelOnClose{response.Body, a.cancel}
	a.mayBeSent.Store(true)
	a.capture(Reply{Status: response.StatusCode, Header: response.Header})
	isSuccess := response.StatusCode >= http.StatusOK && response.StatusCode < http.StatusMultipleChoices
	if !isSuccess || response.Header["Problem-Code"] != nil { // a framework.ErrorBody may answer 200
		defer discard(response)
		return nil, a.refusal(response)
	}
	return response, nil
}

// neverSent reports whether the request is known not to have left: the transport asked for a connection and got none.
//
// The error alone would not prove that. A refused dial may come after a redirect, or after a first request that was sent
// and cut off. With a transport that reports nothing to httptrace, neverSent is always false.
func (a *attempt) neverSent() bool { return a.askedForConn.Load() && !a.mayBeSent.Load() }

// trace returns hooks that have two jobs. They gather the facts for neverSent, and they stop a hidden resend.
//
// When a reused HTTP/1 connection breaks before the reply, net/http sends the request again if it is a GET or a HEAD, or
// has an idempotency header. Here any verb can reach a method that writes, and the method may ignore the header. There is
// no setting against the resend, but it shows as a second request for a connection, and the hooks then cancel the attempt.
func (a *attempt) trace() *httptrace.ClientTrace {
	hasKey := a.header[keyHeader] != nil || a.header["X-"+keyHeader] != nil
	transportWouldResend := a.verb == http.MethodGet || a.verb == http.MethodHead || hasKey
	preventsResend := transportWouldResend && a.retryMode == notRetriable
	return &httptrace.ClientTrace{
		GetConn: func(string) {
			a.askedForConn.Store(true)
			if a.mustNotResend.Load() {
				a.cancel(abortCause{errors.New("the connection was cut before the reply began"), handler.Unavailable})
			}
		},
		GotConn: func(info httptrace.GotConnInfo) {
			a.mayBeSent.Store(true)
			if a.mustNotResend.Load() {
				_ = info.Conn.Close() // the transport would write to it before it looks at the context again
			}
		},
		WroteHeaderField: func(name string, _ []string) {
			hadConn := a.mayBeSent.Swap(true)
			if !hadConn {
				a.isInMemory.Store(true)
			}
			// HTTP/2 writes :authority in place of Host, and resends only what the server says it has not begun.
			isHTTP1 := name == "Host"
			if preventsResend && isHTTP1 && !a.isInMemory.Load() {
				a.mustNotResend.Store(true)
			}
		},
		GotFirstResponseByte: func() { a.mustNotResend.Store(false) },
	}
}

// cancelOnClose is a reply's body that releases the attempt's context when it is closed.
type cancelOnClose struct {
	io.ReadCloser
	cancel context.CancelCauseFunc
}

func (b cancelOnClose) Close() error {
	defer b.cancel(nil)
	return b.ReadCloser.Close()
}

// discard closes a reply that is not wanted. net/http reuses an HTTP/1 connection only if the body was read to its end,
// so discard tries that first, for a bounded time and length.
func discard(response *http.Response) {
	const maxBytes, maxWait = 256 << 10, 250 * time.Millisecond
	defer response.Body.Close()
	body, ok := response.Body.(cancelOnClose)
	if !ok || mediaTypeOf(response) == eventStream || response.ContentLength > maxBytes {
		return
	}
	timer := time.AfterFunc(maxWait, func() { body.cancel(nil) })
	defer timer.Stop()
	_, _ = io.CopyN(io.Discard, body, maxBytes+1) // a failure costs only the connection
}
