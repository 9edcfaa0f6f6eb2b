package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/structrpc/structrpc/handler"
)

// maxCallerChars is the most of a caller's name that a record holds.
const maxCallerChars = 128

// AccessLog returns a module that logs each call at level Info, once its reply has been written. It needs no
// OpenTelemetry set-up. A nil logger is slog's default.
//
// It also gives the call its id: the request's X-Request-Id if that is short and plain, or else a random one. The id
// is [handler.Call.ID], and goes back in the reply's X-Request-Id. [LogRequests] adds the requests that reach no method.
func AccessLog(logger *slog.Logger) handler.Module {
	return handler.ModuleFunc(func(m *handler.Method, chain *handler.Chain) error {
		method := m.String()
		chain.At(handler.Begin, func(c *handler.Call, next handler.Step) error {
			e := &entry{
				call:   c,
				method: method,
				start:  time.Now(),
				span:   trace.SpanContextFromContext(c.Context()),
			}
			assignID(c)
			c.SetContext(context.WithValue(c.Context(), entryKey{}, e))
			c.Defer(func() { e.write(cmp.Or(logger, slog.Default())) })
			return next(c)
		})
		return nil
	})
}

type entryKey struct{}

// entry is the log record of a call that is still running.
type entry struct {
	call   *handler.Call
	method string
	start  time.Time
	span   trace.SpanContext
}

// setAccessLogSpan passes the call's new span to an AccessLog that was given before Instrument. That module cannot see
// the span otherwise, since a change of context lasts only until the module that made it returns.
func setAccessLogSpan(c *handler.Call) {
	if e, ok := c.Context().Value(entryKey{}).(*entry); ok && e.call == c {
		e.span = trace.SpanContextFromContext(c.Context())
	}
}

func (e *entry) write(logger *slog.Logger) {
	c := e.call
	ctx := trace.ContextWithSpanContext(c.Context(), e.span) // for handlers that link records to spans
	if !logger.Enabled(ctx, slog.LevelInfo) {
		return
	}
	const maxAttrs = 10
	attrs := append(make([]slog.Attr, 0, maxAttrs),
		slog.String("id", c.ID()),
		slog.String("method", e.method),
		slog.String("protocol", protocolOf(c)),
		slog.Int("status", c.Status()),
		slog.String("code", string(codeOfCall(c))),
		slog.Duration("duration", time.Since(e.start)),
		slog.String("remote", c.Request().RemoteAddr),
	)
	if caller := c.Principal(); caller != nil {
		attrs = append(attrs, slog.String("caller", fmt.Sprintf("%.*s", maxCallerChars, caller.Name)))
	}
	if aliases := c.Aliases(); len(aliases) > 0 {
		attrs = append(attrs, slog.String("aliases", strings.Join(describeAliases(aliases), ",")))
	}
	attrs = withTraceID(attrs, e.span, c.Request().Header)
	logger.LogAttrs(ctx, slog.LevelInfo, "call", attrs...)
}

// withTraceID appends the id of the span's trace. Without a span it reads the traceparent header, so that a server which
// makes no spans still names the trace.
func withTraceID(attrs []slog.Attr, span trace.SpanContext, header http.Header) []slog.Attr {
	if !span.IsValid() {
		ctx := propagation.TraceContext{}.Extract(context.Background(), propagation.HeaderCarrier(header))
		span = trace.SpanContextFromContext(ctx)
	}
	if span.IsValid() {
		attrs = append(attrs, slog.String("trace_id", span.TraceID().String()))
	}
	return attrs
}
