package mcp

import (
	"bytes"
	"cmp"
	"maps"
	"net/http"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/framework/internal/relay"
)

// replyKey is the context key of a request's *pendingReply.
type replyKey struct{}

// pendingReply is the ResponseWriter that the SDK gets. It holds the reply back until the tool calls, which the SDK runs
// on goroutines of its own, have ended. So they can still add to its headers and change its status.
type pendingReply struct {
	// request is what methods see. Unlike the context that the SDK gives a tool, its context ends when the caller leaves.
	request *http.Request
	// preset is the reply's header as the server's middleware left it.
	preset  http.Header
	isBatch bool
	// resource is nil without [OAuth].
	resource *protectedResource

	// mu makes the calls of a batch run one at a time, and guards the three fields below.
	mu sync.Mutex
	// callHeader is preset as the calls have changed it.
	callHeader http.Header
	// challengeStatus, if not zero, replaces the SDK's status.
	challengeStatus int
	// fileBytes is the size of the files that the calls have returned so far.
	fileBytes int

	// The SDK writes these.
	header http.Header
	status int
	body   bytes.Buffer
}

func newPendingReply(r *http.Request, preset http.Header, isBatch bool, resource *protectedResource) *pendingReply {
	r = r.Clone(r.Context())
	// A client sets headers once for all its requests, so the key would make a second equal call replay the first.
	r.Header.Del("Idempotency-Key")
	return &pendingReply{
		request:    r,
		preset:     preset.Clone(),
		isBatch:    isBatch,
		resource:   resource,
		callHeader: preset.Clone(),
		header:     http.Header{},
	}
}

// isOAuthChallenge reports whether a failed call should make the client sign in, or ask for more scopes. A client does
// that only at an HTTP status, while any other failure is of more use to the model as a tool error.
func (p *pendingReply) isOAuthChallenge(status int) bool {
	if p.isBatch {
		return false // the client would send the whole batch again
	}
	challenges := strings.ToLower(strings.Join(p.callHeader.Values("WWW-Authenticate"), ","))
	switch status {
	case http.StatusUnauthorized:
		return strings.Contains(challenges, "resource_metadata")
	case http.StatusForbidden:
		return strings.Contains(challenges, "insufficient_scope")
	}
	return false
}

func (p *pendingReply) Header() http.Header { return p.header }

func (p *pendingReply) WriteHeader(status int) { p.status = cmp.Or(p.status, status) }

func (p *pendingReply) Write(content []byte) (int, error) {
	p.WriteHeader(http.StatusOK)
	return p.body.Write(content)
}

// Flush is there for the SDK's event writer.
func (*pendingReply) Flush() {}

// send writes the reply. Call it after the SDK's handler has returned, which it does only after the last tool call.
func (p *pendingReply) send(w http.ResponseWriter) {
	clear(w.Header())
	maps.Copy(w.Header(), p.callHeader)
	maps.Copy(w.Header(), p.header)
	writeReply(w, cmp.Or(p.challengeStatus, p.status), p.body.Bytes())
}

func writeReply(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Cache-Control", "no-store")
	relay.Send(w, status, body)
}
