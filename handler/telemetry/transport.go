package telemetry

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/semconv/v1.45.0/rpcconv"
	"go.opentelemetry.io/otel/trace"

	"github.com/structrpc/structrpc/handler"
)

// Transport returns a wrapper for client.Use. It sends the trace context with each request, gives the request a
// client span, and records it in the histogram rpc.client.call.duration. Both end with the reply's body, and every
// code but ok is an error.
//
// The method's name is the last two segments of the URL's path, as the client writes it. For other HTTP requests,
// whose paths may hold values, use otelhttp.
func Transport(opts ...Option) func(http.RoundTripper) http.RoundTripper {
	c := configOf(opts)
	duration, err := rpcconv.NewClientCallDuration(c.newMeter())
	if err != nil {
		otel.Handle(err) // the histogram then records nothing, and calls go on
	}
	shared := &clientInstruments{config: c, tracer: c.newTracer(), duration: duration.Inst()}
	return func(next http.RoundTripper) http.RoundTripper {
		if next == nil {
			next = http.DefaultTransport
		}
		return transport{shared, next}
	}
}

// clientInstruments is what all transports of one [Transport] share. The client makes a new transport for each call.
type clientInstruments struct {
	config
	tracer   trace.Tracer
	duration metric.Float64Histogram
	targets  targets
}

type transport struct {
	*clientInstruments
	next http.RoundTripper
}

func (t transport) RoundTrip(r *http.Request) (*http.Response, error) {
	ctx, end := t.begin(r.Context(), t.targets.of(r))
	r = r.WithContext(ctx)
	r.Header = r.Header.Clone() // a RoundTripper must not change the caller's request
	if r.Header == nil {
		r.Header = http.Header{}
	}
	t.propagator().Inject(ctx, propagation.HeaderCarrier(r.Header))
	response, err := t.next.RoundTrip(r)
	if err != nil {
		end(codeOfFailure(ctx, err))
		return response, err
	}
	code := codeOfStatus(response.StatusCode)
	if code == codeOK && hasBody(response) {
		response.Body = watch(ctx, response.Body, end)
	} else {
		end(code)
	}
	return response, nil
}

// hasBody reports false after a protocol switch too. The body is then a connection that must stay writable.
func hasBody(r *http.Response) bool {
	return r.Body != nil && r.Body != http.NoBody && r.StatusCode != http.StatusSwitchingProtocols
}

// begin starts a span. end finishes it and records the duration; only its first call has an effect.
func (in *clientInstruments) begin(parent context.Context, to target) (_ context.Context, end func(handler.Code)) {
	labels := to.labels()
	start := time.Now()
	ctx, span := in.tracer.Start(parent, to.spanName(),
		trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(labels...))
	var once sync.Once
	return ctx, func(code handler.Code) {
		once.Do(func() {
			took := time.Since(start)
			isError := code != codeOK
			outcome := outcomeLabels(code, isError)
			span.SetAttributes(outcome...)
			if isError {
				span.SetStatus(codes.Error, "")
			}
			span.End()
			in.duration.Record(ctx, took.Seconds(), metric.WithAttributes(slices.Concat(labels, outcome)...))
		})
	}
}

// codeOfFailure classifies an error that came up while sending a request or reading its reply.
func codeOfFailure(ctx context.Context, err error) handler.Code {
	if ctx.Err() != nil {
		err = ctx.Err() // the transport's own error is only a consequence
	}
	switch {
	case isTimeout(context.Cause(ctx)), isPastDeadline(ctx), isTimeout(err):
		return handler.DeadlineExceeded
	case errors.Is(err, context.Canceled):
		return handler.Canceled
	}
	return handler.Unavailable
}

// isTimeout covers context.DeadlineExceeded, and the transport's own limits on dialling, TLS and the reply's header.
func isTimeout(err error) bool {
	if netErr, ok := errors.AsType[net.Error](err); ok && netErr.Timeout() {
		return true
	}
	return errors.Is(err, context.DeadlineExceeded)
}

// isPastDeadline is needed because http.Client.Timeout also cancels by a timer of its own, which may fire first.
func isPastDeadline(ctx context.Context) bool {
	deadline, ok := ctx.Deadline()
	return ok && !time.Now().Before(deadline)
}

// watchedBody reports how a successful reply's body ended. Closing it early is no error.
type watchedBody struct {
	io.ReadCloser
	end func(error)
}

func watch(ctx context.Context, body io.ReadCloser, end func(handler.Code)) io.ReadCloser {
	// A download may be dropped by ending its context, and is then never closed.
	stop := context.AfterFunc(ctx, func() { end(codeOfFailure(ctx, nil)) })
	return &watchedBody{ReadCloser: body, end: func(err error) {
		stop()
		if err == nil && ctx.Err() == nil {
			end(codeOK)
		} else {
			end(codeOfFailure(ctx, err))
		}
	}}
}

func (b *watchedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err == io.EOF {
		b.end(nil)
	} else if err != nil {
		b.end(err)
	}
	return n, err
}

func (b *watchedBody) Close() error {
	b.end(nil)
	return b.ReadCloser.Close()
}
