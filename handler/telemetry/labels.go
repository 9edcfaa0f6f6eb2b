package telemetry

import (
	"cmp"
	"net/http"

	"go.opentelemetry.io/otel/attribute"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"

	"github.com/structrpc/structrpc/handler"
)

const (
	systemName = "structrpc"
	// other is the conventions' word for a value outside the known set.
	other = "_OTHER"

	codeOK handler.Code = "ok"

	protocolKey  attribute.Key = "structrpc.protocol"
	callIDKey    attribute.Key = "structrpc.call.id"
	aliasesKey   attribute.Key = "structrpc.aliases"
	aliasKindKey attribute.Key = "structrpc.alias.kind"
	aliasNameKey attribute.Key = "structrpc.alias.name"
)

func rpcMethod(m *handler.Method) string { return m.Service() + "/" + m.Name() }

func protocolOf(c *handler.Call) string { return cmp.Or(c.Protocol(), "http") }

// codeOfCall returns how a finished call ended: ok, one of package handler's codes, or other.
func codeOfCall(c *handler.Call) handler.Code {
	return codeOf(handler.CodeOf(c.Err()), c.Status())
}

// codeOfReply returns the code of a written reply. It prefers the Problem-Code header, since a server with its own
// ErrorBody may send an error with any status.
func codeOfReply(status int, header http.Header) handler.Code {
	return codeOf(handler.Code(header.Get("Problem-Code")), status)
}

// codeOf turns a code of the user's own into other, so that the set of label values is fixed.
func codeOf(code handler.Code, status int) handler.Code {
	switch {
	case code == "":
		return codeOfStatus(status) // a method may answer with an error status, and return none
	case handler.CodeFor(code.Status()) == code: // true only for the codes that package handler defines
		return code
	}
	return other
}

func codeOfStatus(status int) handler.Code {
	switch {
	case status < http.StatusBadRequest:
		return codeOK
	case status == http.StatusBadGateway:
		return handler.Unavailable
	}
	return handler.CodeFor(status)
}

// isServerFault reports whether a code counts as an error on the server. One with a 4xx status does not.
func isServerFault(code handler.Code) bool {
	return code != codeOK && code.Status() >= http.StatusInternalServerError
}

func outcomeLabels(code handler.Code, isError bool) []attribute.KeyValue {
	labels := []attribute.KeyValue{semconv.RPCStatusCodeKey.String(string(code))}
	if isError {
		labels = append(labels, semconv.ErrorTypeKey.String(string(code)))
	}
	return labels
}
