package relay

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/handler"
)

// Reply is the outcome of a relayed call.
type Reply struct {
	// Problem is set if the call failed, whoever refused it and in whatever format.
	Problem *handler.Problem
	// Err is the Go error behind Problem. It is nil if routing or middleware has refused the call.
	Err error
	// Body is the encoded result. It is empty if there is none.
	Body []byte
	// File is set, in Body's place, if the result is a download.
	File *File
	// preset and header are the reply's header before and after the call.
	preset, header http.Header
}

func failure(err error) Reply { return Reply{Problem: new(handler.ProblemOf(err))} }

// recorder is the ResponseWriter of a relayed call. The outcome arrives in one of two ways:
//
//   - Most calls write nothing. They hand their result or error to the exchange.
//   - The rest write an HTTP reply, which the recorder keeps and reads back. That is so for a refusal by routing, a stored
//     reply, a file, and any call behind middleware that wraps the writer, since that may change what is written.
type recorder struct {
	exchange handler.Exchange
	// stream is the message's. It is nil unless the protocol expects a stream.
	stream Stream
	// preset and header are the reply's header before the call, and as the call changes it.
	preset, header http.Header
	// status is zero until something is written.
	status int
	body   bytes.Buffer

	expectsFile  bool
	maxFileBytes int
	// fileIsTooLarge says that a write was refused because of maxFileBytes.
	fileIsTooLarge bool
}

func (w *recorder) Header() http.Header { return w.header }

func (w *recorder) WriteHeader(status int) {
	if w.status != 0 || status < http.StatusOK {
		return
	}
	w.status = status
	if w.isStreaming() {
		w.stream.Open(Reply{preset: w.preset, header: w.header})
	}
}

func (w *recorder) isStreaming() bool {
	return w.stream != nil && w.status < http.StatusMultipleChoices
}

func (w *recorder) Write(content []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	if w.holdsFile() && w.body.Len()+len(content) > w.maxFileBytes {
		w.fileIsTooLarge = true
		return 0, w.fileTooLarge()
	}
	return w.body.Write(content)
}

// Flush is there for middleware that expects it.
func (*recorder) Flush() {}

// reply returns the outcome once the call has ended. What was written counts for more than what the exchange holds,
// because middleware may have replaced that.
func (w *recorder) reply() (reply Reply) {
	outcome := w.exchange.Outcome()
	wroteNothing := w.status == 0
	switch {
	case outcome != nil && (wroteNothing || w.isStreaming()):
		reply = Reply{Problem: outcome.Problem, Err: outcome.Err, Body: outcome.Body}
	case w.status >= http.StatusMultipleChoices:
		reply.Problem = w.problem()
		if outcome != nil && outcome.Problem != nil && outcome.Problem.Code == reply.Problem.Code {
			reply.Err = outcome.Err // the code is the same, so middleware has let the call's own error through
		}
	case w.holdsFile():
		reply = w.fileReply()
	case w.body.Len() > 0 && !w.isInFormat():
		reply = failure(handler.Errorf(handler.Internal, "middleware or a module answered in a format that this protocol cannot carry"))
	default:
		reply.Body = w.body.Bytes()
	}
	reply.preset, reply.header = w.preset, w.header
	return reply
}

// isInFormat reports whether the written body has the media type that the protocol asked for. JSON must be valid too,
// because a protocol puts it into its own message as it is.
func (w *recorder) isInFormat() bool {
	got := mediaType(w.header.Get("Content-Type"))
	want := mediaType(w.exchange.Arrival.Format.MediaType)
	if want != "application/json" {
		return got == want
	}
	isJSON := got == want || strings.HasSuffix(got, "+json")
	return isJSON && jsontext.Value(w.body.Bytes()).IsValid(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

func mediaType(header string) string {
	name, _, _ := strings.Cut(header, ";")
	return strings.ToLower(strings.TrimSpace(name))
}

// problem reads the problem document that was written. If middleware wrote something else, it makes a problem from the
// status and from the start of a plain-text body.
func (w *recorder) problem() *handler.Problem {
	contentType := mediaType(w.header.Get("Content-Type"))
	problem := &handler.Problem{}
	if contentType == "application/problem+json" {
		*problem, _ = handler.ParseProblem(w.body.Bytes()) // if that fails, the code below fills in the fields
	}
	looksLikeMarkup := bytes.HasPrefix(w.body.Bytes(), []byte("<"))
	if contentType == "text/plain" || (contentType == "" && !looksLikeMarkup) {
		text := strings.ToValidUTF8(strings.TrimSpace(w.body.String()), "")
		problem.Detail = fmt.Sprintf("%.200s", text)
	}
	problem.Status = w.status
	if w.status < http.StatusBadRequest {
		// A redirect usually comes from a guard that sends browsers to a sign-in page.
		problem.Status = http.StatusForbidden
		problem.Detail = "the call was answered with a redirect, which this protocol cannot carry"
	}
	problem.Code = cmp.Or(problem.Code, handler.CodeFor(problem.Status))
	problem.Title = cmp.Or(problem.Title, http.StatusText(problem.Status))
	problem.Detail = cmp.Or(problem.Detail, problem.Title)
	return problem
}
