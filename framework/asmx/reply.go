package asmx

import (
	"errors"
	"net/http"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

const (
	jsonType = "application/json; charset=utf-8"
	xmlType  = "text/xml; charset=utf-8"
	textType = "text/plain; charset=utf-8"

	// ASP.NET gives every error the status 500, so these headers carry the real code, and the id of a logged failure.
	codeHeader = "X-Error-Code"
	idHeader   = "X-Error-Id"
)

// exception is an error in the JSON dialect. Data is our addition, for a typed error's fields.
type exception struct {
	Message, StackTrace, ExceptionType string
	Data                               json.RawMessage `json:",omitempty"`
}

// replier answers one request: in JSON if isJSON, and otherwise in XML or plain text.
type replier struct {
	w              http.ResponseWriter
	isJSON, isHead bool
}

// answer sends the outcome of a call that has gone to the relay.
func (r replier) answer(t relay.Target, reply relay.Reply) {
	reply.AmendHeader(r.w.Header())
	isEmpty := len(reply.Body) == 0
	// A reply to HEAD is always empty, but must have the Content-Type that GET would have.
	isHeadOfResult := r.isHead && t.Reply() != handler.NoReply
	switch {
	case reply.Problem != nil:
		r.fail(*reply.Problem, t.Params())
	case r.isJSON && isEmpty:
		r.send(http.StatusOK, jsonType, []byte(`{"d":null}`))
	case r.isJSON:
		r.send(http.StatusOK, jsonType, []byte(`{"d":`), reply.Body, []byte("}"))
	case isEmpty && !isHeadOfResult:
		r.send(http.StatusOK, "")
	default:
		r.send(http.StatusOK, xmlType, reply.Body)
	}
}

// fail sends a problem as ASP.NET sends an exception. params are the method's, if one was found.
func (r replier) fail(problem handler.Problem, params []shape.Field) {
	status := http.StatusInternalServerError
	if problem.Status == http.StatusUnauthorized {
		status = http.StatusUnauthorized
	}
	r.markFailure(problem.Code, problem.ID)
	message := r.message(problem, params)
	if !r.isJSON {
		if problem.Data != nil { // where ASP.NET would write a stack trace
			message += "\r\n" + string(problem.Data)
		}
		r.send(status, textType, []byte(message))
		return
	}
	// Strings and valid JSON always encode.
	body, _ := json.MarshalWithOption(exception{Message: message, Data: problem.Data}, json.DisableHTMLEscape())
	r.w.Header().Set("jsonerror", "true")
	r.send(status, jsonType, body)
}

// message uses ASP.NET's words where callers may match on them.
func (r replier) message(problem handler.Problem, params []shape.Field) string {
	genericDetail := handler.ProblemOf(errors.New("an error with no code")).Detail
	missing := missingParam(problem, params)
	switch {
	case problem.Detail == genericDetail:
		return "There was an error processing the request."
	case missing == "":
		return problem.Detail
	case r.isJSON:
		return "Invalid web service call, missing value for parameter: '" + missing + "'."
	default:
		return "Missing parameter: " + missing + "."
	}
}

// missingParam returns the first parameter that a call lacks, or "". A missing field within a parameter does not count:
// ASP.NET never requires one, and so has no words for it.
func missingParam(problem handler.Problem, params []shape.Field) string {
	for _, bad := range problem.Errors {
		isNamed := func(p shape.Field) bool { return p.Name == bad.Param }
		if bad.Message == "is required" && slices.ContainsFunc(params, isNamed) {
			return bad.Param
		}
	}
	return ""
}

// markFailure sets the headers of every failure, in any dialect. The id is empty if the failure was not logged.
func (r replier) markFailure(code handler.Code, id string) {
	h := r.w.Header()
	h.Set("Cache-Control", "no-store")
	h.Set(codeHeader, string(code))
	h.Del("Location") // middleware may have refused the call with a redirect
	if id != "" {
		h.Set(idHeader, id)
	}
	if h["Access-Control-Allow-Origin"] != nil {
		h.Add("Access-Control-Expose-Headers", "jsonerror, "+codeHeader+", "+idHeader)
	}
}

// send writes a reply whose body is all of the parts. A reply to HEAD gets no Content-Length, because the method's reply to
// that has no body to measure.
func (r replier) send(status int, contentType string, parts ...[]byte) {
	h := r.w.Header()
	values := []string{contentType, "no-store"} // one allocation for both
	if contentType != "" {
		h["Content-Type"] = values[:1:1]
	}
	if h["Cache-Control"] == nil {
		h["Cache-Control"] = values[1:]
	}
	h["Vary"] = append(h["Vary"], "Content-Type")
	delete(h, replyHeaderField)
	if r.isHead {
		parts = nil
	}
	relay.Send(r.w, status, parts...)
}
