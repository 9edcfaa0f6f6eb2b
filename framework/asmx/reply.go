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

	// These headers tell what ASP.NET's one error status cannot.
	codeHeader = "X-Error-Code"
	idHeader   = "X-Error-Id"
)

// exception is an error in the JSON dialect. Data is our addition, for a typed error's fields.
type exception struct {
	Message, StackTrace, ExceptionType string
	Data                               json.RawMessage `json:",omitempty"`
}

// replier answers one request in its dialect.
type replier struct {
	w              http.ResponseWriter
	isJSON, isHead bool
}

func (r replier) answer(t relay.Target, reply relay.Reply) {
	reply.AmendHeader(r.w.Header())
	switch isEmpty := len(reply.Body) == 0; {
	case reply.Problem != nil:
		r.fail(*reply.Problem, t.Params())
	case r.isJSON && isEmpty:
		r.send(http.StatusOK, jsonType, []byte(`{"d":null}`))
	case r.isJSON:
		r.send(http.StatusOK, jsonType, []byte(`{"d":`), reply.Body, []byte("}"))
	case isEmpty && (!r.isHead || t.Reply() == handler.NoReply):
		r.send(http.StatusOK, "")
	default:
		r.send(http.StatusOK, xmlType, reply.Body)
	}
}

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
	body, _ := json.MarshalWithOption( // strings and valid JSON always encode
		exception{Message: message, Data: problem.Data}, json.DisableHTMLEscape())
	r.w.Header().Set("jsonerror", "true")
	r.send(status, jsonType, body)
}

// message uses ASP.NET's words where callers may match on them.
func (r replier) message(problem handler.Problem, params []shape.Field) string {
	switch missing := missingParam(problem, params); {
	case problem.Detail == handler.ProblemOf(errors.New("uncoded")).Detail:
		return "There was an error processing the request."
	case missing == "":
		return problem.Detail
	case r.isJSON:
		return "Invalid web service call, missing value for parameter: '" + missing + "'."
	default:
		return "Missing parameter: " + missing + "."
	}
}

// missingParam passes over the fields within a parameter, which ASP.NET never requires.
func missingParam(problem handler.Problem, params []shape.Field) string {
	for _, bad := range problem.Errors {
		if bad.Message == "is required" && slices.ContainsFunc(params, func(p shape.Field) bool { return p.Name == bad.Param }) {
			return bad.Param
		}
	}
	return ""
}

func (r replier) markFailure(code handler.Code, id string) {
	h := r.w.Header()
	h.Set("Cache-Control", "no-store")
	h.Set(codeHeader, string(code))
	if h.Del("Location"); id != "" {
		h.Set(idHeader, id)
	}
	if h["Access-Control-Allow-Origin"] != nil {
		h.Add("Access-Control-Expose-Headers", "jsonerror, "+codeHeader+", "+idHeader)
	}
}

// send gives no length for HEAD, since the method's reply to that has no body to measure.
func (r replier) send(status int, contentType string, body ...[]byte) {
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
		body = nil
	}
	relay.Send(r.w, status, body...)
}
