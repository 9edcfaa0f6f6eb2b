package telemetry

import (
	"crypto/rand"
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

const (
	idHeader   = "X-Request-Id"
	maxIDBytes = 64
)

// assignID gives a call its request's id, and sets the reply's header. It runs at Begin, before the cache and idempotency
// keys look at the header, so a replayed reply has the new request's id.
func assignID(c *handler.Call) {
	if logged, ok := c.Context().Value(loggedRequestKey{}).(*loggedRequest); ok {
		logged.hasCall.Store(true)
		c.SetID(logged.id)
	} else if id := givenID(c.Request()); id != "" {
		c.SetID(id)
	}
	c.Header().Set(idHeader, c.ID())
}

func requestID(r *http.Request) string {
	if id := givenID(r); id != "" {
		return id
	}
	return rand.Text()
}

// givenID returns the id that the caller sent. It returns "" unless that is safe to put in any log, header or query.
func givenID(r *http.Request) string {
	ids := r.Header[idHeader]
	if len(ids) != 1 || len(ids[0]) > maxIDBytes || strings.ContainsFunc(ids[0], isInvalidInID) {
		return ""
	}
	return ids[0]
}

func isInvalidInID(r rune) bool {
	switch {
	case 'a' <= r && r <= 'z', 'A' <= r && r <= 'Z', '0' <= r && r <= '9':
		return false
	}
	return r != '-' && r != '_' && r != '.'
}
