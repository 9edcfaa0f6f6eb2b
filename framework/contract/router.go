package contract

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// router follows a whole URL pattern through a snapshot, as the server follows one URL.
type router struct {
	api          *snapshot
	destinations []destination
}

// destination is a route, a rewrite, or with neither the services' own URLs.
type destination struct {
	segments []segment
	method   *method
	// verb is the one that a route names, if any.
	verb    string
	rewrite string
}

// arrival is where all the URLs of a pattern lead.
type arrival struct {
	calls []call
	// byName is the service, method and query that they spell, if they reach the services' own URLs.
	byName string
	// rewritten is what a rewrite made of them.
	rewritten string
}

// call is a method, and what the URL gives its parameters: literal text, or placeholders of the pattern followed.
type call struct {
	*method
	values map[string]string
	// verbs are those that the method answers at this URL.
	verbs []string
}

func (c call) answers(verb string) bool { return slices.Contains(c.verbs, verb) }

func newRouter(api *snapshot) *router {
	r := &router{api: api, destinations: []destination{{segments: split(api.Prefix + "/{service}/{method}")}}}
	for _, s := range api.Services {
		for _, m := range s.Methods {
			for _, route := range m.Routes {
				verb, path := pattern.CutVerb(route)
				r.destinations = append(r.destinations, destination{segments: split(path), method: m, verb: verb})
			}
		}
	}
	for _, from := range slices.Sorted(maps.Keys(api.Rewrites)) {
		r.destinations = append(r.destinations, destination{segments: split(from), rewrite: api.Rewrites[from]})
	}
	return r
}

func (r *router) follow(url string) arrival { return r.arrive(url, "", true) }

func (r *router) arrive(path, query string, mayRewrite bool) (a arrival) {
	for _, m := range r.orRoutesOnly(path, r.closestOrWider(path)) {
		switch {
		case m.method != nil:
			a.calls = append(a.calls, call{m.method, withPairs(m.values, query), m.verbs})
		case m.rewrite == "":
			a.byName = strings.ToLower(m.values["service"]+"/"+m.values["method"]) + "?" + query
			for _, named := range r.atOwnURL(m) {
				a.calls = append(a.calls, call{named, withPairs(map[string]string{}, query), named.Verbs})
			}
		case mayRewrite:
			path, query, _ := strings.Cut(m.rewrite, "?")
			path, query = fill(path, m.values), fill(query, m.values)
			a = r.arrive(path, query, false)
			a.rewritten = path + "?" + query
		}
	}
	return a
}

// orRoutesOnly lets the services' own URLs give way to the routes of RoutesOnly methods, where they name no method.
func (r *router) orRoutesOnly(path string, matches []match) []match {
	if len(matches) != 1 || matches[0].method != nil || matches[0].rewrite != "" || r.atOwnURL(matches[0]) != nil {
		return matches
	}
	if routes := r.closest(path, func(d destination) bool { return d.method != nil && d.method.RoutesOnly }); routes != nil {
		return routes
	}
	return matches
}

// atOwnURL returns the methods that a match of the services' own URLs names.
func (r *router) atOwnURL(m match) []*method {
	named := methodsNamed(r.api.serviceNamed(m.values["service"]), m.values["method"])
	return filter(named, func(m *method) bool { return !m.RoutesOnly })
}

func (s *snapshot) serviceNamed(name string) *service {
	return find(s.Services, func(s *service) bool { return s.answersTo(name) })
}

func methodsNamed(s *service, name string) []*method {
	if s == nil {
		return nil
	}
	return filter(s.Methods, func(m *method) bool { return m.answersTo(name) })
}

func withPairs(values map[string]string, query string) map[string]string {
	for pair := range strings.SplitSeq(query, "&") {
		if key, value, ok := strings.Cut(pair, "="); ok && values[key] == "" {
			values[key] = value
		}
	}
	return values
}

// fill leaves the placeholders that the caller's query fills.
func fill(template string, values map[string]string) string {
	var replacements []string
	for name, value := range values {
		replacements = append(replacements, "{"+name+"}", value, "{"+name+"...}", value)
	}
	return strings.NewReplacer(replacements...).Replace(template)
}

type match struct {
	destination
	values map[string]string
	verbs  []string
}

