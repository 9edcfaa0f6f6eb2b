package handler

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	json "github.com/goccy/go-json"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder"
)

// Problem is an error as callers see it: an RFC 9457 problem document.
type Problem struct {
	Title  string              `json:"title"`
	Status int                 `json:"status"`
	Code   Code                `json:"code"`
	Detail string              `json:"detail"`
	Errors []binder.ParamError `json:"errors,omitempty"`
	// ID ties an error whose cause is withheld to the log record that has it.
	ID string `json:"id,omitempty"`
}

// ProblemOf returns what a caller may be told about err. An error with no code yields a 500 that tells nothing.
func ProblemOf(err error) Problem {
	coded := codeIn(err)
	if coded == nil {
		coded = &codedError{code: Internal, detail: "the server could not complete the call"}
	}
	status := cmp.Or(coded.status, coded.code.Status())
	return Problem{
		Title:  cmp.Or(http.StatusText(status), "Client Closed Request"),
		Status: status, Code: coded.code, Detail: coded.detail, Errors: slices.Clone(coded.params),
	}
}

// WriteError answers with err's problem document, so that plain middleware can refuse a call as a method would.
// It logs nothing.
func WriteError(w http.ResponseWriter, err error) { ProblemOf(err).Write(w) }

// Write sends p as the reply. Headers that describe a successful reply are dropped; the rest are kept.
func (p Problem) Write(w http.ResponseWriter) {
	h := w.Header()
	for _, name := range []string{"Content-Disposition", "Content-Length", "Etag", "Expires", "Last-Modified", "Location"} {
		delete(h, name)
	}
	body := p.encode()
	h.Set("Content-Type", "application/problem+json")
	if h["Content-Encoding"] == nil { // else middleware compresses what is written
		h.Set("Content-Length", strconv.Itoa(len(body)))
	}
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-store")
	addChallenge(h, p.Status)
	w.WriteHeader(p.Status)
	_, _ = w.Write(body) // a caller who has left cannot be told
}

func (p Problem) encode() []byte {
	body, _ := jsonv2.Marshal(p, json.DefaultOptionsV1()) // strings and numbers always encode
	return body
}

// addChallenge gives a 401 the WWW-Authenticate header that RFC 9110 demands, unless it has one.
func addChallenge(h http.Header, status int) {
	if status == http.StatusUnauthorized && h["Www-Authenticate"] == nil && h["WWW-Authenticate"] == nil { //nolint:staticcheck // users' code may have spelt it so
		h.Set("WWW-Authenticate", "Bearer")
	}
}
