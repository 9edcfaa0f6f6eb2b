package telemetry

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"sync/atomic"

	"github.com/felixge/httpsnoop"
	"go.opentelemetry.io/otel/trace"
)

// LogRequests returns middleware that logs the requests which [AccessLog] does not see: those that find no method, or
// that routing or later middleware refuses. A refusal is logged at level Info, and any other reply, such as a
// health check's, at Debug. The path is left out, since it may hold arguments. A nil logger is slog's default.
//
// Every reply gets an X-Request-Id, and all calls of a batch share it. Give it to the server, ahead of the middleware
// whose refusals it should see.
func LogRequests(logger *slog.Logger) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			logged := &loggedRequest{id: requestID(r)}
			w.Header().Set(idHeader, logged.id)
			statusIfUnwritten := http.StatusInternalServerError // stays if next panics
			defer func() {
				if !logged.hasCall.Load() {
					status := cmp.Or(logged.reply.Code, statusIfUnwritten)
					logged.write(cmp.Or(logger, slog.Default()), r, status, w.Header())
				}
			}()
			logged.reply.CaptureMetrics(w, func(w http.ResponseWriter) {
				ctx := context.WithValue(r.Context(), loggedRequestKey{}, logged)
				next.ServeHTTP(w, r.WithContext(ctx))
			})
			statusIfUnwritten = http.StatusOK
		})
	}
}

type loggedRequestKey struct{}

// loggedRequest is one HTTP request that has passed [LogRequests]. It may bring any number of calls.
type loggedRequest struct {
	id string
	// hasCall says that [AccessLog] has seen a call of the request, so that LogRequests writes no record.
	hasCall atomic.Bool
	reply   httpsnoop.Metrics
}

func (l *loggedRequest) write(logger *slog.Logger, r *http.Request, status int, replyHeader http.Header) {
	ctx := r.Context()
	code := codeOfReply(status, replyHeader)
	level := slog.LevelInfo
	if code == codeOK {
		level = slog.LevelDebug
	}
	if !logger.Enabled(ctx, level) {
		return
	}
	attrs := []slog.Attr{
		slog.String("id", l.id),
		slog.String("verb", verbOf(r)),
		slog.Int("status", status),
		slog.String("code", string(code)),
		slog.Duration("duration", l.reply.Duration),
		slog.String("remote", r.RemoteAddr),
	}
	attrs = withTraceID(attrs, trace.SpanContextFromContext(ctx), r.Header)
	logger.LogAttrs(ctx, level, "request", attrs...)
}

// verbOf returns other for a verb that is not standard, since a caller can send any text as one.
func verbOf(r *http.Request) string {
	switch r.Method {
	case http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete,
		http.MethodOptions, http.MethodConnect, http.MethodTrace:
		return r.Method
	}
	return other
}
