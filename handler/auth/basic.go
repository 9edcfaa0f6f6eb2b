package auth

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/credentials"
)

// Basic returns an identifier for callers who send a user and a password by HTTP's Basic scheme. The scheme does not
// encrypt them, so serve it over TLS. Without such credentials the caller is anonymous and check is not called.
//
// check returns nil for an unknown user or a wrong password, and the caller then gets 401. Its errors are treated as
// [Identify] describes. Its answers are not cached: it runs on every call that has credentials.
func Basic(realm string, check func(ctx context.Context, user, password string) (*handler.Principal, error)) handler.Module {
	id := &identifier{scheme: Scheme{Challenge: "Basic realm=" + quote(realm)}, header: "Authorization"}
	id.identify = func(r *http.Request) (*handler.Principal, error) {
		encoded, err := credentials.Authorization(r, "Basic")
		if encoded == "" {
			return nil, err
		}
		user, password, err := decodeBasic(encoded)
		if err != nil {
			return nil, err
		}
		principal, err := check(r.Context(), user, password)
		if principal == nil && err == nil {
			err = handler.Errorf(handler.Unauthenticated, "the user or the password is wrong")
		}
		return principal, err
	}
	switch {
	case strings.ContainsFunc(realm, unicode.IsControl):
		id.configErr = fmt.Errorf(`auth.Basic(%q): give a realm on one line, such as "shop"`, realm)
	case check == nil:
		id.configErr = fmt.Errorf("auth.Basic(%q, nil): give it a function that checks a password", realm)
	}
	return id
}

func decodeBasic(encoded string) (user, password string, err error) {
	decoded, err := base64.StdEncoding.DecodeString(encoded)
	user, password, hasColon := strings.Cut(string(decoded), ":")
	if err != nil || !hasColon {
		return "", "", handler.Errorf(handler.Unauthenticated, "Basic credentials must be user:password in base64")
	}
	return user, password, nil
}
