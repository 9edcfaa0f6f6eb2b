package jsonrpc

import (
	"net/http"
	"sync"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

const allowedVerbs = "OPTIONS, POST"

// endpoint is the HTTP side of the protocol.
type endpoint struct {
	settings
	srv      *framework.Server
	relay    *relay.Relay
	scanners sync.Pool // of *scanner
}

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header()["Cache-Control"] = []string{"no-store"}
	switch r.Method {
	case http.MethodPost:
		e.servePost(w, r)
	case http.MethodOptions:
		w.Header().Set("Allow", allowedVerbs)
		send(w, http.StatusNoContent, nil)
	default:
		w.Header().Set("Allow", allowedVerbs)
		refuse(w, errorf(codeInvalidRequest, handler.MethodNotAllowed, "JSON-RPC does not answer %.64q; use POST", r.Method))
	}
}

func (e *endpoint) servePost(w http.ResponseWriter, r *http.Request) {
	body, err := binder.ReadBody(r, e.relay.MaxBodyBytes())
	if err != nil {
		refuse(w, bodyError(err))
		return
	}
	requests, isBatch, refusal := e.parseMessage(body)
	switch {
	case refusal != nil:
		refuse(w, refusal)
	case isBatch:
		send(w, http.StatusOK, e.runBatch(r, requests, w.Header()))
	default:
		answer := e.run(r, requests[0], w.Header(), w.Header())
		send(w, http.StatusOK, answer.appendTo(nil))
	}
}

// refuse answers a whole message with one error, whose id is null. A client that matches responses to calls by id would
// wait for ever. So an error that a correct client can cause, such as a body that is too large, also has an HTTP error
// status. A malformed message gets 200, as every other response does.
func refuse(w http.ResponseWriter, err *errorObject) {
	status := err.status
	if status == http.StatusBadRequest {
		status = http.StatusOK
	}
	send(w, status, response{id: []byte(null), err: err}.appendTo(nil))
}

// send writes the reply, or 204 if there is no body.
func send(w http.ResponseWriter, status int, body []byte) {
	if len(body) == 0 {
		status = http.StatusNoContent
	} else {
		w.Header()["Content-Type"] = []string{"application/json"}
	}
	relay.Send(w, status, body)
}
