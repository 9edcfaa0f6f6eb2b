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

// codeCanceled is the first number that does not follow from a 4xx status by subtraction.
const codeCanceled = -32049

// errorObject is the error member of a response.
type errorObject struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	// Data is the problem document.
	Data json.RawMessage `json:"data"`
	// status is the problem's HTTP status. It is sent only if the whole message is refused.
	status int
}

func newError(code int, problem handler.Problem) *errorObject {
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
	return &errorObject{Code: code, Message: message, Data: problem.JSON(), status: problem.Status}
}

// errorf makes an error object from its JSON-RPC code, and from the code and the text of its problem.
func errorf(code int, problemCode handler.Code, format string, args ...any) *errorObject {
	return newError(code, handler.ProblemOf(handler.Errorf(problemCode, format, args...)))
}

func invalidRequest(format string, args ...any) *errorObject {
	return errorf(codeInvalidRequest, handler.InvalidArgument, format, args...)
}

func parseError(format string, args ...any) *errorObject {
	return errorf(codeParseError, handler.InvalidArgument, "the body is not valid JSON: "+format, args...)
}

// bodyError is the error for a body that could not be read as text.
func bodyError(err error) *errorObject {
	problem := handler.ProblemOf(err)
	if problem.Status == http.StatusBadRequest {
		return newError(codeParseError, problem)
	}
	return newError(codeInvalidRequest, problem)
}

// callError is the error for a call whose method was found.
func (s settings) callError(problem handler.Problem) *errorObject {
	number, isChosen := s.numbers[problem.Code]
	if !isChosen {
		number = numberOf(problem.Code)
	}
	return newError(number, problem)
}

// numberOf returns the default error number of a code. Callers rely on these numbers, so none may ever change.
//
// A number recalls the code's HTTP status: 404 is -32004, and 503 is -32053. All stay clear of -32096 to -32099, to
// which the client of the jrpc2 library gives meanings of its own.
func numberOf(code handler.Code) int {
	switch code {
	case handler.InvalidArgument:
		return codeInvalidParams
	case handler.Internal:
		return codeInternalError
	case handler.Canceled:
		return codeCanceled
	case handler.Unavailable:
		return -32053
	case handler.DeadlineExceeded:
		return -32054
	}
	number := codeServerError - (code.Status() - http.StatusBadRequest)
	if number <= codeCanceled { // the status is 449 or more, as for a code of the user's own
		return codeServerError
	}
	return number
}
