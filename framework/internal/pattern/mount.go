package pattern

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"
)

// Location is one way to read a request's path when an outer router may have mounted the server under a prefix.
type Location struct {
	// Mount is the outer pattern's prefix, such as /api/{version}. It is empty if Path is the whole path.
	Mount string
	// Path is what the server's own patterns must match, in the form of [PathOf].
	Path string
}

// Locate returns the ways to read r's path, the likeliest first. Nobody tells a server that it has been mounted, so Locate
// infers that from Request.Pattern, which http.ServeMux and chi set. Under the pattern /api/, the path /api/users/7 gives
// {"/api", "/users/7"} and then {"", "/api/users/7"}. The whole path is always among the results, because a router may pass
// on a subtree, such as /service/, that the server knows by its full name.
//
// Middleware may serve a request a second time. Its pattern is then the one that the server left in it: the mount, followed
// by one of ownRoutes.
func Locate(r *http.Request, ownRoutes map[string]bool) []Location {
	whole := Location{Path: PathOf(r.URL)}
	start := strings.IndexByte(r.Pattern, '/') // a verb or host may come first
	if start < 0 {
		return []Location{whole}
	}
	outer := r.Pattern[start:]
	if isRootOfChiMount(r) {
		return []Location{{strings.TrimSuffix(outer, "/"), "/"}, whole}
	}
	if !isOuterSubtree(r) {
		outer = withoutOwnRoute(outer, ownRoutes)
	}
	last := strings.LastIndexByte(outer, '/')
	prefix, tail := outer[:last], outer[last+1:]
	switch {
	case tail == "" || tail == "*" || strings.HasSuffix(tail, "...}"): // a subtree: /api/, /api/* or /api/{rest...}
		if path, ok := pathBelow(r, prefix, tail, whole.Path); ok {
			return []Location{{prefix, path}, whole}
		}
	case tail == "{$}": // exactly /api/
		return []Location{whole, {prefix, "/"}}
	case !strings.ContainsAny(tail, "{:*"): // such as /api beside /api/
		return []Location{whole, {outer, "/"}}
	}
	return []Location{whole}
}

// isOuterSubtree reports whether r's pattern is an outer router's subtree. A last {name...} could also be one of the server's
// own, but then it has no value, since the server sets values only on a copy of the request.
func isOuterSubtree(r *http.Request) bool {
	tail := r.Pattern[strings.LastIndexByte(r.Pattern, '/')+1:]
	if strings.HasSuffix(tail, "...}") {
		return restOf(r, tail) != "" || strings.HasSuffix(r.URL.Path, "/")
	}
	return tail == "" || tail == "*"
}

// restOf returns the value of a placeholder such as {rest...}.
func restOf(r *http.Request, tail string) string { return r.PathValue(strings.Trim(tail, "{.}")) }

// withoutOwnRoute turns a pattern that ends in one of ownRoutes back into that of the mount's subtree.
func withoutOwnRoute(text string, ownRoutes map[string]bool) string {
	for i := range len(text) {
		if text[i] == '/' && ownRoutes[text[i:]] {
			return text[:i+1]
		}
	}
	return text
}

// isRootOfChiMount reports whether r is for the very path at which chi has mounted the server. chi's pattern then has no
// wildcard to show the mount.
func isRootOfChiMount(r *http.Request) bool {
	outer := chi.RouteContext(r.Context())
	return outer != nil && outer.RoutePath == "/" && outer.RoutePattern() == r.Pattern
}

// pathBelow returns what is left of path under the prefix of a subtree's pattern. tail is that pattern's last segment.
//
// http.StripPrefix may have removed none, some or all of that prefix already, and other prefixes before it. So the
// prefix is looked for in the path as it was sent, and only the part of it that is still in path is removed.
func pathBelow(r *http.Request, prefix, tail, path string) (string, bool) {
	rest := restOf(r, tail)
	isFullyStripped := rest != "" && (path[1:] == rest || Unescape(path[1:]) == rest)
	if prefix == "" || isFullyStripped {
		return path, true
	}
	wanted := segmentsOf(prefix)
	stripped := segmentsOf(strippedPrefix(r, path))
	sent := slices.Concat(stripped, segmentsOf(path))
	matches := func(want, segment string) bool { return segmentMatches(r, want, segment) }
	for start := 0; start <= len(stripped) && start+len(wanted) <= len(sent); start++ {
		end := start + len(wanted)
		if slices.EqualFunc(wanted, sent[start:end], matches) {
			remaining := sent[max(end, len(stripped)):]
			return "/" + strings.Join(remaining, "/"), true
		}
	}
	return "", false
}

func segmentsOf(path string) []string { return strings.Split(path, "/")[1:] }

// strippedPrefix returns what has been taken off the front of the path that was sent, as far as that can be told.
func strippedPrefix(r *http.Request, path string) string {
	sent, err := url.ParseRequestURI(r.RequestURI)
	if err != nil {
		return ""
	}
	prefix, ok := strings.CutSuffix(strings.TrimSuffix(PathOf(sent), "/"), strings.TrimSuffix(path, "/"))
	if !ok {
		return ""
	}
	return prefix
}

// segmentMatches reports whether one segment of r's pattern stands for the given segment of a path.
func segmentMatches(r *http.Request, want, segment string) bool {
	if !strings.Contains(want, "{") {
		return want == segment || Unescape(want) == Unescape(segment)
	}
	_, placeholder, _, _ := Cut(want)
	name, _, _ := strings.Cut(placeholder, ":")
	value := r.PathValue(name)
	text := Unescape(segment)
	if want == "{"+placeholder+"}" && value != "" {
		return text == value || text == Unescape(value) // chi leaves some values escaped
	}
	return segment != ""
}
