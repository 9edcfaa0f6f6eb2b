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

// soapReplier answers one envelope in its version.
type soapReplier struct {
	replier
	version string
}

func (r soapReplier) answer(m *message, call *soapCall, reply relay.Reply) {
	reply.AmendHeader(r.w.Header())
	switch {
	case reply.Problem != nil:
		r.fail(*reply.Problem, reply.Err, m.detail(reply, call.scope))
	case len(reply.Body) == 0:
		empty := "<" + m.name + "Response" + mapping.Attribute("xmlns", call.scope.Namespace) + " />"
		r.send(http.StatusOK, call.replyHeaders(r.w.Header()), []byte(empty))
	default:
		r.send(http.StatusOK, call.replyHeaders(r.w.Header()), reply.Body)
	}
}

func (r soapReplier) send(status int, headers string, content []byte) {
	contentType := xmlType
	if r.version == envelope.SOAP12 {
		contentType = soap12Type + "; charset=utf-8"
	}
	before, after := envelope.Frame(r.version, headers)
	r.replier.send(status, contentType, before, content, after)
}

// refuse answers an envelope that reaches no method.
func (r soapReplier) refuse(err error) {
	if header, ok := errors.AsType[notUnderstood](err); ok {
		r.markFailure(handler.InvalidArgument, "")
		r.fault(http.StatusInternalServerError, envelope.MustUnderstand, header.Error(), nil)
		return
	}
	r.fail(handler.ProblemOf(err), err, nil)
}

// fail uses ASP.NET's words where callers may match on them. err is nil if middleware has refused the call.
func (r soapReplier) fail(problem handler.Problem, err error, detail []byte) {
	if _, ok := errors.AsType[malformed](err); ok {
		r.refuseRequest(err)
		return
	}
	r.markFailure(problem.Code, problem.ID)
	code, reason := envelope.Client, problem.Detail
	switch _, isBinders := errors.AsType[*binder.Error](err); {
	case problem.Status >= http.StatusInternalServerError && problem.Data != nil:
		code = envelope.Server
	case problem.Status >= http.StatusInternalServerError:
		code, reason = envelope.Server, "Server was unable to process request. ---> "+reason
	case isBinders:
		reason = "Server was unable to read request. ---> " + reason
	}
	status := http.StatusInternalServerError
	if problem.Status == http.StatusUnauthorized && asksForPassword(r.w.Header()) {
		status = http.StatusUnauthorized
	}
	r.fault(status, code, reason, detail)
}

// asksForPassword reports whether a challenge is one that HTTP clients answer by themselves, and only at a 401. For any
// other, that status would only make a C# proxy lose the fault.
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
	r.send(status, headers, code.Body(r.version, mapping.AppendText(nil, reason), detail))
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

// refuseRequest answers a body that cannot be read as XML at all.
func (r soapReplier) refuseRequest(err error) {
	problem := handler.ProblemOf(err)
	r.markFailure(problem.Code, "")
	quoted := strconv.QuoteToASCII(problem.Detail)
	r.w.Header().Set(detailHeader, quoted[1:len(quoted)-1])
	r.replier.send(problem.Status, xmlType)
}

// refuseMisplaced answers an envelope at an address that takes none. A fault is what a SOAP client shows to its user.
func (r replier) refuseMisplaced(mediaType string, hasSOAP bool) {
	out, code, reason := soapReplier{r, envelope.SOAP11}, envelope.Client, "SOAP"+advice
	if hasSOAP {
		reason = "Send an envelope to Service.asmx itself, and JSON, a form or a query to Service.asmx/Method."
	}
	if mediaType == soap12Type {
		out.version, code = envelope.SOAP12, envelope.Server
	}
	r.markFailure(handler.UnsupportedMediaType, "")
	out.fault(http.StatusInternalServerError, code, reason, nil)
}

// detail returns the fields of a typed error as elements. A value that XML cannot hold costs only the detail.
func (op *operation) detail(reply relay.Reply, scope mapping.Scope) []byte {
	for _, failure := range op.Failures() {
		if failure.Type == nil || failure.Code != reply.Problem.Code || reply.Problem.Data == nil || reply.Err == nil {
			continue
		}
		declared := shape.Deref(failure.Type)
		for _, t := range []reflect.Type{declared, reflect.PointerTo(declared)} {
			if target := reflect.New(t); t.Implements(reflect.TypeFor[error]()) && errors.As(reply.Err, target.Interface()) {
				detail, _ := op.mapper.AppendMembers(nil, scope, op.mapper.Output(op.DataOf(failure)), target.Elem().Interface())
				return detail
			}
		}
	}
	return nil
}