// closestOrWider adds, where the closest routes all name their verbs, the routes to which they give way for other verbs.
func (r *router) closestOrWider(path string) []match {
	matches := r.closest(path, func(destination) bool { return true })
	if slices.ContainsFunc(matches, func(m match) bool { return m.verb == "" }) {
		return matches
	}
	for _, verb := range []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if slices.ContainsFunc(matches, func(m match) bool { return slices.Contains(m.verbs, verb) }) {
			continue
		}
		for _, wider := range r.closest(path, func(d destination) bool { return d.verb != "" && slices.Contains(d.verbs(), verb) }) {
			wider.verbs = []string{verb}
			matches = append(matches, wider)
		}
	}
	return matches
}

func (d destination) verbs() []string {
	if d.method == nil {
		return nil
	}
	return pattern.Verbs(d.verb, d.method.Verbs)
}

// closest returns the most specific of the wanted destinations that take every URL of a pattern.
func (r *router) closest(path string, isWanted func(destination) bool) (best []match) {
	segments := split(path)
	for i, d := range r.destinations {
		values, ok := cover(d.segments, segments, i == 0)
		if !ok || !isWanted(d) {
			continue
		}
		order := -1
		if len(best) > 0 {
			order = slices.CompareFunc(d.segments, best[0].segments, func(a, b segment) int { return a.breadth() - b.breadth() })
		}
		if order < 0 {
			best = nil
		}
		if order <= 0 {
			best = append(best, match{d, values, d.verbs()})
		}
	}
	return best
}

// segment is the part of a pattern between two slashes.
type segment struct {
	text string
	// outline is the text with each placeholder as {}.
	outline string
	holes   []hole
}

type hole struct{ text, name, expression string }

func split(path string) []segment {
	segments := []segment{{}}
	for rest := pattern.TrimSlash(path); rest != ""; {
		literal, placeholder, after, _ := pattern.Cut(rest) // an error leaves nothing, which ends the loop
		for i, piece := range strings.Split(literal, "/") {
			if i > 0 {
				segments = append(segments, segment{})
			}
			last := &segments[len(segments)-1]
			last.text, last.outline = last.text+piece, last.outline+piece
		}
		if rest = after; placeholder != "" {
			last, text := &segments[len(segments)-1], "{"+placeholder+"}"
			name, expression, _ := strings.Cut(placeholder, ":")
			last.text, last.outline = last.text+text, last.outline+"{}"
			last.holes = append(last.holes, hole{text, strings.TrimSuffix(name, "..."), expression})
		}
	}
	return segments
}

func (s segment) takesRest() bool { return s.outline == "{}" && s.text == "{"+s.holes[0].name+"...}" }

// breadth orders segments as routing prefers them.
func (s segment) breadth() int {
	switch {
	case len(s.holes) == 0:
		return 0
	case s.takesRest():
		return 3
	case s.outline == "{}" && s.holes[0].expression == "":
		return 2
	}
	return 1
}

// cover reports whether wide matches every URL that narrow does, and what its placeholders then stand for.
func cover(wide, narrow []segment, ignoreCase bool) (map[string]string, bool) {
	values := map[string]string{}
	for i, s := range wide {
		if i < len(narrow) && s.takesRest() {
			var rest []string
			for _, segment := range narrow[i:] {
				rest = append(rest, segment.text)
			}
			values[s.holes[0].name] = strings.Join(rest, "/")
			return values, true
		}
		if i >= len(narrow) || narrow[i].takesRest() || !s.covers(narrow[i], values, ignoreCase) {
			return nil, false
		}
	}
	return values, len(wide) == len(narrow)
}

func (s segment) covers(narrow segment, values map[string]string, ignoreCase bool) bool {
	switch {
	case len(s.holes) == 0:
		return s.text == narrow.text || ignoreCase && strings.EqualFold(s.text, narrow.text)
	case s.outline == narrow.outline:
		return slices.EqualFunc(s.holes, narrow.holes, func(wide, narrow hole) bool {
			values[wide.name] = narrow.text
			return wide.expression == "" || wide.expression == narrow.expression
		})
	case s.outline != "{}" || narrow.text == "":
		return false
	}
	only := s.holes[0]
	if values[only.name] = narrow.text; only.expression == "" {
		return true
	}
	matches, _ := regexp.MatchString("^"+only.expression+"$", narrow.text) // a bad expression matches nothing
	return matches && len(narrow.holes) == 0
}
