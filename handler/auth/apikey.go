package auth

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/credentials"
)

// APIKey returns an identifier for callers who send a key in the named header. If the header is absent or empty, the
// caller is anonymous and lookup is not called.
//
// lookup returns nil for a key that it does not know, and the caller then gets 401. Its errors are treated as
// [Identify] describes. It should look a key up by its digest, or compare it in constant time.
func APIKey(header string, lookup func(ctx context.Context, key string) (*handler.Principal, error)) handler.Module {
	id := &identifier{
		scheme: Scheme{Challenge: "ApiKey header=" + quote(header), KeyHeader: header},
		header: http.CanonicalHeaderKey(header),
	}
	id.identify = func(r *http.Request) (*handler.Principal, error) {
		key, err := credentials.Header(r, header)
		if key == "" {
			return nil, err
		}
		principal, err := lookup(r.Context(), key)
		if principal == nil && err == nil {
			err = handler.Errorf(handler.Unauthenticated, "the API key is not valid")
		}
		return principal, err
	}
	switch {
	case !isHeaderName(header):
		id.configErr = fmt.Errorf(`auth.APIKey(%q): give the name of a header, such as "X-API-Key"`, header)
	case lookup == nil:
		id.configErr = fmt.Errorf("auth.APIKey(%q, nil): give it a function that looks a key up", header)
	}
	return id
}

func isHeaderName(name string) bool {
	const tokenChars = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!#$%&'*+-.^_`|~"
	return name != "" && strings.Trim(name, tokenChars) == ""
}
