package framework

import (
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// maxEchoed is the most characters of a caller's text that a routing error repeats.
const maxEchoed = 64

// route finds what serves r. Like http.ServeMux it leaves the matched pattern in r.Pattern, where logs and traces look for it.
func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	t := s.registry.load()
	if found, ok := t.byPath[r.URL.Path]; ok && r.URL.RawPath == "" {
		r.Pattern = t.strippedMount(r) + r.URL.Path
		s.serveMethod(w, withoutPathValues(r), found, "")
		return
	}
	for _, at := range pattern.Locate(r, t.ownPatterns) {
		if s.servePath(w, r, t, at, true) {
			return
		}
	}
	s.notFound(w, r, "nothing is served at %.*q", maxEchoed, r.URL.Path)
}

// strippedMount returns the prefix under which an outer router has mounted the server, if http.StripPrefix has taken that
// off r's path. Otherwise it returns "".
func (t *table) strippedMount(r *http.Request) string {
	if r.Pattern == "" || r.Pattern == r.URL.Path {
		return ""
	}
	if at := pattern.Locate(r, t.ownPatterns)[0]; at.Path == r.URL.Path {
		return at.Mount
	}
	return ""
}

// servePath serves r as a request for at.Path. It reports false, having written nothing, if nothing is served there.
func (s *Server) servePath(w http.ResponseWriter, r *http.Request, t *table, at pattern.Location, mayRewrite bool) bool {
	d, values, ok := t.find(at.Path)
	if !ok {
		return t.serveMatcher(w, r, at.Path)
	}
	if d.isOwnURL() {
		s.serveOwnURL(w, r, t, at, values[0], values[1])
		return true
	}
	if d.rewrite != nil && !mayRewrite {
		return false
	}
	if d.methods.areForOtherVerbs(r.Method) {
		d, values = t.findByVerb(d, values, at.Path, r.Method)
	}
	route := d.patternFor(r.Method)
	r.Pattern = at.Mount + route.Text
	switch {
	case d.methods != nil:
		s.serveMethod(w, withPathValues(r, route, values), d.methods, "")
	case d.handler != nil:
		d.handler.ServeHTTP(w, withPathValues(r, route, values))
	default:
		s.serveRewritten(w, r, t, d.rewrite, values)
	}
	return true
}

// serveMatcher offers the path to the handlers of [Server.HandleMatch], and reports whether one has served it.
func (t *table) serveMatcher(w http.ResponseWriter, r *http.Request, path string) bool {
	for _, m := range t.matchers {
		if m.matches(path) {
			m.handler.ServeHTTP(w, r)
			return true
		}
	}
	return false
}

// serveOwnURL serves a path of the form /service/{service}/{method}. Here a RoutesOnly method does not exist, and nor does
// a service that has no others.
func (s *Server) serveOwnURL(w http.ResponseWriter, r *http.Request, t *table, at pattern.Location, service, method string) {
	named := t.byName[strings.ToLower(service)]
	named.methods = named.withOwnURL
	if len(named.methods) == 0 {
		if t.serveMatcher(w, r, at.Path) {
			return
		}
		named = namedService{}
	}
	if found := named.methods[strings.ToLower(method)]; found != nil {
		r.Pattern = at.Mount + found.forVerbOrFirst(r.Method).path
	}
	s.serveByName(w, withoutPathValues(r), named, service, method)
}

// Dispatch serves r with the named method, as routing does once it has the names: aliases, verbs, the cross-site
// check, the service's and the method's middleware, and all stages apply. The server's own middleware does not, so
// Dispatch is for protocols that are mounted behind it with [Server.Handle]. Elsewhere use [Server.Handler].
func (s *Server) Dispatch(w http.ResponseWriter, r *http.Request, service, method string) {
	s.serveByName(w, r, s.registry.load().byName[strings.ToLower(service)], service, method)
}

// serveByName takes the names as the caller spelt them, and what was found under the service's.
func (s *Server) serveByName(w http.ResponseWriter, r *http.Request, named namedService, service, method string) {
	if named.Service == nil {
		s.notFound(w, r, "there is no service %.*q", maxEchoed, service)
		return
	}
	found, ok := named.methods[strings.ToLower(method)]
	if !ok {
		err := handler.Errorf(handler.NotFound, "the service %s has no method %.*q", named.name, maxEchoed, method)
		writeRoutingError(w, r, named.errorBody, err)
		return
	}
	s.serveMethod(w, r, found, named.alias)
}

// serveMethod checks the verb and the origin, and then calls the method's handler. Every request for a method ends here,
// whatever its URL or protocol, so nothing can get round these checks.
func (s *Server) serveMethod(w http.ResponseWriter, r *http.Request, found candidates, serviceAlias string) {
	c := found.forVerb(r.Method)
	switch {
	case r.Method == http.MethodOptions:
		w.Header().Set("Allow", found.allow())
		w.WriteHeader(http.StatusNoContent)
	case c == nil:
		w.Header().Set("Allow", found.allow())
		err := handler.Errorf(handler.MethodNotAllowed, "%s does not answer %.*q; use %s",
			found[0].method, maxEchoed, r.Method, found.allow())
		writeRoutingError(w, r, found[0].errorBody, err)
	case !c.method.ReadOnly() && s.isCrossSiteWithCredentials(r):
		err := handler.Errorf(handler.PermissionDenied, "a page on another site may not call %s", c.method)
		writeRoutingError(w, r, c.errorBody, err)
	case !c.method.ReadOnly() && isPrefetch(r):
		err := handler.Errorf(handler.PermissionDenied, "%s is not ReadOnly, so a browser may not fetch it ahead", c.method)
		writeRoutingError(w, r, c.errorBody, err)
	case serviceAlias != "" || c.alias != "":
		c.handler.ServeHTTP(w, withAliases(r, serviceAlias, c.alias))
	default:
		c.handler.ServeHTTP(w, r)
	}
}

// withAliases records the former names that the caller used, for handler.Call.Aliases. Either may be empty.
func withAliases(r *http.Request, service, method string) *http.Request {
	arrival := handler.ArrivalFrom(r.Context())
	arrival.Aliases = nil
	if service != "" {
		arrival.Aliases = append(arrival.Aliases, handler.Alias{Kind: "service", Name: service})
	}
	if method != "" {
		arrival.Aliases = append(arrival.Aliases, handler.Alias{Kind: "method", Name: method})
	}
	return r.WithContext(handler.WithArrival(r.Context(), arrival))
}

func (s *Server) notFound(w http.ResponseWriter, r *http.Request, format string, args ...any) {
	writeRoutingError(w, r, s.config.errorBody, handler.Errorf(handler.NotFound, format, args...))
}

// writeRoutingError answers a request that reaches no method.
func writeRoutingError(w http.ResponseWriter, r *http.Request, body *handler.ErrorBody, err error) {
	if handler.ArrivalFrom(r.Context()).Protocol != "" {
		body = nil // a protocol reads the problem document, and turns it into an error of its own form
	}
	body.Write(w, handler.ProblemOf(err))
}
