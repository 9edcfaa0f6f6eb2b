// Package credentials reads a caller's credentials from a request's headers. The identifiers of packages auth and oidc
// use it, so that they agree on which headers are absent and which are malformed. Its errors have the code
// handler.Unauthenticated.
package credentials

import (
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// Header returns the value of the named header, or "" if there is none. A repeated header is refused, because a proxy
// may have checked one of its lines while this function would read another.
func Header(r *http.Request, name string) (string, error) {
	if len(r.Header.Values(name)) > 1 {
		return "", handler.Errorf(handler.Unauthenticated, "the %s header is given more than once", name)
	}
	return strings.TrimSpace(r.Header.Get(name)), nil
}

// Authorization returns what follows the scheme in the Authorization header, or "" if the header is absent or has
// another scheme. A scheme with nothing after it is refused.
func Authorization(r *http.Request, scheme string) (string, error) {
	value, err := Header(r, "Authorization")
	given, rest, _ := strings.Cut(value, " ")
	switch {
	case err != nil || !strings.EqualFold(given, scheme):
		return "", err
	case rest == "":
		return "", handler.Errorf(handler.Unauthenticated, "the Authorization header has nothing after %s", scheme)
	}
	return strings.TrimSpace(rest), nil
}
