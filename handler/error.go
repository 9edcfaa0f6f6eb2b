package handler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"

	"github.com/structrpc/structrpc/binder"
)

// codedError is an error that has been given a code. Callers see detail and params, and never the cause.
type codedError struct {
	code Code
	// status is zero where it is the code's own.
	status int
	detail string
	params []binder.ParamError
	cause  error
}

func (e *codedError) Error() string { return e.cause.Error() }
func (e *codedError) Unwrap() error { return e.cause }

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

// InvalidParam returns an InvalidArgument error that lists one parameter, as a failed validation rule does.
// The message follows the name: InvalidParam("sku", "is not in the catalog").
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
	if coded := codeIn(err); coded != nil {
		return coded.code
	}
	return Internal
}

func codeIn(err error) *codedError {
	if coded, ok := errors.AsType[*codedError](err); ok {
		return coded
	}
	if bad, ok := errors.AsType[*binder.Error](err); ok {
		coded := &codedError{code: CodeFor(bad.Status), detail: bad.Detail, params: bad.Params, cause: bad}
		if bad.Status == http.StatusRequestTimeout { // it has no code of its own
			coded.status = bad.Status
		}
		return coded
	}
	return nil
}

// panicError does not unwrap, so that a panic is a 500 whatever its value.
type panicError struct {
	value any
	stack []byte
}

func (e *panicError) Error() string { return fmt.Sprintf("panic: %v", e.value) }

// classify gives err a code if a mapper or the state of ctx supplies one. The original stays in the chain, so that
// a module can still recognise, say, a serialization failure.
func (e *endpoint) classify(ctx context.Context, err error) error {
	if _, isPanic := errors.AsType[*panicError](err); isPanic || codeIn(err) != nil {
		return err
	}
	for _, mapper := range e.mappers {
		if mapped := codeIn(mapper(err)); mapped != nil {
			return mapped.causedBy(err)
		}
	}
	// Drivers report an ended context in their own words, so the context has a say too.
	switch ended := codeIn(context.Cause(ctx)); {
	case ended != nil:
		return ended.causedBy(err)
	case errors.Is(err, context.DeadlineExceeded), errors.Is(ctx.Err(), context.DeadlineExceeded):
		return &codedError{code: DeadlineExceeded, detail: "the call took too long", cause: err}
	case ctx.Err() != nil:
		return &codedError{code: Canceled, detail: "the call was canceled", cause: err}
	}
	return err
}

// asError returns the error in v, counting a nil pointer as none.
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
