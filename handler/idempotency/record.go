package idempotency

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
)

// addedMark before the name of a stored header says that a replay appends its values, instead of replacing the header.
const addedMark = "+"

// record is a row of the table: a call that succeeded.
type record struct {
	request
	reply
	// expiresAt is in milliseconds since 1970.
	expiresAt int64
}

// request is what a retry is compared with.
type request struct {
	verb      string
	arguments fingerprint.Outline
	// credentials is a digest of an anonymous caller's Authorization and Cookie headers, and empty for a known caller.
	credentials string
	// protocol and format say how the reply was asked for.
	protocol, format string
}

func (r request) isAnonymous() bool { return r.credentials != "" }

type reply struct {
	status int
	// header has the values that the method and the modules after Keys have set. See addedMark.
	header url.Values
	body   []byte
}

// replyOf returns the call's reply for storing. before is the reply's header as it was before the method ran. Those
// values are left out, since earlier modules set them afresh on a retry.
func replyOf(c *handler.Call, before http.Header, isAnonymous bool) (reply, error) {
	switch c.Result().(type) {
	case handler.File, *handler.File:
		return reply{}, errors.New("the result is a file, which idempotency.Keys cannot store: return a value")
	}
	r := reply{status: c.Status(), header: url.Values{}, body: c.Body()}
	for name, values := range c.Header() {
		if isAnonymous && strings.EqualFold(name, "Set-Cookie") {
			continue // nothing proves that a retry comes from the same browser
		}
		earlier := before[name]
		keepsEarlier := len(values) >= len(earlier) && slices.Equal(values[:len(earlier)], earlier)
		// On a retry, earlier modules may set Set-Cookie or Vary even if they did not this time.
		mayHaveEarlier := len(earlier) > 0 || name == "Set-Cookie" || name == "Vary"
		if keepsEarlier && mayHaveEarlier {
			r.header[addedMark+name] = values[len(earlier):]
		} else {
			r.header[name] = values
		}
	}
	return r, nil
}

// canAnswer reports whether the stored body is in a form that the retry can take. Plain HTTP takes any, since the reply
// names its own media type. Another protocol wraps the body in its message, and so needs its own format.
func (r *record) canAnswer(retry request) bool {
	areBothHTTP := r.protocol == "" && retry.protocol == ""
	return len(r.body) == 0 || r.format == retry.format || areBothHTTP
}

// replay answers c with the stored reply.
func (r reply) replay(c *handler.Call) {
	h := c.Header()
	for name, values := range r.header {
		if name, isAdded := strings.CutPrefix(name, addedMark); isAdded {
			h[name] = slices.Concat(h[name], values)
		} else {
			h[name] = values
		}
	}
	h.Set(replayHeader, "true")
	c.SetStatus(r.status)
	c.SetBody(r.body)
}
