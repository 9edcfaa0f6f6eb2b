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
	firstTokens := tokensOf(first.arguments)
	switch {
	case firstTokens != "" && firstTokens != tokensOf(t.arguments):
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

// tokensOf returns "" for a known caller's outline, or one that is older than the column.
func tokensOf(outline fingerprint.Outline) string {
	for _, column := range outline {
		if slices.Contains(column.Names, tokensColumn) {
			return column.Sum
		}
	}
	return ""
}
