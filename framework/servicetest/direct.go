package servicetest

import (
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// handler returns what serves calls to t. A RoutesOnly method is reached by its name, since routing may give its URL to
// another: /users/{id} with the id "me" may be /users/me. It still gets the URL and the path values of its route.
func (t target) handler(srv *framework.Server) http.Handler {
	if !t.method.RoutesOnly() {
		return srv
	}
	_, path := pattern.CutVerb(t.route())
	route, _ := pattern.Parse(withoutRestrictions(path)) // registration has checked it
	method := srv.Handler(t.service, t.name)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if values, ok := route.Match(pattern.PathOf(r.URL)); ok && r.URL.Path != t.method.Path() {
			r.Pattern = path
			for i, name := range route.Names {
				r.SetPathValue(name, values[i])
			}
		}
		method.ServeHTTP(w, r)
	})
}

// withoutRestrictions turns {id:[0-9]+} into {id}. A restriction only chooses among routes, and the test has chosen.
func withoutRestrictions(path string) string {
	return mapPlaceholders(path, func(placeholder string) string {
		name, _, _ := strings.Cut(placeholder, ":")
		return name
	})
}

func mapPlaceholders(path string, replace func(placeholder string) string) (mapped string) {
	for path != "" {
		literal, placeholder, after, _ := pattern.Cut(path)
		mapped, path = mapped+literal, after
		if placeholder != "" {
			mapped += "{" + replace(placeholder) + "}"
		}
	}
	return mapped
}
