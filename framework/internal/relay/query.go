package relay

import (
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// withoutParams removes the pairs that would fill a parameter of m, and those whose key cannot be read. The binder
// prefers the URL to the body, so a URL such as /rpc?amount=1 would otherwise override the protocol's message.
func withoutParams(query string, m *handler.Method) string {
	if query == "" {
		return ""
	}
	params := m.Params()
	kept := slices.DeleteFunc(strings.Split(query, "&"), func(pair string) bool {
		escaped, _, _ := strings.Cut(pair, "=")
		key, err := url.QueryUnescape(escaped)
		return err != nil || LeadsToParam(key, params)
	})
	return strings.Join(kept, "&")
}

// LeadsToParam reports whether a query's key would fill a parameter or a part of one. [Relay.Enter] drops such pairs
// if the message has a Body.
func LeadsToParam(key string, params []shape.Field) bool {
	matches := func(name string) bool { return startsWithName(key, name) }
	return slices.ContainsFunc(params, func(p shape.Field) bool {
		return matches(p.Name) || slices.ContainsFunc(p.Aliases, matches)
	})
}

// startsWithName reports whether a key is the name, or a path whose first part is the name. For "tags" such keys are
// tags, tags[0], tags.1, .tags and [tags].
//
// It both lowers and folds the letter case, because the binder does one or the other, and they differ beyond ASCII.
func startsWithName(key, name string) bool {
	key, name = strings.ToLower(key), strings.ToLower(name)
	isName := func(start string) bool {
		hasOpener := strings.HasPrefix(start, ".") || strings.HasPrefix(start, "[")
		return strings.EqualFold(start, name) || (hasOpener && strings.EqualFold(start[1:], name))
	}
	for i, char := range key {
		if strings.ContainsRune(".[]", char) && isName(key[:i]) {
			return true
		}
	}
	return isName(key)
}
