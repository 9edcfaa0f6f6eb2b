package client

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/handler"
)

// maxDetail is the most characters of a problem's Detail that an error's text has.
const maxDetail = 2000

// Error is a refusal: a reply with an error status, or the error that ends a stream.
//
// [handler.CodeOf] finds no code in it, on purpose. So a method that returns it answers 500 and logs it, and another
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

// failure is the error of a call that the server did not refuse: the request could not be made or sent, or the reply
// could not be read.
type failure struct {
	method string
	code   handler.Code
	cause  error
}

func (f *failure) Error() string { return "call " + f.method + ": " + f.cause.Error() }
func (f *failure) Unwrap() error { return f.cause }

func (x *preparedCall) fail(code handler.Code, cause error) error {
	return &failure{x.endpoint.String(), code, cause}
}

// classify gives a code to an error that came up while sending the request or reading the reply.
func (x *preparedCall) classify(ctx context.Context, err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // a query holds arguments, which do not belong in logs
	}
	if _, isBadReply := errors.AsType[badReplyError](err); isBadReply {
		return x.fail(handler.Internal, err)
	}
	if cause, ok := errors.AsType[abortCause](context.Cause(ctx)); ok {
		return x.fail(cause.code, cause.error)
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
