package telemetry

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"sync/atomic"

	"github.com/felixge/httpsnoop"
	"go.opentelemetry.io/otel/propagation"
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
			v := &visit{id: requestID(r)}
			w.Header().Set(idHeader, v.id)
			unwritten := http.StatusInternalServerError // if next panics
			defer func() {
				if !v.hasCall.Load() {
					v.write(cmp.Or(logger, slog.Default()), r, cmp.Or(v.reply.Code, unwritten), w.Header())
				}
			}()
			v.reply.CaptureMetrics(w, func(w http.ResponseWriter) {
				next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), visitKey{}, v)))
			})
			unwritten = http.StatusOK
		})
	}
}

type visitKey struct{}

// visit is one HTTP request, which may bring any number of calls.
type visit struct {
	id      string
	hasCall atomic.Bool
	reply   httpsnoop.Metrics
}

func (v *visit) write(logger *slog.Logger, r *http.Request, status int, reply http.Header) {
	ctx, level, code := r.Context(), slog.LevelInfo, codeOfReply(status, reply)
	if code == codeOK {
		level = slog.LevelDebug
	}
	if !logger.Enabled(ctx, level) {
		return
	}
	logger.LogAttrs(ctx, level, "request", withTraceID([]slog.Attr{
		slog.String("id", v.id), slog.String("verb", verbOf(r)),
		slog.Int("status", status), slog.String("code", string(code)),
		slog.Duration("duration", v.reply.Duration), slog.String("remote", r.RemoteAddr),
	}, trace.SpanContextFromContext(ctx), propagation.HeaderCarrier(r.Header))...)
}

func verbOf(r *http.Request) string {
	switch r.Method {
	case http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete,
		http.MethodOptions, http.MethodConnect, http.MethodTrace:
		return r.Method
	}
	return other
}
