package relay

import (
	"net/http"
	"slices"
	"strings"
)

// isPortable reports whether a header holds for the caller whatever the protocol, as Set-Cookie, WWW-Authenticate
// and Retry-After do. Those that describe one reply's body or its caching do not.
func isPortable(name string) bool {
	switch name {
	case "Accept-Ranges", "Age", "Cache-Control", "Etag", "Expires", "Last-Modified", "Trailer", "Transfer-Encoding", "Vary",
		"Grpc-Accept-Encoding":
		return false
	}
	return !strings.HasPrefix(name, "Content-") || strings.HasPrefix(name, "Content-Security-Policy")
}

// portableHeaders copies the portable headers. It returns nil if there are none.
func portableHeaders(header http.Header) (kept http.Header) {
	for name, values := range header {
		if !isPortable(name) {
			continue
		}
		if kept == nil {
			kept = http.Header{}
		}
		kept[name] = slices.Clone(values)
	}
	return kept
}

// AmendHeader applies to the protocol's reply header the changes that the call made to its own: values that it added, and
// values of the preset that it removed. It does not copy the call's header, so the calls of a batch can amend one header
// without undoing each other's changes. Headers that describe the call's body or its caching are left out.
func (r Reply) AmendHeader(to http.Header) {
	forbidSniffing(to)
	for name, values := range r.header {
		if isPortable(name) {
			amend(to, name, r.preset[name], values)
		}
	}
	for name, values := range r.preset {
		if _, isKept := r.header[name]; !isKept {
			amend(to, name, values, nil)
		}
	}
}

// amend changes one header of to, whose values in the call went from before to after.
func amend(to http.Header, name string, before, after []string) {
	// The values that both lists begin with have not changed.
	removed, added := before, after
	for len(removed) > 0 && len(added) > 0 && removed[0] == added[0] {
		removed, added = removed[1:], added[1:]
	}
	switch {
	case len(removed)+len(added) == 0:
		return
	case len(added) == 1 && to[name] == nil: // the usual case needs no copy
		to[name] = added[:1:1]
		return
	}
	values := slices.DeleteFunc(slices.Clone(to[name]), func(value string) bool { return slices.Contains(removed, value) })
	for _, value := range added {
		if name == "Set-Cookie" || !slices.Contains(values, value) { // the last cookie wins, so repeats count
			values = append(values, value)
		}
	}
	to[name] = values
	if len(values) == 0 {
		delete(to, name)
	}
}

// forbidSniffing sets X-Content-Type-Options, and allocates nothing if that is set already.
func forbidSniffing(h http.Header) {
	if values := h["X-Content-Type-Options"]; len(values) != 1 || values[0] != "nosniff" {
		h["X-Content-Type-Options"] = []string{"nosniff"}
	}
}
