package handler

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"

	gojson "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder"
)

// Problem is an error as callers see it: an RFC 9457 problem document.
//
// On the wire each of its Errors also has a rule, which [Problem.RuleOf] returns. To keep the rules, write a Problem with
// [Problem.JSON] and read one with [ParseProblem]. A JSON library loses them: Problem has no MarshalJSON, because that would
// take over every struct that embeds a Problem. The rules belong to the Errors slice itself, so copying its items to another
// slice, or appending to it, loses them too.
type Problem struct {
	Title  string              `json:"title"`
	Status int                 `json:"status"`
	Code   Code                `json:"code"`
	Detail string              `json:"detail"`
	Errors []binder.ParamError `json:"errors,omitempty"`
	// ID ties an error whose cause is withheld to the log record that has it.
	ID string `json:"id,omitempty"`
	// Data holds the fields of an error whose type was given to framework.FailsWith.
	Data json.RawMessage `json:"data,omitempty"`
}

// ProblemOf returns what a caller may be told about err. An error with no code yields a 500 that tells nothing.
func ProblemOf(err error) Problem {
	coded := findCoded(err)
	if coded == nil {
		coded = &codedError{code: Internal, detail: "the server could not complete the call"}
	}
	status := cmp.Or(coded.status, coded.code.Status())
	return Problem{
		Title:  titleOf(status),
		Status: status,
		Code:   coded.code,
		Detail: coded.detail,
		Errors: concatParams(coded.params), // a copy
		Data:   slices.Clone(coded.data),
	}
}

// concatParams is slices.Concat, but keeps the rules.
func concatParams(lists ...[]binder.ParamError) []binder.ParamError {
	var rules []string
	for _, list := range lists {
		rules = append(rules, binder.RulesOf(list)...)
	}
	return binder.WithRules(slices.Concat(lists...), rules)
}

func titleOf(status int) string {
	if status == statusCallerLeft {
		return "Client Closed Request"
	}
	return cmp.Or(http.StatusText(status), "Error "+strconv.Itoa(status))
}

// RuleOf returns the rule that a listed parameter breaks, as [binder.Error.RuleOf] does. It is "" for a parameter that is
// not listed, and for one from [InvalidParam].
func (p Problem) RuleOf(param string) string {
	if i := slices.IndexFunc(p.Errors, func(bad binder.ParamError) bool { return bad.Param == param }); i >= 0 {
		return binder.RulesOf(p.Errors)[i]
	}
	return ""
}

// document is a Problem as it is sent.
type document struct {
	Title  string          `json:"title"`
	Status int             `json:"status"`
	Code   Code            `json:"code"`
	Detail string          `json:"detail"`
	Errors []ruledParam    `json:"errors,omitempty"`
	ID     string          `json:"id,omitempty"`
	Data   json.RawMessage `json:"data,omitempty"`
}

type ruledParam struct {
	binder.ParamError
	Rule string `json:"rule,omitempty"`
}

// JSON returns the document as it is sent, on one line. Data that is not valid JSON is left out.
func (p Problem) JSON() []byte {
	d := document{Title: p.Title, Status: p.Status, Code: p.Code, Detail: p.Detail, ID: p.ID}
	for i, rule := range binder.RulesOf(p.Errors) {
		d.Errors = append(d.Errors, ruledParam{p.Errors[i], rule})
	}
	if jsontext.Value(p.Data).IsValid() {
		d.Data = p.Data
	}
	body, _ := jsonv2.Marshal(d, gojson.DefaultOptionsV1()) // strings, numbers and valid JSON always encode
	return body
}

// ParseProblem reads a problem document.
func ParseProblem(data []byte) (Problem, error) {
	var d document
	if err := gojson.Unmarshal(data, &d); err != nil {
		return Problem{}, err
	}
	p := Problem{Title: d.Title, Status: d.Status, Code: d.Code, Detail: d.Detail, ID: d.ID, Data: d.Data}
	var rules []string
	for _, bad := range d.Errors {
		p.Errors = append(p.Errors, bad.ParamError)
		rules = append(rules, bad.Rule)
	}
	p.Errors = binder.WithRules(p.Errors, rules)
	return p, nil
}

// WriteError answers with err's problem document, so that plain middleware can refuse a call as a method would.
// It logs nothing, so the document has no id.
func WriteError(w http.ResponseWriter, err error) { ProblemOf(err).Write(w) }

// Write sends p as the reply, or in its place the server's [ErrorBody]. Headers that describe a successful reply are
// dropped; the rest are kept.
func (p Problem) Write(w http.ResponseWriter) { errorBodyOf(w).Write(w, p) }

// prepareFailure drops the headers that describe a successful reply, and adds a challenge if one is due.
func prepareFailure(h http.Header, status int) {
	for _, name := range []string{"Content-Disposition", "Content-Length", "Etag", "Expires", "Last-Modified", "Location"} {
		delete(h, name)
	}
	addChallenge(h, status)
}

func writeFailure(w http.ResponseWriter, status int, mediaType string, body []byte) {
	h := w.Header()
	prepareFailure(h, status)
	h.Set("Content-Type", mediaType)
	if h["Content-Encoding"] == nil { // else middleware compresses what is written
		h.Set("Content-Length", strconv.Itoa(len(body)))
	}
	h.Set("X-Content-Type-Options", noSniff)
	h.Set("Cache-Control", noStore)
	w.WriteHeader(status)
	_, _ = w.Write(body) // a caller who has left cannot be told
}

// addChallenge gives a 401 the WWW-Authenticate header that RFC 9110 demands, unless it has one.
func addChallenge(h http.Header, status int) {
	if status != http.StatusUnauthorized {
		return
	}
	if h["Www-Authenticate"] == nil && h["WWW-Authenticate"] == nil { //nolint:staticcheck // the user's code may spell it so
		h.Set("WWW-Authenticate", "Bearer")
	}
}
