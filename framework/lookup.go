package framework

import (
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// find returns where path leads, and the values of its placeholders. The path is in the form of pattern.PathOf.
func (t *table) find(path string) (d destination, values []string, ok bool) {
	// A method's own URL ignores case, in the prefix too. Patterns do not.
	if t.hasPrefixInOtherCase(path) {
		d, values, ok = t.find(t.prefix + path[len(t.prefix):])
		if ok && d.isOwnURL() {
			return d, values, true
		}
	}
	// A plain handler with no placeholder, such as a protocol's, is found more quickly without chi.
	literal := t.byShape[path]
	if literal.handler != nil && len(literal.pattern.Names) == 0 && path == pattern.TrimSlash(path) {
		return literal, nil, true
	}
	d, values, ok = t.match(t.router, path)
	// The path may only look like a method's own URL, and be meant for a wider route, such as /service/{rest...}.
	if ok && d.isOwnURL() && !t.hasOwnURL(values[0], values[1]) {
		if route, routeValues, isRoute := t.match(t.routesOnlyRouter, path); isRoute {
			return route, routeValues, true
		}
	}
	return d, values, ok
}

// hasPrefixInOtherCase is true of /SERVICE/Calc/Add, if the prefix is /service.
func (t *table) hasPrefixInOtherCase(path string) bool {
	n := len(t.prefix)
	if len(path) <= n || path[n] != '/' {
		return false
	}
	return path[:n] != t.prefix && strings.EqualFold(path[:n], t.prefix)
}

func (t *table) hasOwnURL(service, method string) bool {
	return t.byName[strings.ToLower(service)].withOwnURL[strings.ToLower(method)] != nil
}

func (t *table) match(router *chi.Mux, path string) (d destination, values []string, ok bool) {
	shape, values := pattern.Find(router, path)
	d, ok = t.byShape[shape]
	return d, values, ok
}

// findByVerb looks further when d, the closest match for path, has only routes for other verbs. As in http.ServeMux,
// DELETE /users/me skips "GET /users/me" and reaches "DELETE /users/{id}".
//
// If no route has the verb, the reply will be 405. It then returns d with every route that matches path added, so that the
// Allow header lists all their verbs.
func (t *table) findByVerb(d destination, values []string, path, verb string) (destination, []string) {
	if wider, widerValues, ok := t.match(t.verbRouters[verb], path); ok {
		return wider, widerValues
	}
	for _, other := range allVerbs() {
		if wider, _, ok := t.match(t.verbRouters[other], path); ok {
			d.methods = append(slices.Clip(d.methods), *wider.methods.forVerb(other))
		}
	}
	return d, values
}

// isOwnURL reports whether d stands for the methods' own URLs, /service/{service}/{method}.
func (d destination) isOwnURL() bool { return d.methods == nil && d.handler == nil && d.rewrite == nil }

// patternFor takes the verb because methods that share a route may name its placeholders differently.
func (d destination) patternFor(verb string) pattern.Pattern {
	if d.methods == nil {
		return d.pattern
	}
	return d.methods.forVerbOrFirst(verb).route
}

// forVerb returns the method that answers the verb, or nil.
func (cs candidates) forVerb(verb string) *candidate {
	for i := range cs {
		if slices.Contains(cs[i].verbs, verb) {
			return &cs[i]
		}
	}
	return nil
}

// forVerbOrFirst is for naming the route of a request, which even one that gets 405 has.
func (cs candidates) forVerbOrFirst(verb string) *candidate {
	if c := cs.forVerb(verb); c != nil {
		return c
	}
	return &cs[0]
}

// forAnyVerb returns a method that answers one of the verbs, or nil.
func (cs candidates) forAnyVerb(verbs []string) *candidate {
	for _, verb := range verbs {
		if c := cs.forVerb(verb); c != nil {
			return c
		}
	}
	return nil
}

// areForOtherVerbs reports whether cs are all routes that name their verbs, and none names this one.
func (cs candidates) areForOtherVerbs(verb string) bool {
	namesNoVerb := func(c candidate) bool { return c.route.Verb == "" }
	return cs != nil && cs.forVerb(verb) == nil && !slices.ContainsFunc(cs, namesNoVerb)
}

// allow returns the value of the Allow header.
func (cs candidates) allow() string {
	verbs := slices.DeleteFunc(allVerbs(), func(verb string) bool { return cs.forVerb(verb) == nil })
	return strings.Join(append(verbs, http.MethodOptions), ", ")
}
