package handler

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
)

// fail reports err to the log and, as far as the reply still allows, to the caller.
func (c *Call) fail(err error) {
	problem := ProblemOf(err)
	if problem.Status >= http.StatusInternalServerError {
		problem.ID = c.ID()
	}
	c.ensureExtras().failure = err
	sent := errorReply{status: problem.Status}
	if !c.isDirect() || c.stream() != nil { // else no body will be written
		sent = c.render(problem)
	}
	if !c.started {
		c.status = sent.status
	}
	panicked, isPanic := errors.AsType[*panicError](err)
	if isPanic {
		panicked.log(c.ctx, c.Logger())
	} else if level, ok := logLevel(err, problem); ok {
		c.Logger().Log(c.ctx, level, "call failed", "code", problem.Code, "error", err)
	}
	if c.exchange != nil {
		c.exchange.outcome.Store(&Outcome{Err: err, Problem: new(problem)})
	}
	switch {
	case !c.started && c.isDirect(): // the protocol sends the Outcome, with these headers
		prepareFailure(c.header, problem.Status)
	case !c.started:
		c.dropContentEncoding()
		sent.write(c.writer, problem)
	case c.stream() != nil:
		c.stream().writeError(problem.Code, sent)
	case c.exchange != nil && c.exchange.Item != nil: // the protocol ends its own stream
	case isPanic: // in the middle of a reply that the method was writing, or of a file
		c.abort(c.request)
	}
}

// dropContentEncoding removes a Content-Encoding that was meant for the result, and does not describe the error.
func (o *output) dropContentEncoding() {
	if !o.isCompressedOutside {
		o.writer.Header().Del("Content-Encoding")
	}
}

// logLevel returns the level at which to log an error, or false if it is the caller's mistake and is not logged.
func logLevel(err error, problem Problem) (slog.Level, bool) {
	switch {
	case problem.Code == Canceled && errors.Is(err, context.Canceled):
		return slog.LevelDebug, true
	case problem.Code == Canceled, problem.Code == DeadlineExceeded, problem.Code == Unavailable:
		return slog.LevelWarn, true
	case problem.Status < http.StatusInternalServerError && problem.Data != nil:
		return slog.LevelInfo, err.Error() != problem.Detail // the caller never sees text that wraps a typed error
	}
	return slog.LevelError, problem.Status >= http.StatusInternalServerError
}

// log logs the panic with its stack. With http.ErrAbortHandler it panics again, since that value is meant for net/http.
func (e *panicError) log(ctx context.Context, logger *slog.Logger) {
	if err, _ := e.value.(error); errors.Is(err, http.ErrAbortHandler) {
		panic(http.ErrAbortHandler)
	}
	if e.isOnNilTransaction() {
		logger = logger.With("advice", "the *sql.Tx is nil: if it is transaction.From's, give the method transaction.Required")
	}
	logger.ErrorContext(ctx, "call panicked", "error", e, "stack", string(e.stack))
}

// isOnNilTransaction reports whether the panic is a nil dereference in a method of *sql.Tx itself, and not in code
// that such a method called. It goes by the stack, since this package must not link database/sql.
func (e *panicError) isOnNilTransaction() bool {
	if !strings.Contains(e.Error(), "nil pointer dereference") {
		return false
	}
	stack := string(e.stack)
	stack = stack[strings.LastIndex(stack, "\npanic(")+1:]
	// Find the innermost function that is neither the runtime's nor a lock's. A line with a tab is a file name.
	skipped := []string{"\t", "panic(", "runtime.", "sync.", "sync/atomic."}
	for line := range strings.Lines(stack) {
		startsLine := func(prefix string) bool { return strings.HasPrefix(line, prefix) }
		if !slices.ContainsFunc(skipped, startsLine) {
			return strings.HasPrefix(line, "database/sql.(*Tx).")
		}
	}
	return false
}

// Recover treats a panic in next, such as one in middleware, as it does one in a method: it is logged, and the caller
// gets a 500, whose id is the reply's X-Request-Id if it has one. A nil logger is slog's default.
func Recover(next http.Handler, logger *slog.Logger) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		out := &output{writer: w, isCompressedOutside: w.Header()["Content-Encoding"] != nil}
		defer func() {
			if value := recover(); value != nil {
				out.reportPanic(r, &panicError{value, debug.Stack()}, cmp.Or(logger, slog.Default()))
			}
		}()
		next.ServeHTTP(trackingWriter{out}, r)
	})
}

func (o *output) reportPanic(r *http.Request, panicked *panicError, logger *slog.Logger) {
	problem := ProblemOf(panicked)
	problem.ID = cmp.Or(o.writer.Header().Get("X-Request-Id"), rand.Text())
	panicked.log(r.Context(), logger.With("id", problem.ID))
	if o.started {
		o.abort(r)
		return
	}
	o.dropContentEncoding()
	problem.Write(o.writer)
}
