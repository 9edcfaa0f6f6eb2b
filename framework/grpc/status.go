package grpc

import (
	"errors"
	"maps"
	"net/http"
	"reflect"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connectproto"
	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/handler"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/protobuf/proto"
)

// codePair is a code of gRPC's and an HTTP status that mean the same.
type codePair struct {
	code   connect.Code
	status int
}

// codePairs is read in both directions, and the first match counts. Callers act on these, so none may change.
func codePairs() []codePair {
	return []codePair{
		{connect.CodeInvalidArgument, http.StatusBadRequest},
		{connect.CodeUnauthenticated, http.StatusUnauthorized},
		{connect.CodePermissionDenied, http.StatusForbidden},
		{connect.CodeNotFound, http.StatusNotFound},
		{connect.CodeNotFound, http.StatusGone},
		{connect.CodeAborted, http.StatusConflict},
		{connect.CodeAlreadyExists, http.StatusConflict},
		{connect.CodeFailedPrecondition, http.StatusPreconditionFailed},
		{connect.CodeFailedPrecondition, http.StatusUnprocessableEntity},
		{connect.CodeFailedPrecondition, http.StatusPreconditionRequired},
		{connect.CodeOutOfRange, http.StatusRequestedRangeNotSatisfiable},
		{connect.CodeResourceExhausted, http.StatusTooManyRequests},
		{connect.CodeResourceExhausted, http.StatusRequestEntityTooLarge},
		{connect.CodeCanceled, handler.Canceled.Status()},
		{connect.CodeUnimplemented, http.StatusNotImplemented},
		{connect.CodeUnimplemented, http.StatusMethodNotAllowed},
		{connect.CodeUnavailable, http.StatusServiceUnavailable},
		{connect.CodeUnavailable, http.StatusBadGateway},
		{connect.CodeDeadlineExceeded, http.StatusGatewayTimeout},
		{connect.CodeDeadlineExceeded, http.StatusRequestTimeout},
	}
}

func codeOf(status int) connect.Code {
	for _, pair := range codePairs() {
		if pair.status == status {
			return pair.code
		}
	}
	if status < http.StatusInternalServerError {
		return connect.CodeInvalidArgument
	}
	return connect.CodeInternal
}

// httpStatusOf returns 500 for Internal, Unknown and DataLoss.
func httpStatusOf(code connect.Code) int {
	for _, pair := range codePairs() {
		if pair.code == code {
			return pair.status
		}
	}
	return http.StatusInternalServerError
}

// MapError is for framework.MapErrors. It gives an error of grpc-go or connect-go, such as one from another service, the
// code that means the same, on every protocol. A gRPC caller gets the very code again. The text of an error of the
// server's own, such as Internal or Unavailable, stays in the log.
func MapError(err error) error {
	code, message, ok := statusIn(err)
	switch status := httpStatusOf(code); {
	case !ok || status == http.StatusInternalServerError:
		return nil
	case status > http.StatusInternalServerError:
		return handler.StatusErrorf(status, "%s", http.StatusText(status))
	default:
		return handler.StatusErrorf(status, "%s", message)
	}
}

// statusIn finds grpc-go's errors by their method GRPCStatus, so that this package need not link that library.
func statusIn(err error) (code connect.Code, message string, ok bool) {
	if own, ok := errors.AsType[*connect.Error](err); ok {
		return own.Code(), own.Message(), true
	}
	for ; err != nil; err = errors.Unwrap(err) {
		method := reflect.ValueOf(err).MethodByName("GRPCStatus")
		if !method.IsValid() || method.Type().NumIn() != 0 || method.Type().NumOut() != 1 {
			continue
		}
		if s, ok := reflect.TypeAssert[interface{ Proto() *status.Status }](method.Call(nil)[0]); ok {
			return connect.Code(s.Proto().GetCode()), s.Proto().GetMessage(), true //nolint:gosec // an unknown code counts as Internal
		}
	}
	return 0, "", false
}

// statusOf returns a call's error as its caller gets it. cause is nil if middleware has refused the call.
func statusOf(problem handler.Problem, cause error, domain string) *connect.Error {
	if framing, ok := errors.AsType[framingError](cause); ok {
		return framing.cause
	}
	code := codeOf(problem.Status)
	if original, _, ok := statusIn(cause); ok && httpStatusOf(original) == problem.Status && code != connect.CodeInternal {
		code = original
	}
	refusal := connect.NewError(code, problem.Detail)
	for _, detail := range detailsOf(problem, domain) {
		if packed, err := connectproto.NewErrorDetail(detail); err == nil { // it fails only on text that is not UTF-8
			refusal = refusal.WithDetail(packed)
		}
	}
	return refusal
}

// detailsOf has the rest of a problem document: its bad parameters, its own code, its id and a typed error's fields.
func detailsOf(problem handler.Problem, domain string) (details []proto.Message) {
	if len(problem.Errors) > 0 {
		bad := new(errdetails.BadRequest)
		for i, rule := range binder.RulesOf(problem.Errors) {
			bad.FieldViolations = append(bad.FieldViolations, &errdetails.BadRequest_FieldViolation{
				Field: problem.Errors[i].Param, Description: problem.Errors[i].Message, Reason: rule,
			})
		}
		details = append(details, bad)
	}
	metadata := map[string]string{"id": problem.ID, "data": string(problem.Data)}
	maps.DeleteFunc(metadata, func(_, value string) bool { return value == "" })
	return append(details, &errdetails.ErrorInfo{Reason: string(problem.Code), Domain: domain, Metadata: metadata})
}

// framingError is connect-go's refusal of a request. Modules see it as the binder's, and the caller as it is.
type framingError struct {
	refusal *binder.Error
	cause   *connect.Error
}

func (e framingError) Error() string { return e.refusal.Detail }
func (e framingError) Unwrap() error { return e.refusal }

func unreceived(err error) error {
	cause, ok := errors.AsType[*connect.Error](err)
	if !ok || cause.Code() == connect.CodeCanceled || cause.Code() == connect.CodeDeadlineExceeded {
		return err
	}
	refusal := &binder.Error{Status: http.StatusBadRequest, Detail: cause.Message()}
	if cause.Code() == connect.CodeResourceExhausted {
		refusal.Status = http.StatusRequestEntityTooLarge
	}
	return framingError{refusal, cause}
}
