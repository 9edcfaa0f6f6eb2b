package framework

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// maxEchoed is the most characters of a caller's text that a routing error repeats.
const maxEchoed = 64

// route serves r, and like http.ServeMux leaves the route's pattern in it, where logs and traces look for it.
func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	t := s.registry.load()
	if found, ok := t.exact[r.URL.Path]; ok && r.URL.RawPath == "" {
		r.Pattern = t.strippedMount(r) + r.URL.Path
		s.serveTarget(w, withoutPathValues(r), found, "")
		return
	}
	for _, at := range pattern.Locate(r, t.patterns) {
		if s.servePath(w, r, t, at, true) {
			return
		}
	}
	s.notFound(w, r, "nothing is served at %.*q", maxEchoed, r.URL.Path)
}

// strippedMount returns the prefix of an outer router's pattern, if that has been taken off r's path.
func (t *table) strippedMount(r *http.Request) string {
	if r.Pattern == "" || r.Pattern == r.URL.Path {
		return ""
	}
	if at := pattern.Locate(r, t.patterns)[0]; at.Path == r.URL.Path {
		return at.Mount
	}
	return ""
}

func (s *Server) notFound(w http.ResponseWriter, r *http.Request, format string, args ...any) {
	refuse(w, r, s.config.errorBody, handler.Errorf(handler.NotFound, format, args...))
}

// refuse answers a request that reaches no method.
func refuse(w http.ResponseWriter, r *http.Request, body *handler.ErrorBody, err error) {
	if handler.ArrivalFrom(r.Context()).Protocol != "" {
		body = nil
	}
	body.Write(w, handler.ProblemOf(err))
}

// servePath reports false, having written nothing, if no pattern matches.
func (s *Server) servePath(w http.ResponseWriter, r *http.Request, t *table, at pattern.Location, mayRewrite bool) bool {
	d, values, ok := t.find(at.Path)
	if !ok || d.isService() {
		return s.serveUnclaimed(w, r, t, at, values)
	}
	if d.rewrite != nil && !mayRewrite {
		return false
	}
	if d.target.givesWay(r.Method) {
		d, values = t.widen(d, values, at.Path, r.Method)
	}
	route := d.patternFor(r.Method)
	r.Pattern = at.Mount + route.Text
	switch {
	case d.target != nil:
		s.serveTarget(w, withPathValues(r, route, values), d.target, "")
	case d.handler != nil:
		d.handler.ServeHTTP(w, withPathValues(r, route, values))
	default:
		s.serveRewritten(w, r, t, d.rewrite, values)
	}
	return true
}

// givesWay reports whether t's routes all name their verbs, and lack this one.
func (t target) givesWay(verb string) bool {
	return t != nil && t.pick(verb) == nil && !slices.ContainsFunc(t, func(c choice) bool { return c.route.Verb == "" })
}

// widen returns the closest route that names the verb. If there is none, d gets the other verbs' routes, for Allow.
func (t *table) widen(d destination, values []string, path, verb string) (destination, []string) {
	if wider, itsValues, ok := t.match(t.byVerb[verb], path); ok {
		return wider, itsValues
	}
	for _, other := range allVerbs() {
		if wider, _, ok := t.match(t.byVerb[other], path); ok {
			d.target = append(slices.Clip(d.target), *wider.target.pick(other))
		}
	}
	return d, values
}

// patternFor takes the verb because methods that share a route may name its placeholders differently.
func (d destination) patternFor(verb string) pattern.Pattern {
	if d.target == nil {
		return d.pattern
	}
	return cmp.Or(d.target.pick(verb), &d.target[0]).route
}

func (d destination) isService() bool { return d.target == nil && d.handler == nil && d.rewrite == nil }

// serveUnclaimed serves a path that has no pattern of its own. names is its service and method, if it has that form.
func (s *Server) serveUnclaimed(w http.ResponseWriter, r *http.Request, t *table, at pattern.Location, names []string) bool {
	var named namedService
	if len(names) > 0 {
		named = t.byName[strings.ToLower(names[0])]
	}
	if len(named.atURL) == 0 {
		named = namedService{}
	}
	for _, m := range t.matchers {
		if named.Service == nil && m.matches(at.Path) {
			m.handler.ServeHTTP(w, r)
			return true
		}
	}
	if len(names) == 0 {
		return false
	}
	named.methods = named.atURL
	if found := named.methods[strings.ToLower(names[1])]; found != nil {
		r.Pattern = at.Mount + cmp.Or(found.pick(r.Method), &found[0]).path
	}
	s.serveNamed(w, withoutPathValues(r), named, names[0], names[1])
	return true
}

