package framework

import (
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// Fails documents the errors that a method returns, for OpenAPI and the contract check. It changes no reply.
func Fails(codes ...handler.Code) Option {
	return anyLevel(func(in *inherited) {
		if len(codes) == 0 {
			in.addErrorf("Fails() lists nothing: name at least one code")
		}
		for _, code := range codes {
			in.addFailure(handler.Failure{Code: code})
		}
	})
}

// FailsWith gives the code to errors of type E, wrapped or not. The error's text is the problem's detail, and its fields
// are the problem's data, written as a result is. Text that wraps it goes to the log alone. A method can have one type
// for each code.
//
// An E that another service returned, within the Go client's error, is not this method's own error and gets no code.
func FailsWith[E error](code handler.Code) Option {
	return anyLevel(func(in *inherited) {
		if t := reflect.TypeFor[E](); t.Kind() == reflect.Interface {
			in.addErrorf("FailsWith[%s]: an interface has no fields to send: name the error's own type, or use MapErrors", t)
		} else {
			in.addFailure(handler.Failure{Code: code, Type: t})
		}
	})
}

// addFailure keeps one entry for each code. A type that already has a code moves to the new one, which was given closer
// to the method.
func (in *inherited) addFailure(f handler.Failure) {
	isSameType := func(other handler.Failure) bool {
		return f.Type != nil && other.Type != nil && shape.Deref(other.Type) == shape.Deref(f.Type)
	}
	in.failures = slices.DeleteFunc(slices.Clone(in.failures), isSameType)
	i := slices.IndexFunc(in.failures, func(other handler.Failure) bool { return other.Code == f.Code })
	isBuiltIn := handler.CodeFor(f.Code.Status()) == f.Code
	switch {
	case f.Code == "":
		in.addErrorf("Fails or FailsWith has an empty code: give one such as handler.NotFound")
	case !isBuiltIn:
		in.addErrorf("Fails or FailsWith has the code %q, which has no status: "+
			"give one of package handler's, such as handler.NotFound", f.Code)
	case i < 0:
		in.failures = append(in.failures, f)
	case in.failures[i].Type == nil:
		in.failures[i] = f
	case f.Type != nil:
		in.addErrorf("FailsWith gives the code %s to both %s and %s, which callers could not tell apart: "+
			"use another code, or one type", f.Code, in.failures[i].Type, f.Type)
	}
}

// ErrorBody replaces the problem document on plain HTTP by a JSON body of the API's own. Given to the server, it covers
// routing errors and handler.WriteError too. Protocols such as JSON-RPC keep their own forms.
//
// A status of zero keeps the problem's. OpenAPI calls the function with examples to learn the statuses, so it must
// have no side effects.
func ErrorBody[B any](convert func(handler.Problem) (status int, body B)) Option {
	body, err := handler.NewErrorBody(convert)
	return anyLevel(func(in *inherited) {
		if err != nil {
			in.addErrorf("ErrorBody: %w", err)
		} else {
			in.errorBody = body
		}
	})
}
