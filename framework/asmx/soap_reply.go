package asmx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/asmx/internal/envelope"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// detailHeader tells why a request was refused where ASP.NET sends no body.
const detailHeader = "X-Error-Detail"

// soapReplier answers one envelope, in its version of SOAP.
type soapReplier struct {
	replier
	version string
}

// answer sends the outcome of a call that has gone to the relay.
func (r soapReplier) answer(call *soapCall, reply relay.Reply) {
	reply.AmendHeader(r.w.Header())
	if reply.Problem != nil {
		r.fail(*reply.Problem, reply.Err, call.faultDetail(reply))
		return
	}
	content := reply.Body
	if len(content) == 0 { // there was no result, so no format has written the wrapper
		content = []byte("<" + call.op.xmlName + "Response" + mapping.Attribute("xmlns", call.scope.Namespace) + " />")
	}
	r.sendEnvelope(http.StatusOK, call.replyHeaders(r.w.Header()), content)
}

// sendEnvelope takes the XML of the SOAP headers, and that of the body's content.
func (r soapReplier) sendEnvelope(status int, headers string, content []byte) {
	contentType := xmlType
	if r.version == envelope.SOAP12 {
		contentType = soap12Type + "; charset=utf-8"
	}
	before, after := envelope.Frame(r.version, headers)
	r.send(status, contentType, before, content, after)
}

// refuse answers an envelope that reaches no method.
func (r soapReplier) refuse(err error) {
	if header, ok := errors.AsType[notUnderstoodError](err); ok {
		r.markFailure(handler.InvalidArgument, "")
		r.fault(http.StatusInternalServerError, envelope.MustUnderstand, header.Error(), nil)
		return
	}
	r.fail(handler.ProblemOf(err), err, nil)
}

// fail sends a problem as a fault. It uses ASP.NET's words, because callers may match on them. err is the Go error behind
// the problem, or nil if middleware has refused the call.
func (r soapReplier) fail(problem handler.Problem, err error, detail []byte) {
	if _, ok := errors.AsType[malformedError](err); ok {
		r.refuseBody(err)
		return
	}
	r.markFailure(problem.Code, problem.ID)
	code := envelope.Client
	if problem.Status >= http.StatusInternalServerError {
		code = envelope.Server
	}
	reason := problem.Detail
	_, isBindingError := errors.AsType[*binder.Error](err)
	switch {
	case code == envelope.Server && problem.Data == nil: // a typed error keeps its own words
		reason = "Server was unable to process request. ---> " + reason
	case code == envelope.Client && isBindingError:
		reason = "Server was unable to read request. ---> " + reason
	}
	status := http.StatusInternalServerError
	if problem.Status == http.StatusUnauthorized && asksForPassword(r.w.Header()) {
		status = http.StatusUnauthorized
	}
	r.fault(status, code, reason, detail)
}

// asksForPassword reports whether a reply has a challenge that HTTP clients answer by themselves, which they do only for
// the status 401. Any other reply is better sent as 500, because a C# proxy does not read the fault in a 401.
func asksForPassword(h http.Header) bool {
	for _, line := range h.Values("Www-Authenticate") {
		for challenge := range strings.SplitSeq(strings.ToLower(line), ",") {
			scheme, _, _ := strings.Cut(strings.TrimSpace(challenge), " ")
			if slices.Contains([]string{"basic", "digest", "ntlm", "negotiate"}, scheme) {
				return true
			}
		}
	}
	return false
}

func (r soapReplier) fault(status int, code envelope.Fault, reason string, detail []byte) {
	var headers string
	if code == envelope.VersionMismatch {
		headers = envelope.Upgrade
	}
	r.sendEnvelope(status, headers, code.Body(r.version, mapping.AppendText(nil, reason), detail))
}

// refuseVersion answers a document that is no envelope of either version.
func (r soapReplier) refuseVersion(root xml.Name) {
	r.markFailure(handler.InvalidArgument, "")
	if root.Local != "Envelope" {
		r.fault(http.StatusInternalServerError, envelope.Client, "Request format is invalid: Missing required soap:Envelope element.", nil)
		return
	}
	r.fault(http.StatusInternalServerError, envelope.VersionMismatch, fmt.Sprintf(
		"Possible SOAP version mismatch: Envelope namespace %.200s was unexpected. Expecting %s.", root.Space, envelope.SOAP11), nil)
}

// refuseBody answers a body that cannot be read as XML at all.
func (r soapReplier) refuseBody(err error) {
	problem := handler.ProblemOf(err)
	r.markFailure(problem.Code, "")
	quoted := strconv.QuoteToASCII(problem.Detail)
	r.w.Header().Set(detailHeader, quoted[1:len(quoted)-1]) // escaped, but without the quotes
	r.send(problem.Status, xmlType)
}

// refuseEnvelope answers an envelope at an address that takes none. It sends a fault, because that is what a SOAP client
// shows to its user.
func (r replier) refuseEnvelope(mediaType string, hasSOAP bool) {
	reason := "SOAP" + notSupported
	if hasSOAP {
		reason = "Send an envelope to Service.asmx itself, and JSON, a form or a query to Service.asmx/Method."
	}
	out := soapReplier{replier: r, version: envelope.SOAP11}
	code := envelope.Client
	if mediaType == soap12Type {
		out.version = envelope.SOAP12
		code = envelope.Server
	}
	r.markFailure(handler.UnsupportedMediaType, "")
	out.fault(http.StatusInternalServerError, code, reason, nil)
}

// faultDetail returns the fields of a typed error as elements, and nil for any other error. If XML cannot hold one of the
// fields, the fault is sent with no detail.
func (c *soapCall) faultDetail(reply relay.Reply) []byte {
	if reply.Problem.Data == nil || reply.Err == nil {
		return nil
	}
	for _, failure := range c.op.Failures() {
		if failure.Type == nil || failure.Code != reply.Problem.Code {
			continue
		}
		if typed, ok := errorOfType(reply.Err, shape.Deref(failure.Type)); ok {
			slot := c.op.mapper.Output(c.op.DataOf(failure))
			detail, _ := c.op.mapper.MarshalMembers(c.scope, slot, typed)
			return detail
		}
	}
	return nil
}

// errorOfType is errors.As for a type that is known only at run time. It finds a value of the type, or a pointer to one.
func errorOfType(err error, t reflect.Type) (any, bool) {
	for _, candidate := range []reflect.Type{t, reflect.PointerTo(t)} {
		target := reflect.New(candidate)
		if candidate.Implements(reflect.TypeFor[error]()) && errors.As(err, target.Interface()) {
			return target.Elem().Interface(), true
		}
	}
	return nil, false
}
