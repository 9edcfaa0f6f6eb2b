package handler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder"
)

// codedError is an error that has been given a code. Callers see detail and params, and never the cause.
type codedError struct {
	code Code
	// status is zero where it is the code's own.
	status int
	detail string
	params []binder.ParamError
	// data is the JSON of a typed error.
	data  []byte
	cause error
}

func (e *codedError) Error() string { return e.cause.Error() }
func (e *codedError) Unwrap() error { return e.cause }

// causedBy returns a copy of e with another cause.
func (e codedError) causedBy(cause error) error {
	e.cause = cause
	return &e
}

// Errorf returns an error with a code. Its text goes to the caller; text that later wraps it does not.
// As in fmt.Errorf, %w wraps an error.
func Errorf(code Code, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &codedError{code: cmp.Or(code, Internal), detail: err.Error(), cause: err}
}

// StatusErrorf is [Errorf] for any status from 400 to 599, such as 410. Its code is [CodeFor] the status. With another
// status it is an error with no code: a 500, whose text goes to the log.
func StatusErrorf(status int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if status < http.StatusBadRequest || status > maxStatus {
		return fmt.Errorf("handler.StatusErrorf(%d) needs a status from 400 to 599: %s", status, err.Error())
	}
	return &codedError{code: CodeFor(status), status: status, detail: err.Error(), cause: err}
}

// InvalidParam returns an InvalidArgument error that lists one parameter, as a failed validation rule does.
// The message follows the name: InvalidParam("sku", "is not in the catalog"). An errors.Join of several lists them all.
func InvalidParam(param, message string) error {
	detail := param + " " + message
	params := []binder.ParamError{{Param: param, Message: message}}
	return &codedError{code: InvalidArgument, detail: detail, params: params, cause: errors.New(detail)}
}

// CodeOf returns the code of err, which is Internal if it was given none, or "" if err is nil.
func CodeOf(err error) Code {
	if err == nil {
		return ""
	}
	if coded := findCoded(err); coded != nil {
		return coded.code
	}
	return Internal
}

// findCoded returns the coded error within err, or nil. A *binder.Error counts as one.
func findCoded(err error) *codedError {
	first, ok := errors.AsType[*codedError](err)
	if !ok {
		bad, isBinderError := errors.AsType[*binder.Error](err)
		if !isBinderError {
			return nil
		}
		first = fromBinder(bad)
	}
	if len(first.params) == 0 {
		return first
	}
	return withJoinedParams(first, err)
}

func fromBinder(bad *binder.Error) *codedError {
	coded := &codedError{code: CodeFor(bad.Status), detail: bad.Detail, params: bad.Params, cause: bad}
	if bad.Status == http.StatusRequestTimeout { // it has no code of its own
		coded.status = bad.Status
	}
	return coded
}

// withJoinedParams merges an errors.Join of several [InvalidParam] errors into one that lists all their parameters.
// first is the first coded error in err.
func withJoinedParams(first *codedError, err error) *codedError {
	joined := codedError{code: first.code, status: first.status, data: first.data, cause: err}
	var details []string
	walkErrors(err, func(err error) (descend bool) {
		coded := asCoded(err)
		if coded != nil && len(coded.params) > 0 {
			joined.params = concatParams(joined.params, coded.params)
			details = append(details, coded.detail)
		}
		return coded == nil
	})
	if len(details) < 2 {
		return first
	}
	joined.detail = strings.Join(details, "; ")
	return &joined
}

// asCoded is findCoded for err alone: it does not look at what err wraps.
func asCoded(err error) *codedError {
	switch err := err.(type) { //nolint:errorlint // see above
	case *codedError:
		return err
	case *binder.Error:
		return fromBinder(err)
	}
	return nil
}

// walkErrors visits err, and then what it wraps unless visit returns false.
func walkErrors(err error, visit func(error) (descend bool)) {
	if err == nil || !visit(err) {
		return
	}
	switch wrapper := err.(type) { //nolint:errorlint // this is the unwrapping
	case interface{ Unwrap() error }:
		walkErrors(wrapper.Unwrap(), visit)
	case interface{ Unwrap() []error }:
		for _, inner := range wrapper.Unwrap() {
			walkErrors(inner, visit)
		}
	}
}

// panicError does not unwrap, so that a panic is a 500 whatever its value.
type panicError struct {
	value any
	stack []byte
}

func (e *panicError) Error() string { return fmt.Sprintf("panic: %v", e.value) }

// classify gives err a code, from the first of these that has one: its type (framework.FailsWith), err itself, a mapper,
// or the state of ctx. The result still wraps err, so that a module can recognise, say, a serialization failure.
func (e *endpoint) classify(ctx context.Context, err error) error {
	if _, isPanic := errors.AsType[*panicError](err); isPanic {
		return err
	}
	err = e.method.codeByType(err)
	if findCoded(err) != nil {
		return err
	}
	for _, mapper := range e.method.spec.Mappers {
		mapped := e.method.codeByType(mapper(err))
		if coded := findCoded(mapped); coded != nil {
			return coded.causedBy(err)
		}
	}
	// A database driver may report an ended context with an error of its own, so ask the context as well as err.
	if cause := findCoded(context.Cause(ctx)); cause != nil { // such as "the server is shutting down"
		return cause.causedBy(err)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded), errors.Is(ctx.Err(), context.DeadlineExceeded):
		return &codedError{code: DeadlineExceeded, detail: "the call took too long", cause: err}
	case ctx.Err() != nil:
		return &codedError{code: Canceled, detail: "the call was canceled", cause: err}
	}
	return err
}

// asError returns the error in v. A nil *MyError in an error interface is not nil in Go, but here it counts as success.
func asError(v reflect.Value) error {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch v.Kind() {
	case reflect.Invalid:
		return nil
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Func:
		if v.IsNil() {
			return nil
		}
	default:
	}
	err, _ := reflect.TypeAssert[error](v)
	return err
}
