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

type exchangeKey struct{}

// exchange is one HTTP request and its reply. The SDK runs tools on goroutines of its own and writes to the exchange,
// which holds the reply back until they are done, so that they can add to its headers and change its status.
type exchange struct {
	// request is what methods see. Unlike the SDK's, its context ends when the caller leaves.
	request *http.Request
	// preset is the reply's header as the server's middleware left it.
	preset  http.Header
	isBatch bool
	// resource is nil without [OAuth].
	resource *protectedResource

	// turn lets the calls of a batch run one at a time, and guards what they leave behind.
	turn            sync.Mutex
	callHeader      http.Header
	challengeStatus int
	// fileBytes is the size of the files that the calls have returned so far.
	fileBytes int

	header http.Header
	status int
	body   bytes.Buffer
}

func newExchange(r *http.Request, preset http.Header, isBatch bool) *exchange {
	r = r.Clone(r.Context())
	// A client sets headers once for all its requests, so the key would make a second equal call replay the first.
	r.Header.Del("Idempotency-Key")
	return &exchange{request: r, preset: preset.Clone(), isBatch: isBatch, callHeader: preset.Clone(), header: http.Header{}}
}

// passesChallenge reports whether a refusal belongs to the protocol's OAuth flow, which begins only at an HTTP status.
// Any other is of more use to the model. A batch is left out, since the client would send all of it again.
func (x *exchange) passesChallenge(status int) bool {
	challenge := strings.ToLower(strings.Join(x.callHeader.Values("WWW-Authenticate"), ","))
	return !x.isBatch && (status == http.StatusUnauthorized && strings.Contains(challenge, "resource_metadata") ||
		status == http.StatusForbidden && strings.Contains(challenge, "insufficient_scope"))
}

func (x *exchange) Header() http.Header { return x.header }

func (x *exchange) WriteHeader(status int) { x.status = cmp.Or(x.status, status) }

func (x *exchange) Write(content []byte) (int, error) {
	x.WriteHeader(http.StatusOK)
	return x.body.Write(content)
}

// Flush is there for the SDK's event writer.
func (*exchange) Flush() {}

// send must wait until the SDK has returned, which it does only after the last call.
func (x *exchange) send(w http.ResponseWriter) {
	clear(w.Header())
	maps.Copy(w.Header(), x.callHeader)
	maps.Copy(w.Header(), x.header)
	writeReply(w, cmp.Or(x.challengeStatus, x.status), x.body.Bytes())
}

func writeReply(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Cache-Control", "no-store")
	relay.Send(w, status, body)
}
