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

// codePair is a gRPC code and an HTTP status that mean the same.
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

// codeOf returns the gRPC code for an HTTP status.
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

// httpStatusOf returns the HTTP status for a gRPC code. That is 500 for Internal, Unknown and DataLoss.
func httpStatusOf(code connect.Code) int {
	for _, pair := range codePairs() {
		if pair.code == code {
			return pair.status
		}
	}
	return http.StatusInternalServerError
}

// MapError is for framework.MapErrors, in a server whose methods return errors of grpc-go or connect-go, such as those of
// another service. It gives such an error the HTTP status that matches its code, on every protocol, and a gRPC caller gets
// the original code. The caller sees the error's message only if that status is below 500.
//
// It leaves Internal, Unknown and DataLoss unmapped, so they count as unexpected errors, and a gRPC caller gets Internal.
func MapError(err error) error {
	code, message, ok := statusIn(err)
	status := httpStatusOf(code)
	if !ok || status == http.StatusInternalServerError {
		return nil
	}
	if status > http.StatusInternalServerError {
		message = http.StatusText(status)
	}
	return handler.StatusErrorf(status, "%s", message)
}

// statusIn finds an error of connect-go or grpc-go in err's chain. It calls grpc-go's method GRPCStatus by reflection,
// because naming that method's result type would link grpc-go into every program.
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

// statusOf returns the error that a caller gets for a problem. cause is the Go error behind the problem, or nil if there is
// none, as when middleware has refused the call. domain goes into the google.rpc.ErrorInfo.
func statusOf(problem handler.Problem, cause error, domain string) *connect.Error {
	if framing, ok := errors.AsType[framingError](cause); ok {
		return framing.forCaller
	}
	code := codeOf(problem.Status)
	// Aborted and AlreadyExists are both 409, so only the cause can tell which of them MapError was given.
	original, _, hasOriginal := statusIn(cause)
	if hasOriginal && httpStatusOf(original) == problem.Status && code != connect.CodeInternal {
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

// detailsOf returns what a problem has beside its status and text: its bad parameters, its code, its id and a typed
// error's fields.
func detailsOf(problem handler.Problem, domain string) (details []proto.Message) {
	if len(problem.Errors) > 0 {
		bad := new(errdetails.BadRequest)
		for i, rule := range binder.RulesOf(problem.Errors) {
			bad.FieldViolations = append(bad.FieldViolations, &errdetails.BadRequest_FieldViolation{
				Field:       problem.Errors[i].Param,
				Description: problem.Errors[i].Message,
				Reason:      rule,
			})
		}
		details = append(details, bad)
	}
	metadata := map[string]string{"id": problem.ID, "data": string(problem.Data)}
	maps.DeleteFunc(metadata, func(_, value string) bool { return value == "" })
	return append(details, &errdetails.ErrorInfo{Reason: string(problem.Code), Domain: domain, Metadata: metadata})
}

// framingError says that connect-go has refused a request, as for a message that is too large. Modules and the log see it
// as an error of the binder, and the caller gets connect-go's own.
type framingError struct {
	forModules *binder.Error
	forCaller  *connect.Error
}

func (e framingError) Error() string { return e.forModules.Detail }
func (e framingError) Unwrap() error { return e.forModules }

// receiveError converts an error in receiving the request's message. A cancellation or a timeout stays as it is.
func receiveError(err error) error {
	cause, ok := errors.AsType[*connect.Error](err)
	if !ok || cause.Code() == connect.CodeCanceled || cause.Code() == connect.CodeDeadlineExceeded {
		return err
	}
	status := http.StatusBadRequest
	if cause.Code() == connect.CodeResourceExhausted {
		status = http.StatusRequestEntityTooLarge
	}
	return framingError{forModules: &binder.Error{Status: status, Detail: cause.Message()}, forCaller: cause}
}
