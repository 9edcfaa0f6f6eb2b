package servicetest

import (
	"cmp"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/publicname"
)

// handler returns what serves calls to t. That is srv, except for a RoutesOnly method, whose URL routing might give to
// another method: /users/{id} with the id "me" may match /users/me. So the handler calls such a method by its name, and
// sets the pattern and the path values as routing would.
func (t target) handler(srv *framework.Server) http.Handler {
	if !t.method.RoutesOnly() {
		return srv
	}
	_, path := pattern.CutVerb(t.route())
	route, _ := pattern.Parse(withoutRestrictions(path)) // registration has checked it
	method := srv.Handler(t.service, t.name)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		values, matches := route.Match(pattern.PathOf(r.URL))
		usesRoute := r.URL.Path != t.method.Path() // see target.tag for when it does not
		if matches && usesRoute {
			r.Pattern = path
			for i, name := range route.Names {
				r.SetPathValue(name, values[i])
			}
		}
		method.ServeHTTP(w, r)
	})
}

// route chooses among the method's routes. Of those that answer the verb, it takes the first with the fewest placeholders.
func (t target) route() string {
	cost := func(route string) int {
		parsed, _ := pattern.ParseRoute(route) // registration has checked it
		verbs := pattern.Verbs(parsed.Verb, t.method.Verbs())
		if t.verb != "" && !slices.Contains(verbs, strings.ToUpper(t.verb)) {
			return math.MaxInt
		}
		return len(parsed.Names)
	}
	return slices.MinFunc(t.method.Routes(), func(a, b string) int { return cmp.Compare(cost(a), cost(b)) })
}

// withCurrentNames renames each placeholder that is a parameter's alias, since the client knows only the current name.
func (t target) withCurrentNames(path string) string {
	return mapPlaceholders(path, func(placeholder string) string {
		name := strings.TrimSuffix(placeholder, "...")
		for _, p := range t.method.Params() {
			if publicname.Matches(name, p.Name, p.Aliases) {
				return p.Name + placeholder[len(name):]
			}
		}
		return placeholder
	})
}

// withoutRestrictions turns {id:[0-9]+} into {id}. A restriction only chooses among routes, and the test has chosen.
func withoutRestrictions(path string) string {
	return mapPlaceholders(path, func(placeholder string) string {
		name, _, _ := strings.Cut(placeholder, ":")
		return name
	})
}

// mapPlaceholders replaces the text between each pair of braces.
func mapPlaceholders(path string, replace func(placeholder string) string) (mapped string) {
	for path != "" {
		literal, placeholder, after, _ := pattern.Cut(path)
		mapped += literal
		path = after
		if placeholder != "" {
			mapped += "{" + replace(placeholder) + "}"
		}
	}
	return mapped
}
