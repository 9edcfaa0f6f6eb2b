package framework

import (
	"net/http"
	"strings"
)

// overrideMethod is the middleware of [MethodOverride]. It turns a POST into the verb that it asks for, if that is PUT,
// PATCH or DELETE.
func overrideMethod(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		verb := r.Header.Get("X-Http-Method-Override")
		if verb == "" {
			verb, _ = queryValue(r.URL.RawQuery, "_method")
		}
		verb = strings.ToUpper(strings.TrimSpace(verb))
		isAllowed := verb == http.MethodPut || verb == http.MethodPatch || verb == http.MethodDelete
		if r.Method == http.MethodPost && isAllowed {
			r = new(*r)
			r.Method = verb
			r.URL = new(*r.URL)
			r.URL.RawQuery = withoutKeys(r.URL.RawQuery, "_method")
		}
		next.ServeHTTP(w, r)
	})
}
