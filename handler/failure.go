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
	panicked, _ := errors.AsType[*panicError](err)
	problem := ProblemOf(err)
	if problem.Status >= http.StatusInternalServerError {
		problem.ID = c.ID()
	}
	c.extras().failure = err
	sent := rendering{status: problem.Status}
	if !c.isUnwatched() || c.rare.stream != nil {
		sent = c.render(problem)
	}
	if !c.started {
		c.status = sent.status
	}
	if panicked != nil {
		panicked.log(c.ctx, c.Logger())
	} else if level, ok := logLevel(err, problem); ok {
		c.Logger().Log(c.ctx, level, "call failed", "code", problem.Code, "error", err)
	}
	if c.exchange != nil {
		c.exchange.outcome.Store(&Outcome{Err: err, Problem: new(problem)})
	}
	switch {
	case !c.started && c.isUnwatched():
		prepareFailure(c.header, problem.Status)
	case !c.started:
		c.dropCoding()
		sent.write(c.writer, problem)
	case c.rare != nil && c.rare.stream != nil:
		c.rare.stream.writeError(problem.Code, sent)
	case panicked != nil && (c.exchange == nil || c.exchange.Item == nil):
		c.abort(c.request)
	}
}

// dropCoding removes a Content-Encoding that described the reply which failed.
func (o *output) dropCoding() {
	if !o.isRecoded {
		o.writer.Header().Del("Content-Encoding")
	}
}

// logLevel reports false for an error that is the caller's own.
func logLevel(err error, problem Problem) (slog.Level, bool) {
	switch {
	case problem.Code == Canceled && errors.Is(err, context.Canceled):
		return slog.LevelDebug, true
	case problem.Code == Canceled, problem.Code == DeadlineExceeded, problem.Code == Unavailable:
		return slog.LevelWarn, true
	case problem.Status < http.StatusInternalServerError && problem.Data != nil:
		return slog.LevelInfo, err.Error() != problem.Detail // text round a typed error is for the log alone
	}
	return slog.LevelError, problem.Status >= http.StatusInternalServerError
}

// log passes http.ErrAbortHandler on to net/http, for which it is meant.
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
	for line := range strings.Lines(stack) {
		isInner := func(prefix string) bool { return strings.HasPrefix(line, prefix) }
		if !slices.ContainsFunc([]string{"\t", "panic(", "runtime.", "sync.", "sync/atomic."}, isInner) {
			return strings.HasPrefix(line, "database/sql.(*Tx).")
		}
	}
	return false
}

// Recover treats a panic in next, such as one in middleware, as it does one in a method: it is logged, and the caller
// gets a 500, whose id is the reply's X-Request-Id if it has one. A nil logger is slog's default.
func Recover(next http.Handler, logger *slog.Logger) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		out := &output{writer: w, isRecoded: w.Header()["Content-Encoding"] != nil}
		defer func() {
			if value := recover(); value != nil {
				out.reportPanic(r, &panicError{value, debug.Stack()}, cmp.Or(logger, slog.Default()))
			}
		}()
		next.ServeHTTP(watchedWriter{out}, r)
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
	o.dropCoding()
	problem.Write(o.writer)
}
