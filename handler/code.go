package handler

import "net/http"

// Code is the class of an error, as it appears on the wire. It decides the reply's status. A code other than those
// below is sent as it is, with the status 500.
type Code string

// The codes. [Code.Status] gives the status of each.
const (
	InvalidArgument      Code = "invalid_argument"
	Unauthenticated      Code = "unauthenticated"
	PermissionDenied     Code = "permission_denied"
	NotFound             Code = "not_found"
	MethodNotAllowed     Code = "method_not_allowed"
	Conflict             Code = "conflict"
	PreconditionFailed   Code = "precondition_failed"
	TooLarge             Code = "too_large"
	UnsupportedMediaType Code = "unsupported_media_type"
	RangeNotSatisfiable  Code = "range_not_satisfiable"
	Unprocessable        Code = "unprocessable"
	TooManyRequests      Code = "too_many_requests"
	Canceled             Code = "canceled" // the caller left
	Internal             Code = "internal"
	Unavailable          Code = "unavailable"
	DeadlineExceeded     Code = "deadline_exceeded"
)

const (
	// statusCallerLeft is the status that proxies log when a client closes its request.
	statusCallerLeft = 499
	maxStatus        = 599
)

type codeStatus struct {
	code   Code
	status int
}

func statuses() []codeStatus {
	return []codeStatus{
		{InvalidArgument, http.StatusBadRequest},
		{Unauthenticated, http.StatusUnauthorized},
		{PermissionDenied, http.StatusForbidden},
		{NotFound, http.StatusNotFound},
		{MethodNotAllowed, http.StatusMethodNotAllowed},
		{Conflict, http.StatusConflict},
		{PreconditionFailed, http.StatusPreconditionFailed},
		{TooLarge, http.StatusRequestEntityTooLarge},
		{UnsupportedMediaType, http.StatusUnsupportedMediaType},
		{RangeNotSatisfiable, http.StatusRequestedRangeNotSatisfiable},
		{Unprocessable, http.StatusUnprocessableEntity},
		{TooManyRequests, http.StatusTooManyRequests},
		{Canceled, statusCallerLeft},
		{Internal, http.StatusInternalServerError},
		{Unavailable, http.StatusServiceUnavailable},
		{DeadlineExceeded, http.StatusGatewayTimeout},
	}
}

// Status returns the HTTP status of the code, or 500 for a code that this package does not define.
func (c Code) Status() int {
	for _, known := range statuses() {
		if known.code == c {
			return known.status
		}
	}
	return http.StatusInternalServerError
}

// CodeFor returns the code of an HTTP error status. One that has no code of its own gets InvalidArgument if it is
// below 500, and otherwise Internal.
func CodeFor(status int) Code {
	for _, known := range statuses() {
		if known.status == status {
			return known.code
		}
	}
	if status < http.StatusInternalServerError {
		return InvalidArgument
	}
	return Internal
}