// find matches with a routing context of its own: that of an outer chi router must not steer it.
func (t *table) find(path string) (d destination, values []string, ok bool) {
	if n := len(t.prefix); len(path) > n && path[n] == '/' && path[:n] != t.prefix && strings.EqualFold(path[:n], t.prefix) {
		if d, values, ok = t.find(t.prefix + path[n:]); ok && d.isService() {
			return d, values, true
		}
	}
	if literal := t.byShape[path]; literal.handler != nil && len(literal.pattern.Names) == 0 && path == pattern.TrimSlash(path) {
		return literal, nil, true // as for a protocol, which chi would only slow down
	}
	d, values, ok = t.match(t.mux, path)
	if ok && d.isService() && t.byName[strings.ToLower(values[0])].atURL[strings.ToLower(values[1])] == nil {
		if route, itsValues, isRoute := t.match(t.ofRoutesOnly, path); isRoute {
			return route, itsValues, true
		}
	}
	return d, values, ok
}

func (t *table) match(mux *chi.Mux, path string) (d destination, values []string, ok bool) {
	shape, values := pattern.Find(mux, path)
	d, ok = t.byShape[shape]
	return d, values, ok
}

// Dispatch serves r with the named method, as routing does once it has the names: aliases, verbs, the cross-site
// check, the service's and the method's middleware, and all stages apply. The server's own middleware does not, so
// Dispatch is for protocols that are mounted behind it with [Server.Handle]. Elsewhere use [Server.Handler].
func (s *Server) Dispatch(w http.ResponseWriter, r *http.Request, service, method string) {
	s.serveNamed(w, r, s.registry.load().byName[strings.ToLower(service)], service, method)
}

func (s *Server) serveNamed(w http.ResponseWriter, r *http.Request, named namedService, service, method string) {
	if named.Service == nil {
		s.notFound(w, r, "there is no service %.*q", maxEchoed, service)
		return
	}
	found, ok := named.methods[strings.ToLower(method)]
	if !ok {
		refuse(w, r, named.errorBody, handler.Errorf(handler.NotFound, "the service %s has no method %.*q", named.name, maxEchoed, method))
		return
	}
	s.serveTarget(w, r, found, named.alias)
}

// serveTarget is the one door to every method.
func (s *Server) serveTarget(w http.ResponseWriter, r *http.Request, t target, serviceAlias string) {
	c := t.pick(r.Method)
	switch {
	case r.Method == http.MethodOptions:
		w.Header().Set("Allow", t.allow())
		w.WriteHeader(http.StatusNoContent)
	case c == nil:
		w.Header().Set("Allow", t.allow())
		refuse(w, r, t[0].errorBody, handler.Errorf(handler.MethodNotAllowed,
			"%s does not answer %.*q; use %s", t[0].method, maxEchoed, r.Method, t.allow()))
	case !c.method.ReadOnly() && s.isForbiddenSite(r):
		refuse(w, r, c.errorBody, handler.Errorf(handler.PermissionDenied, "a page on another site may not call %s", c.method))
	case !c.method.ReadOnly() && isPrefetch(r):
		refuse(w, r, c.errorBody, handler.Errorf(handler.PermissionDenied, "%s is not ReadOnly, so a browser may not fetch it ahead", c.method))
	case serviceAlias != "" || c.alias != "":
		c.handler.ServeHTTP(w, withAliases(r, serviceAlias, c.alias))
	default:
		c.handler.ServeHTTP(w, r)
	}
}

func withAliases(r *http.Request, service, method string) *http.Request {
	arrival := handler.ArrivalFrom(r.Context())
	arrival.Aliases = nil
	for _, alias := range []handler.Alias{{Kind: "service", Name: service}, {Kind: "method", Name: method}} {
		if alias.Name != "" {
			arrival.Aliases = append(arrival.Aliases, alias)
		}
	}
	return r.WithContext(handler.WithArrival(r.Context(), arrival))
}
