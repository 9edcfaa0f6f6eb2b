package idempotency

import (
	"slices"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
)

// Of the principal, a row's id has only the name. The rest of it, and an anonymous caller's credentials, are stored as
// digests in the row, and compared when a retry arrives. If they were in the id, a retry with a new token, cookie or role
// would miss the row and do the work again. This way it gets 422 at worst. The headers that a Supply varies by, and a
// protocol's metadata, are in the id: see guard.newKeyedCall.

// longKeyLength is the length from which a key is taken to be random, and so known only to its sender.
const longKeyLength = 20

// Two of the digests are stored as extra columns of the arguments' outline, so they need no columns in the table. A
// release that does not know them ignores them. The capital letter keeps them apart from parameters, whose names are in
// lower case, and the 1 is the version of the digest.
const (
	// tokensColumn covers an anonymous caller's Authorization and API key headers.
	tokensColumn = "Tokens:1"
	// principalColumn covers the roles, scopes and Value of the caller of a method with supplied parameters.
	principalColumn = "Principal:1"
)

// addPrincipal records the parts of the principal, other than its name, that a supplied parameter may be made from.
func (k *keyedCall) addPrincipal(c *handler.Call, key string) error {
	digest := k.guard.hasher.New(key)
	digest.Roles(c)
	if err := digest.PrincipalValue(c); err != nil {
		return err
	}
	k.arguments = append(k.arguments, fingerprint.Column{Names: []string{principalColumn}, Sum: digest.Sum()})
	return nil
}

// addCredentials records the headers that tell an anonymous caller from others.
func (k *keyedCall) addCredentials(c *handler.Call, key string) {
	r := c.Request()
	credentials := k.guard.hasher.New(key)
	credentials.Caller(c)
	k.credentials = credentials.Sum()

	tokens := k.guard.hasher.New(key)
	tokens.Headers(r, fingerprint.KeyHeaders(r))
	tokens.Headers(r, []string{"Authorization"})
	tokens.Headers(r, fingerprint.DeclaredKeyHeaders(c.Method()))
	k.arguments = append(k.arguments, fingerprint.Column{Names: []string{tokensColumn}, Sum: tokens.Sum()})

	k.hasLongKey = lengthWithoutPosition(key) >= longKeyLength
	k.hasOnlyAuthorization = r.Header["Authorization"] != nil && r.Header["Cookie"] == nil
}

// callerConflict says why the first call may have been another caller's, or returns "". Tokens must be the same. Cookies
// may differ, as when a load balancer adds one, but only if the key is too long for another caller to guess.
func (k *keyedCall) callerConflict(first *record) string {
	const otherTokens = "with other credentials: use a new key, or the same Authorization and API key"
	firstPrincipal, principal := sumOf(first.arguments, principalColumn), sumOf(k.arguments, principalColumn)
	firstTokens, tokens := sumOf(first.arguments, tokensColumn), sumOf(k.arguments, tokensColumn)
	switch {
	case firstPrincipal != "" && principal != "" && firstPrincipal != principal:
		return "by a caller with other roles, scopes or details, and that call succeeded: use a new key for a new call"
	case firstTokens != "" && firstTokens != tokens:
		return otherTokens
	case first.credentials == k.credentials:
		return ""
	case firstTokens == "" && k.hasOnlyAuthorization:
		// A row without tokensColumn has only one digest of Authorization and Cookie together. This caller sends no
		// cookie, so the difference is taken to be in Authorization.
		return otherTokens
	case !k.hasLongKey:
		return "with other credentials: use a random key of at least 20 characters"
	}
	return ""
}

// sumOf returns the digest of the named column. It returns "" if the column does not apply to that call, or if the row was
// written by a release that did not have it.
func sumOf(outline fingerprint.Outline, name string) string {
	for _, column := range outline {
		if slices.Contains(column.Names, name) {
			return column.Sum
		}
	}
	return ""
}
