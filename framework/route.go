package framework

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// maxEchoed is the most characters of a caller's text that a routing error repeats.
const maxEchoed = 64

// route serves r, and like http.ServeMux leaves the route's pattern in it, where logs and traces look for it.
func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	t := s.table.Load()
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
	notFound(w, "nothing is served at %.*q", maxEchoed, r.URL.Path)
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

func notFound(w http.ResponseWriter, format string, args ...any) {
	handler.WriteError(w, handler.Errorf(handler.NotFound, format, args...))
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
	for _, m := range t.matchers {
		if named.Service == nil && m.matches(at.Path) {
			m.handler.ServeHTTP(w, r)
			return true
		}
	}
	if len(names) == 0 {
		return false
	}
	if found := named.methods[strings.ToLower(names[1])]; found != nil {
		r.Pattern = at.Mount + cmp.Or(found.pick(r.Method), &found[0]).path
	}
	s.Dispatch(w, withoutPathValues(r), names[0], names[1])
	return true
}

// find matches with a routing context of its own: that of an outer chi router must not steer it.
func (t *table) find(path string) (d destination, values []string, ok bool) {
	if n := len(t.prefix); len(path) > n && path[n] == '/' && path[:n] != t.prefix && strings.EqualFold(path[:n], t.prefix) {
		if d, values, ok = t.find(t.prefix + path[n:]); ok && d.isService() {
			return d, values, true
		}
	}
	for _, candidate := range []string{pattern.TrimSlash(path), path} {
		match := chi.NewRouteContext()
		if d, ok = t.byShape[t.mux.Find(match, http.MethodGet, candidate)]; ok {
			for _, value := range match.URLParams.Values {
				values = append(values, pattern.Unescape(value))
			}
			return d, values, true
		}
	}
	return destination{}, nil, false
}

// Dispatch serves r with the named method, as routing does once it has the names: aliases, verbs, the cross-site
// check, the service's and the method's middleware, and all stages apply. The server's own middleware does not, so
// Dispatch is for protocols that are mounted behind it with [Server.Handle]. Elsewhere use [Server.Handler].
func (s *Server) Dispatch(w http.ResponseWriter, r *http.Request, service, method string) {
	named, ok := s.table.Load().byName[strings.ToLower(service)]
	if !ok {
		notFound(w, "there is no service %.*q", maxEchoed, service)
		return
	}
	found, ok := named.methods[strings.ToLower(method)]
	if !ok {
		notFound(w, "the service %s has no method %.*q", named.name, maxEchoed, method)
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
		handler.WriteError(w, handler.Errorf(handler.MethodNotAllowed,
			"%s does not answer %.*q; use %s", t[0].method, maxEchoed, r.Method, t.allow()))
	case !c.method.ReadOnly() && s.IsCrossSite(r):
		handler.WriteError(w, handler.Errorf(handler.PermissionDenied, "a page on another site may not call %s", c.method))
	case !c.method.ReadOnly() && isPrefetch(r):
		handler.WriteError(w, handler.Errorf(handler.PermissionDenied, "%s is not ReadOnly, so a browser may not fetch it ahead", c.method))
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
