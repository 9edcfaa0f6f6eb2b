package idempotency

import (
	"slices"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
)

// secretKeyLength is the length from which a key is taken to be random, and so known to its sender alone.
const secretKeyLength = 20

// tokensColumn names the column of an outline that stands for an anonymous caller's Authorization and API key headers.
// The 1 is the version of its digest. A release that does not know the column ignores it, and no parameter's name has
// a capital there, so the table's layout is unchanged.
const tokensColumn = "Tokens:1"

// principalColumn names the column for the roles, scopes and Value of the caller of a method with supplied parameters.
const principalColumn = "Principal:1"

// addPrincipal notes all else that a supplied parameter may be made from. It stays out of the row's id: a caller whose
// roles change between two attempts must be refused, and not have the work done again.
func (t *ticket) addPrincipal(c *handler.Call, key string) error {
	digest := t.guard.printer.New(key)
	digest.Roles(c)
	if err := digest.PrincipalValue(c); err != nil {
		return err
	}
	t.arguments = append(t.arguments, fingerprint.Column{Names: []string{principalColumn}, Sum: digest.Sum()})
	return nil
}

// addCredentials notes how a caller with no principal can be told from others. None of it goes into the row's id:
// a retry with a new cookie or token would then miss its row, and do the work again.
func (t *ticket) addCredentials(c *handler.Call, key string) {
	r, printer := c.Request(), &t.guard.printer
	all := printer.New(key)
	all.Caller(c)
	t.credentials = all.Sum()

	tokens := printer.New(key)
	tokens.Headers(r, slices.Concat(fingerprint.KeyHeaders(r), []string{"Authorization"}, fingerprint.DeclaredKeyHeaders(c.Method())))
	t.arguments = append(t.arguments, fingerprint.Column{Names: []string{tokensColumn}, Sum: tokens.Sum()})

	t.isKeySecret = ownLength(key) >= secretKeyLength
	t.hasOnlyAuthorization = r.Header["Authorization"] != nil && r.Header["Cookie"] == nil
}

// callerConflict says why the first call may have been another caller's, or returns "".
func (t *ticket) callerConflict(first *record) string {
	const otherTokens = "with other credentials: use a new key, or the same Authorization and API key"
	firstTokens := sumOf(first.arguments, tokensColumn)
	firstPrincipal, principal := sumOf(first.arguments, principalColumn), sumOf(t.arguments, principalColumn)
	switch {
	case firstPrincipal != "" && principal != "" && firstPrincipal != principal:
		return "by a caller with other roles, scopes or details, and that call succeeded: use a new key for a new call"
	case firstTokens != "" && firstTokens != sumOf(t.arguments, tokensColumn):
		return otherTokens
	case first.credentials == t.credentials:
		return ""
	case firstTokens == "" && t.hasOnlyAuthorization:
		// An older row has one digest of Authorization and Cookie together, and this caller has no cookie to differ by.
		return otherTokens
	case !t.isKeySecret:
		return "with other credentials: use a random key of at least 20 characters"
	}
	return ""
}

// sumOf returns "" if the outline lacks the column: it does not apply to that call, or the row is older than it.
func sumOf(outline fingerprint.Outline, name string) string {
	for _, column := range outline {
		if slices.Contains(column.Names, name) {
			return column.Sum
		}
	}
	return ""
}
