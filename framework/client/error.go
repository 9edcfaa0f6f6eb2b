package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

const (
	maxProblemBytes = 1 << 20
	// maxExcerpt and maxDetail are the most characters of a foreign reply, and of a problem, that an error's text has.
	maxExcerpt = 200
	maxDetail  = 2000
)

// Error is a refusal: a reply with an error status, or the error that ends a stream.
//
// It has no code for [handler.CodeOf], on purpose. A method that returns it answers 500 and logs it, so another
// server's 401, or its text, never reaches the method's own caller. Pass on what you choose with [handler.Errorf].
type Error struct {
	// Method is the method that was called, such as "Calc.Add".
	Method string
	// Problem is what the server said. For a reply that is no problem document, such as a proxy's page, its Code
	// follows the status and its Detail quotes the start of the reply.
	handler.Problem
	// Header holds the reply's headers, such as Retry-After.
	Header http.Header
	// Body is the reply, if the server has a framework.ErrorBody in place of the problem document.
	Body []byte `json:"-"`

	// typed is the error that [FailsWith] has made of the problem's data.
	typed error
}

// As lets errors.As find the error of a type that was given to [FailsWith].
func (e *Error) As(target any) bool {
	return e.typed != nil && errors.As(e.typed, target)
}

// Error returns one line of bounded length, whatever the server sent.
func (e *Error) Error() string {
	text := fmt.Sprintf("call %s: %.64s (%d)", e.Method, e.Code, e.Status)
	if e.Detail != "" {
		text += fmt.Sprintf(": %.*s", maxDetail, e.Detail)
	}
	if e.ID != "" {
		text += fmt.Sprintf(" [id %.64s]", e.ID)
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}

// CodeOf returns the code of a call's error, wrapped or not, or "" if err is nil. That is the server's code for an
// [*Error], Canceled or DeadlineExceeded if time ran out, Unavailable if the connection failed, InvalidArgument for an
// argument that no request can hold, and otherwise Internal.
func CodeOf(err error) handler.Code {
	if refused, ok := errors.AsType[*Error](err); ok {
		return refused.Code
	}
	if failed, ok := errors.AsType[*failure](err); ok {
		return failed.code
	}
	if err == nil {
		return ""
	}
	return handler.Internal
}

// failure is a call that has no answer from the server.
type failure struct {
	method string
	code   handler.Code
	cause  error
}

func (f *failure) Error() string { return "call " + f.method + ": " + f.cause.Error() }
func (f *failure) Unwrap() error { return f.cause }

func fail(method string, code handler.Code, cause error) error { return &failure{method, code, cause} }

func (x *exchange) fail(code handler.Code, cause error) error {
	return fail(x.to.String(), code, cause)
}

// broken classifies an error that came up while sending the request or reading the reply.
func (x *exchange) broken(ctx context.Context, err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // a query holds arguments, which do not belong in logs
	}
	if _, isUnfit := errors.AsType[unfitError](err); isUnfit {
		return x.fail(handler.Internal, err)
	}
	if ended, ok := errors.AsType[interruption](context.Cause(ctx)); ok {
		return x.fail(ended.code, ended.error)
	}
	if ended := ctx.Err(); ended != nil && !errors.Is(err, ended) {
		err = fmt.Errorf("%w: %w", ended, err)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return x.fail(handler.DeadlineExceeded, err)
	case errors.Is(err, context.Canceled):
		return x.fail(handler.Canceled, err)
	}
	return x.fail(handler.Unavailable, err)
}

// refusal reads a reply whose status is not one of success.
func (x *exchange) refusal(response *http.Response) *Error {
	status := response.StatusCode
	if mediaTypeOf(response) == "application/problem+json" && x.verb != http.MethodHead {
		data, _ := readAtMost(response, maxProblemBytes) // what is cut short does not parse, and the status stands
		return x.problem(data, status, response.Header)
	}
	if code := response.Header.Get("Problem-Code"); code != "" && mediaTypeOf(response) == "application/json" {
		data, _ := readAtMost(response, maxProblemBytes) // the status and the code stand
		return x.ownBody(data, status, code, response.Header)
	}
	var detail string
	if location, err := response.Location(); err == nil && status < http.StatusBadRequest {
		location.User, location.RawQuery = nil, ""
		detail = fmt.Sprintf("the redirect to %.*q was not followed: only 307 and 308 within the origin are, at most %d times",
			maxExcerpt, location, maxRedirects)
	} else if text := excerptOf(response); text != `""` {
		detail = "the reply is no problem document: " + text
	}
	return x.newError(handler.Problem{Status: status, Detail: detail}, response.Header)
}

// ownBody takes the body that a server's framework.ErrorBody has made.
func (x *exchange) ownBody(data []byte, status int, code string, header http.Header) *Error {
	refused := x.newError(handler.Problem{Status: status, Code: handler.Code(code), Detail: excerpt(data)}, header)
	refused.Body = data
	return refused
}

// streamError reads the event that ends a stream. Before a body of its own, the server tells the status and the code.
func (x *exchange) streamError(last event, header http.Header) *Error {
	var status int
	var code string
	if _, err := fmt.Sscanf(last.comment, "problem %d %s", &status, &code); err != nil {
		return x.problem(last.data, 0, header)
	}
	return x.ownBody(last.data, status, pattern.Unescape(code), header)
}

// problem reads a problem document. The status is zero within a stream, where only the document has one.
func (x *exchange) problem(data []byte, status int, header http.Header) *Error {
	problem, err := handler.ParseProblem(data)
	if err != nil || status == 0 && problem.Code == "" && problem.Detail == "" {
		problem = handler.Problem{Detail: "the problem document cannot be read: " + excerpt(data)}
	}
	problem.Status = cmp.Or(status, problem.Status, http.StatusInternalServerError)
	return x.newError(problem, header)
}

func (x *exchange) newError(problem handler.Problem, header http.Header) *Error {
	problem.Title = cmp.Or(problem.Title, http.StatusText(problem.Status))
	problem.Code = cmp.Or(problem.Code, codeFor(problem.Status))
	return &Error{Method: x.to.String(), Problem: problem, Header: header, typed: x.typedError(problem)}
}

// codeFor knows the statuses that come from proxies too.
func codeFor(status int) handler.Code {
	switch {
	case status == http.StatusBadGateway:
		return handler.Unavailable
	case status == http.StatusRequestURITooLong, status == http.StatusRequestHeaderFieldsTooLarge:
		return handler.TooLarge
	case status < http.StatusBadRequest:
		return handler.Internal
	}
	return handler.CodeFor(status)
}

func excerptOf(response *http.Response) string {
	data, _ := readAtMost(response, 4*maxExcerpt) // whatever has come will do
	return excerpt(data)
}

// excerpt quotes the start of data, on one line.
func excerpt(data []byte) string {
	text := strings.Join(strings.Fields(string(data[:min(len(data), 4*maxExcerpt)])), " ")
	if cut := fmt.Sprintf("%.*s", maxExcerpt, text); cut != text {
		text = cut + "…"
	}
	return strconv.Quote(text)
}
