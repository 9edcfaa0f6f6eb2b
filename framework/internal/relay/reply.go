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

// recorder is the ResponseWriter of a call. Most calls hand their outcome to its exchange, and write nothing. It keeps
// what does come as HTTP: a refusal by routing, a stored reply, a file, and all that has passed through middleware, which
// may have changed it.
type recorder struct {
	stream         Stream
	exchange       handler.Exchange
	format         *handler.Format
	preset, header http.Header
	status         int
	body           bytes.Buffer

	expectsFile  bool
	maxFileBytes int
	// hasOverflowed says that the file had more than maxFileBytes.
	hasOverflowed bool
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
		w.hasOverflowed = true
		return 0, w.fileTooLarge()
	}
	return w.body.Write(content)
}

// Flush is there for middleware that expects it.
func (*recorder) Flush() {}

func (w *recorder) reply() (reply Reply) {
	switch outcome := w.exchange.Outcome(); {
	case outcome != nil && (w.status == 0 || w.isStreaming()):
		reply = Reply{Problem: outcome.Problem, Err: outcome.Err, Body: outcome.Body}
	case w.status >= http.StatusMultipleChoices:
		reply.Problem = w.problem()
		if outcome != nil && outcome.Problem != nil && outcome.Problem.Code == reply.Problem.Code {
			reply.Err = outcome.Err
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

// isInFormat checks JSON itself, since a protocol puts it into its own message as it is.
func (w *recorder) isInFormat() bool {
	got, want := mediaType(w.header.Get("Content-Type")), mediaType(w.format.MediaType)
	if want == "application/json" {
		isValid := jsontext.Value(w.body.Bytes()).IsValid(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
		return (got == want || strings.HasSuffix(got, "+json")) && isValid
	}
	return got == want
}

func mediaType(header string) string {
	name, _, _ := strings.Cut(header, ";")
	return strings.ToLower(strings.TrimSpace(name))
}

// problem reads a problem document, or makes one of what plain middleware wrote.
func (w *recorder) problem() *handler.Problem {
	contentType := mediaType(w.header.Get("Content-Type"))
	problem := &handler.Problem{}
	if contentType == "application/problem+json" {
		*problem, _ = handler.ParseProblem(w.body.Bytes()) // one that cannot be read is made up below
	}
	if contentType == "text/plain" || contentType == "" && !bytes.HasPrefix(w.body.Bytes(), []byte("<")) {
		problem.Detail = fmt.Sprintf("%.200s", strings.ToValidUTF8(strings.TrimSpace(w.body.String()), ""))
	}
	if problem.Status = w.status; w.status < http.StatusBadRequest {
		// As a rule this is a guard that sends browsers to a sign-in page.
		problem.Status, problem.Detail = http.StatusForbidden, "the call was answered with a redirect, which this protocol cannot carry"
	}
	problem.Code = cmp.Or(problem.Code, handler.CodeFor(problem.Status))
	problem.Title = cmp.Or(problem.Title, http.StatusText(problem.Status))
	problem.Detail = cmp.Or(problem.Detail, problem.Title)
	return problem
}
