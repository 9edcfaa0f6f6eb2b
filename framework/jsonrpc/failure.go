package jsonrpc

import (
	"net/http"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/handler"
)

// The codes that the specification defines. It leaves codeServerError and the 99 below it to servers.
const (
	codeParseError     = -32700
	codeInvalidRequest = -32600
	codeMethodNotFound = -32601
	codeInvalidParams  = -32602
	codeInternalError  = -32603
	codeServerError    = -32000
)

// failure is the protocol's error object.
type failure struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	// Data is the problem document.
	Data   json.RawMessage `json:"data"`
	status int
}

func newFailure(code int, problem handler.Problem) *failure {
	message := problem.Detail
	switch code {
	case codeParseError:
		message = "Parse error"
	case codeInvalidRequest:
		message = "Invalid Request"
	case codeMethodNotFound:
		message = "Method not found"
	case codeInvalidParams:
		message = "Invalid params"
	case codeInternalError:
		message = "Internal error"
	}
	return &failure{Code: code, Message: message, Data: problem.JSON(), status: problem.Status}
}

func failureOf(code int, class handler.Code, format string, args ...any) *failure {
	return newFailure(code, handler.ProblemOf(handler.Errorf(class, format, args...)))
}

// unreadable is the failure of a body that could not be read as text.
func unreadable(err error) *failure {
	problem := handler.ProblemOf(err)
	if problem.Status == http.StatusBadRequest {
		return newFailure(codeParseError, problem)
	}
	return newFailure(codeInvalidRequest, problem)
}

// callFailure is the failure of a call whose method was found.
func (s settings) callFailure(problem handler.Problem) *failure {
	number, isChosen := s.numbers[problem.Code]
	if !isChosen {
		number = numberOf(problem.Code)
	}
	return newFailure(number, problem)
}

// numberOf must never change an answer: callers keep these numbers. Each recalls its HTTP status. They stay clear of
// -32096 to -32099, to which jrpc2's client gives meanings of its own.
func numberOf(code handler.Code) int {
	switch code {
	case handler.InvalidArgument:
		return codeInvalidParams
	case handler.Internal:
		return codeInternalError
	case handler.Canceled:
		return -32049
	case handler.Unavailable:
		return -32053
	case handler.DeadlineExceeded:
		return -32054
	}
	if offset := code.Status() - http.StatusBadRequest; offset < 49 {
		return codeServerError - offset
	}
	return codeServerError
}
