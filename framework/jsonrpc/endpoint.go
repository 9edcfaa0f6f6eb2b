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
	srv     *framework.Server
	relay   *relay.Relay
	readers sync.Pool // of *messageReader
}

func newEndpoint(srv *framework.Server, s settings) *endpoint {
	return &endpoint{settings: s, srv: srv, relay: relay.New(srv, "jsonrpc")}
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
		refuse(w, failureOf(codeInvalidRequest, handler.MethodNotAllowed, "JSON-RPC does not answer %.64q; use POST", r.Method))
	}
}

func (e *endpoint) servePost(w http.ResponseWriter, r *http.Request) {
	body, err := binder.ReadBody(r, e.relay.MaxBodyBytes())
	if err != nil {
		refuse(w, unreadable(err))
		return
	}
	requests, isBatch, refusal := e.readMessage(body)
	switch {
	case refusal != nil:
		refuse(w, refusal)
	case isBatch:
		send(w, http.StatusOK, e.runBatch(r, requests, w.Header()))
	default:
		send(w, http.StatusOK, e.run(r, requests[0], w.Header(), w.Header()).appendTo(nil))
	}
}

// refuse answers a message as a whole. The response has no id, so a client that matches responses to calls would wait
// for ever: where a sound client can be the cause, it is told by the HTTP status too.
func refuse(w http.ResponseWriter, f *failure) {
	status := f.status
	if status == http.StatusBadRequest {
		status = http.StatusOK
	}
	send(w, status, response{id: []byte(null), failure: f}.appendTo(nil))
}

func send(w http.ResponseWriter, status int, body []byte) {
	if len(body) == 0 {
		status = http.StatusNoContent
	} else {
		w.Header()["Content-Type"] = []string{"application/json"}
	}
	relay.Send(w, status, body)
}
