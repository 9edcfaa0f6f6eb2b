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

// Locate returns the ways to read r's path, the likeliest first. It goes by Request.Pattern, which http.ServeMux and
// chi set. The whole path is always among them, because a router may pass on a subtree, such as /service/, that the
// server knows by its full name.
//
// A request that middleware serves a second time has the pattern that the server left in it: the mount, and then one
// of ownRoutes.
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
	if !isRoutersSubtree(r) {
		outer = withoutOwnRoute(outer, ownRoutes)
	}
	last := strings.LastIndexByte(outer, '/')
	prefix, tail := outer[:last], outer[last+1:]
	switch {
	case tail == "" || tail == "*" || strings.HasSuffix(tail, "...}"):
		if path, ok := below(r, prefix, tail, whole.Path); ok {
			return []Location{{prefix, path}, whole}
		}
	case tail == "{$}":
		return []Location{whole, {prefix, "/"}}
	case !strings.ContainsAny(tail, "{:*"): // such as /api beside /api/
		return []Location{whole, {outer, "/"}}
	}
	return []Location{whole}
}

// isRoutersSubtree tells a router's {name...} from the server's by its value, which the server sets only on a copy.
func isRoutersSubtree(r *http.Request) bool {
	tail := r.Pattern[strings.LastIndexByte(r.Pattern, '/')+1:]
	if strings.HasSuffix(tail, "...}") {
		return restOf(r, tail) != "" || strings.HasSuffix(r.URL.Path, "/")
	}
	return tail == "" || tail == "*"
}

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

// isRootOfChiMount is needed because chi's pattern for such a request has no wildcard to show the mount.
func isRootOfChiMount(r *http.Request) bool {
	outer := chi.RouteContext(r.Context())
	return outer != nil && outer.RoutePath == "/" && outer.RoutePattern() == r.Pattern
}

// below returns what is left of path under the prefix of a subtree's pattern.
//
// http.StripPrefix may have removed none, some or all of that prefix already, and other prefixes before it. So the
// prefix is looked for in the path as it was sent, and only what still stands of it is removed.
func below(r *http.Request, prefix, tail, path string) (string, bool) {
	if rest := restOf(r, tail); prefix == "" || rest != "" && (path[1:] == rest || Unescape(path[1:]) == rest) {
		return path, true
	}
	wanted, stripped := segmentsOf(prefix), segmentsOf(strippedPrefix(r, path))
	sent := slices.Concat(stripped, segmentsOf(path))
	for start := 0; start <= len(stripped) && start+len(wanted) <= len(sent); start++ {
		end := start + len(wanted)
		if slices.EqualFunc(wanted, sent[start:end], func(want, segment string) bool { return fits(r, want, segment) }) {
			return "/" + strings.Join(sent[max(end, len(stripped)):], "/"), true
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

// fits reports whether one segment of r's pattern stands for the given segment of a path.
func fits(r *http.Request, want, segment string) bool {
	if !strings.Contains(want, "{") {
		return want == segment || Unescape(want) == Unescape(segment)
	}
	_, placeholder, _, _ := Cut(want)
	name, _, _ := strings.Cut(placeholder, ":")
	value, text := r.PathValue(name), Unescape(segment)
	if want == "{"+placeholder+"}" && value != "" {
		return text == value || text == Unescape(value) // chi leaves some values escaped
	}
	return segment != ""
}
