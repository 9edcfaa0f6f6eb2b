package client

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

const (
	maxProblemBytes = 1 << 20
	// maxExcerpt is the most characters that an error quotes from a reply that is no problem document.
	maxExcerpt      = 200
	maxExcerptBytes = utf8.UTFMax * maxExcerpt
)

// refusal reads an error reply: a problem document, the body made by a server's framework.ErrorBody, a redirect that was
// not followed, or anything else, such as a proxy's page.
func (x *preparedCall) refusal(response *http.Response) *Error {
	status := response.StatusCode
	if mediaTypeOf(response) == "application/problem+json" && x.verb != http.MethodHead {
		data, _ := readAtMost(response, maxProblemBytes) // a part does not parse, and the error then has only the status
		return x.problem(data, status, response.Header)
	}
	if code := response.Header.Get("Problem-Code"); code != "" && mediaTypeOf(response) == "application/json" {
		data, _ := readAtMost(response, maxProblemBytes) // even with a part, the error has the status and the code
		return x.customError(data, status, code, response.Header)
	}
	var detail string
	if location, err := response.Location(); err == nil && status < http.StatusBadRequest {
		location.User = nil // both may hold secrets
		location.RawQuery = ""
		detail = fmt.Sprintf("the redirect to %.*q was not followed: only 307 and 308 within the origin are, at most %d times",
			maxExcerpt, location, maxRedirects)
	} else if text := excerptOf(response); text != `""` {
		detail = "the reply is no problem document: " + text
	}
	return x.newError(handler.Problem{Status: status, Detail: detail}, response.Header)
}

// customError makes an Error of the body that a server's framework.ErrorBody has written.
func (x *preparedCall) customError(data []byte, status int, code string, header http.Header) *Error {
	refused := x.newError(handler.Problem{Status: status, Code: handler.Code(code), Detail: excerpt(data)}, header)
	refused.Body = data
	return refused
}

// streamError reads the error event that ends a stream. Its data is a problem document, unless the event has a comment
// such as "problem 409 conflict". The data is then the body made by the server's framework.ErrorBody.
func (x *preparedCall) streamError(last event, header http.Header) *Error {
	var status int
	var code string
	if _, err := fmt.Sscanf(last.comment, "problem %d %s", &status, &code); err != nil {
		return x.problem(last.data, 0, header)
	}
	return x.customError(last.data, status, pattern.Unescape(code), header)
}

// problem reads a problem document. The status is zero within a stream, where only the document has one.
func (x *preparedCall) problem(data []byte, status int, header http.Header) *Error {
	problem, err := handler.ParseProblem(data)
	saysNothing := status == 0 && problem.Code == "" && problem.Detail == ""
	if err != nil || saysNothing {
		problem = handler.Problem{Detail: "the problem document cannot be read: " + excerpt(data)}
	}
	problem.Status = cmp.Or(status, problem.Status, http.StatusInternalServerError)
	return x.newError(problem, header)
}

func (x *preparedCall) newError(problem handler.Problem, header http.Header) *Error {
	problem.Title = cmp.Or(problem.Title, http.StatusText(problem.Status))
	problem.Code = cmp.Or(problem.Code, codeFor(problem.Status))
	return &Error{Method: x.endpoint.String(), Problem: problem, Header: header, typed: x.typedError(problem)}
}

// codeFor is handler.CodeFor, extended to redirects and to the statuses that proxies send.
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
	data, _ := readAtMost(response, maxExcerptBytes) // whatever has come will do
	return excerpt(data)
}

// excerpt quotes the start of data, on one line.
func excerpt(data []byte) string {
	start := data[:min(len(data), maxExcerptBytes)]
	text := strings.Join(strings.Fields(string(start)), " ")
	if cut := fmt.Sprintf("%.*s", maxExcerpt, text); cut != text {
		text = cut + "…"
	}
	return strconv.Quote(text)
}
