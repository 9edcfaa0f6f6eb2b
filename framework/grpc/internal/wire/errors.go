package wire

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/binder"
)

// The decoder has two sorts of error. A *binder.Error is about the request as a whole, such as a limit that it exceeds,
// and is passed on unchanged. Any other is about one value, and its text completes a sentence that begins with the
// value's path: "lines[2].qty must be …". Each level adds its part of the path as the error returns through it, so a
// request without errors never pays for a path.

var (
	errMalformed = errors.New("is cut short, or is no protobuf")
	errWireType  = errors.New("has another type than the schema gives it")
	errNotUTF8   = errors.New("is not valid UTF-8")
)

func badRequest(format string, args ...any) *binder.Error {
	return &binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf(format, args...)}
}

func tooLarge(format string, args ...any) error {
	return &binder.Error{Status: http.StatusRequestEntityTooLarge, Detail: fmt.Sprintf(format, args...)}
}

func tooDeep(limit int) error {
	return badRequest("the request is nested deeper than %d levels", limit)
}

func isRequestError(err error) bool {
	_, ok := errors.AsType[*binder.Error](err)
	return ok
}

// valueError is an error about one value, with its path so far.
type valueError struct {
	path  string
	cause error
}

func (e *valueError) Error() string { return e.cause.Error() }

// prependPath puts a segment, such as ".qty" or "[2]", before the path of err.
func prependPath(segment string, err error) error {
	if isRequestError(err) {
		return err
	}
	bad, ok := errors.AsType[*valueError](err)
	if !ok {
		bad = &valueError{cause: err}
	}
	bad.path = segment + bad.path
	return bad
}

// addToPath puts f before the path of err. Paths are those of ordinary JSON, so they leave out a union's variant and the
// field of a wrapper message.
func (f *field) addToPath(err error) error {
	if f.Property == nil {
		return err
	}
	return prependPath("."+f.Name, err)
}

// asRequestError turns an error of the decoder into the one that the binder would give.
func asRequestError(err error) error {
	if err == nil || isRequestError(err) {
		return err
	}
	bad, hasPath := errors.AsType[*valueError](err)
	if !hasPath {
		return badRequest("the message %v", err)
	}
	param := binder.ParamError{Param: fmt.Sprintf("%.160s", strings.TrimPrefix(bad.path, ".")), Message: bad.Error()}
	refusal := badRequest("%s %s", param.Param, param.Message)
	refusal.Params = binder.WithRules([]binder.ParamError{param}, []string{"type"})
	return refusal
}
