package contract

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// router works out where a snapshot's server would send all the URLs of a pattern, such as /orders/{id}. The server's
// own router cannot do that: it takes one URL at a time, and the old server is not running. This one must therefore
// follow the same order of preference.
type router struct {
	api     *snapshot
	entries []entry
}

// entry is a pattern that the server serves: a method's route, a rewrite, or prefix/{service}/{method}.
type entry struct {
	segments []segment
	// method is set for a route, and verb too if the route names one.
	method *method
	verb   string
	// rewrite is the target of a rewrite.
	rewrite string
}

// isByName reports whether e is the pattern prefix/{service}/{method}.
func (e entry) isByName() bool { return e.method == nil && e.rewrite == "" }

// verbs returns those that a route answers.
func (e entry) verbs() []string {
	if e.method == nil {
		return nil
	}
	return pattern.Verbs(e.verb, e.method.Verbs)
}

// match is an entry that takes all the URLs of a pattern.
type match struct {
	entry
	// values has what each of the entry's placeholders stands for: literal text, or placeholders of the pattern.
	values map[string]string
	verbs  []string
}

// routing is where all the URLs of a pattern lead.
type routing struct {
	calls []call
	// byName is the service, method and query that the URLs spell, if they match prefix/{service}/{method}.
	byName string
	// rewritten is what a rewrite made of them, if one applied.
	rewritten string
}

// call is a method that a URL leads to, with the values that the URL gives its parameters and the verbs that it answers there.
type call struct {
	method *method
	values map[string]string
	verbs  []string
}

// methods returns the methods that are called, each with only the verbs that it answers at this URL.
func (r routing) methods() (methods []*method) {
	for _, call := range r.calls {
		m := call.method
		if len(call.verbs) < len(m.Verbs) {
			m = new(*m)
			m.Verbs = call.verbs
		}
		methods = append(methods, m)
	}
	return methods
}

func newRouter(api *snapshot) *router {
	entries := []entry{{segments: split(api.Prefix + "/{service}/{method}")}}
	for _, s := range api.Services {
		for _, m := range s.Methods {
			for _, route := range m.Routes {
				verb, path := pattern.CutVerb(route)
				entries = append(entries, entry{segments: split(path), method: m, verb: verb})
			}
		}
	}
	for _, from := range slices.Sorted(maps.Keys(api.Rewrites)) {
		entries = append(entries, entry{segments: split(from), rewrite: api.Rewrites[from]})
	}
	return &router{api, entries}
}

// follow returns where the URLs of a pattern lead.
func (r *router) follow(path string) routing { return r.route(path, "", true) }

// route applies at most one rewrite, as the server does.
func (r *router) route(path, query string, mayRewrite bool) (result routing) {
	for _, m := range r.matches(path) {
		switch {
		case m.method != nil:
			result.calls = append(result.calls, call{m.method, withQuery(m.values, query), m.verbs})
		case m.isByName():
			result.byName = strings.ToLower(m.values["service"]+"/"+m.values["method"]) + "?" + query
			for _, named := range r.methodsNamedBy(m) {
				result.calls = append(result.calls, call{named, withQuery(map[string]string{}, query), named.Verbs})
			}
		case mayRewrite:
			newPath, newQuery, _ := strings.Cut(m.rewrite, "?")
			newPath, newQuery = fill(newPath, m.values), fill(newQuery, m.values)
			result = r.route(newPath, newQuery, false)
			result.rewritten = newPath + "?" + newQuery
		}
	}
	return result
}

// matches returns the entries that serve a pattern. Those are the most specific ones, with two exceptions.
func (r *router) matches(path string) []match {
	matches := r.mostSpecific(path, func(entry) bool { return true })

	// If the URL has the form prefix/{service}/{method} but names no method, a route of a RoutesOnly method may take it.
	if len(matches) == 1 && matches[0].isByName() && r.methodsNamedBy(matches[0]) == nil {
		isRoutesOnly := func(e entry) bool { return e.method != nil && e.method.RoutesOnly }
		if routes := r.mostSpecific(path, isRoutesOnly); routes != nil {
			return routes
		}
	}

	// If all the matches are routes that name their verbs, each other verb goes to a wider route that names it.
	if slices.ContainsFunc(matches, func(m match) bool { return m.verb == "" }) {
		return matches
	}
	verbs := []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	for _, verb := range verbs {
		if slices.ContainsFunc(matches, func(m match) bool { return slices.Contains(m.verbs, verb) }) {
			continue
		}
		namesVerb := func(e entry) bool { return e.verb != "" && slices.Contains(e.verbs(), verb) }
		for _, wider := range r.mostSpecific(path, namesVerb) {
			wider.verbs = []string{verb}
			matches = append(matches, wider)
		}
	}
	return matches
}

// mostSpecific returns, of the wanted entries that take every URL of a pattern, those that are the most specific.
func (r *router) mostSpecific(path string, isWanted func(entry) bool) (best []match) {
	segments := split(path)
	for _, e := range filter(r.entries, isWanted) {
		values, covers := cover(e.segments, segments, e.isByName())
		if !covers {
			continue
		}
		found := match{e, values, e.verbs()}
		switch {
		case len(best) == 0, compareBreadth(e.segments, best[0].segments) < 0:
			best = []match{found}
		case compareBreadth(e.segments, best[0].segments) == 0:
			best = append(best, found)
		}
	}
	return best
}

// methodsNamedBy returns the methods that a match of prefix/{service}/{method} reaches.
func (r *router) methodsNamedBy(m match) []*method {
	named := r.api.serviceNamed(m.values["service"]).methodsNamed(m.values["method"])
	return filter(named, func(m *method) bool { return !m.RoutesOnly })
}

// withQuery adds the pairs of a query to values, but replaces none.
func withQuery(values map[string]string, query string) map[string]string {
	for pair := range strings.SplitSeq(query, "&") {
		if key, value, ok := strings.Cut(pair, "="); ok && values[key] == "" {
			values[key] = value
		}
	}
	return values
}

// fill puts values into the placeholders of a rewrite's target. Those that the caller's query fills stay as they are.
func fill(template string, values map[string]string) string {
	var replacements []string
	for name, value := range values {
		replacements = append(replacements, "{"+name+"}", value, "{"+name+"...}", value)
	}
	return strings.NewReplacer(replacements...).Replace(template)
}
