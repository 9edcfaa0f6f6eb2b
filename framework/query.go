package framework

import (
	"net/url"
	"slices"
	"strings"
)

// These functions read and edit a raw query, and ignore the case of keys, as the binder does. They avoid url.Values, which
// drops malformed pairs and those with a semicolon: the binder must still see those.

func keyOf(pair string) string {
	key, _, _ := strings.Cut(pair, "=")
	if unescaped, err := url.QueryUnescape(key); err == nil {
		return unescaped
	}
	return key
}

func queryValue(query, name string) (string, bool) {
	for pair := range strings.SplitSeq(query, "&") {
		if strings.EqualFold(keyOf(pair), name) {
			_, raw, _ := strings.Cut(pair, "=")
			value, err := url.QueryUnescape(raw)
			return value, err == nil
		}
	}
	return "", false
}

func withoutKeys(query string, keys ...string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(query, "&"), func(pair string) bool {
		key := keyOf(pair)
		return slices.ContainsFunc(keys, func(unwanted string) bool { return strings.EqualFold(key, unwanted) })
	}), "&")
}
