package framework

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// table is everything that routing needs. This file adds to a table, and lookup.go searches one. A table that requests
// can see never changes: see [registry].
//
// A method is reached by its own URL, such as /service/Calc/Add, or by a pattern. Patterns are keyed by their
// pattern.Pattern.Shape, in which placeholders are numbered, so that /users/{id} and /users/{name} are one entry.
type table struct {
	prefix   string
	services []*Service
	// byName is keyed by each name and alias of a service, in lower case.
	byName map[string]namedService
	// byPath is keyed by each method's own URL, spelt as it was registered. Most requests need only this lookup.
	byPath map[string]candidates
	// byShape has the routes, the rewrites and the plain handlers, and one pattern for all the methods' own URLs.
	byShape  map[string]destination
	matchers []matcher
	// handlers holds the plain handlers as they were given.
	handlers []http.Handler

	// The rest is derived from the above by compile. The chi routers only tell which shape a path has; they serve nothing.

	// router has every shape.
	router *chi.Mux
	// verbRouters has, for each verb, only the routes that name it.
	verbRouters map[string]*chi.Mux
	// routesOnlyRouter has the routes of RoutesOnly methods, which may look like a method's own URL.
	routesOnlyRouter *chi.Mux
	// ownPatterns has every text that the server may leave in Request.Pattern. See pattern.Locate.
	ownPatterns map[string]bool
}

// namedService is a service as found under one of its names.
type namedService struct {
	*Service
	// alias is that name, if it is a former one.
	alias string
	// methods is keyed by each name and alias of a method, in lower case.
	methods map[string]candidates
	// withOwnURL is methods without those that are RoutesOnly.
	withOwnURL map[string]candidates
}

// candidates are the methods that share a URL. Their verbs do not overlap, so the request's verb picks one.
type candidates []candidate

// candidate is a method as reached by one URL.
type candidate struct {
	*endpoint
	// alias or route is how the URL leads here, if not by the method's name.
	alias string
	route pattern.Pattern
	// verbs are those that the method answers at this URL.
	verbs []string
}

// destination is where a pattern leads. At most one of methods, rewrite and handler is set. If none is, the pattern is
// the one for the methods' own URLs, and its two placeholders are the names of a service and a method.
type destination struct {
	methods candidates
	rewrite *rewrite
	handler http.Handler
	// pattern is that of the rewrite or the handler. Each of methods has its own.
	pattern pattern.Pattern
	// owner says who has the pattern, for the error about a clash.
	owner string
}

// matcher is one use of [Server.HandleMatch].
type matcher struct {
	matches func(path string) bool
	handler http.Handler
}

// newTable reserves the pattern of the methods' own URLs, unless the whole server is RoutesOnly.
func newTable(prefix string, routesOnly bool) *table {
	t := &table{
		prefix:  prefix,
		byName:  map[string]namedService{},
		byPath:  map[string]candidates{},
		byShape: map[string]destination{},
	}
	if !routesOnly {
		t.byShape[prefix+"/{0}/{1}"] = destination{owner: "the services' own URLs"}
	}
	return t
}

// clone returns a table that can be added to without changing t. It has not been compiled.
func (t *table) clone() *table {
	return &table{
		prefix:   t.prefix,
		services: slices.Clip(t.services),
		byName:   maps.Clone(t.byName),
		byPath:   maps.Clone(t.byPath),
		byShape:  maps.Clone(t.byShape),
		matchers: slices.Clip(t.matchers),
		handlers: slices.Clip(t.handlers),
	}
}

// compile builds the routers, after which t can serve requests.
func (t *table) compile() {
	t.router = chi.NewMux()
	t.verbRouters = map[string]*chi.Mux{}
	t.routesOnlyRouter = chi.NewMux()
	t.ownPatterns = map[string]bool{}
	for _, shape := range t.shapes() {
		d := t.byShape[shape]
		pattern.Add(t.router, shape)
		t.ownPatterns[d.pattern.Text] = true
		for _, c := range d.methods {
			t.compileRoute(c)
		}
	}
	for path := range t.byPath {
		t.ownPatterns[path] = true
	}
}

func (t *table) compileRoute(c candidate) {
	t.ownPatterns[c.route.Text] = true
	if c.routesOnly {
		pattern.Add(t.routesOnlyRouter, c.route.Shape)
	}
	if c.route.Verb == "" {
		return
	}
	for _, verb := range c.verbs {
		if t.verbRouters[verb] == nil {
			t.verbRouters[verb] = chi.NewMux()
		}
		pattern.Add(t.verbRouters[verb], c.route.Shape)
	}
}

// shapes returns the keys of byShape, sorted so that routers and errors are the same in every run.
func (t *table) shapes() []string { return slices.Sorted(maps.Keys(t.byShape)) }

// addService adds all of a service's URLs, and returns the clashes. If there are any, t must be thrown away.
func (t *table) addService(s *Service) (errs []error) {
	methods := map[string]candidates{}
	for _, e := range s.endpoints {
		errs = append(errs, prefixErrors(s.name+"."+e.goName, t.addEndpoint(methods, e)...)...)
	}
	withOwnURL := withoutRoutesOnly(methods)
	for i, name := range s.all() {
		key := strings.ToLower(name)
		if taken, ok := t.byName[key]; ok {
			errs = append(errs, fmt.Errorf("%s: the name %q is taken by the service %s (%s), whatever its case: "+
				"choose another with Name, or drop the alias", s.name, name, taken.name, taken.goType))
		}
		entry := namedService{Service: s, methods: methods, withOwnURL: withOwnURL}
		if i > 0 {
			entry.alias = name
		}
		t.byName[key] = entry
	}
	for _, e := range s.endpoints {
		if !e.routesOnly {
			t.byPath[e.path] = withOwnURL[strings.ToLower(e.name)]
		}
	}
	t.services = append(t.services, s)
	for _, shape := range t.shapes() {
		if err := t.checkNotOwnURL(shape, t.byShape[shape].owner); err != nil {
			errs = append(errs, err)
		}
	}
	return append(errs, t.checkRewritesTo(s)...)
}

func withoutRoutesOnly(methods map[string]candidates) map[string]candidates {
	kept := map[string]candidates{}
	for name, all := range methods {
		for _, c := range all {
			if !c.routesOnly {
				kept[name] = append(kept[name], c)
			}
		}
	}
	return kept
}

// addEndpoint adds a method's names to methods, and its routes to t.
func (t *table) addEndpoint(methods map[string]candidates, e *endpoint) (errs []error) {
	for i, name := range e.all() {
		key := strings.ToLower(name)
		c := candidate{endpoint: e, verbs: e.verbs}
		if i > 0 {
			c.alias = name
		}
		if other := methods[key].forAnyVerb(c.verbs); other != nil {
			errs = append(errs, fmt.Errorf("the name %q is taken by the method %s, whatever its case: "+
				"choose another, or give the two Verbs that do not overlap", name, other.goName))
		}
		methods[key] = append(methods[key], c)
	}
	for _, route := range e.routes {
		c := candidate{endpoint: e, route: route, verbs: pattern.Verbs(route.Verb, e.verbs)}
		if err := t.addRoute(c); err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

func (t *table) addRoute(c candidate) error {
	existing, taken := t.byShape[c.route.Shape]
	if other := existing.methods.forAnyVerb(c.verbs); other != nil {
		return fmt.Errorf("the route %q clashes with a route of %s.%s: change one, or give the two Verbs that do not overlap",
			c.route.Text, other.service, other.goName)
	}
	if taken && existing.methods == nil {
		return fmt.Errorf("the route %q clashes with %s: change it", c.route.Text, existing.owner)
	}
	t.byShape[c.route.Shape] = destination{
		methods: append(slices.Clip(existing.methods), c),
		owner:   fmt.Sprintf("the route %q of %s", c.route.Text, c.endpoint),
	}
	return nil
}

// addPattern gives a pattern, on every verb, to a rewrite or a plain handler. After an error t is unchanged.
func (t *table) addPattern(p pattern.Pattern, d destination) error {
	if existing, taken := t.byShape[p.Shape]; taken {
		return fmt.Errorf("%s clashes with %s: change one", d.owner, existing.owner)
	}
	if err := t.checkNotOwnURL(p.Shape, d.owner); err != nil {
		return err
	}
	d.pattern = p
	t.byShape[p.Shape] = d
	return nil
}

// checkNotOwnURL reports a pattern that spells out a method's own URL, such as /service/Calc/Add.
func (t *table) checkNotOwnURL(shape, owner string) error {
	named, method := t.splitOwnURL(shape)
	if clashing := named.withOwnURL[method]; clashing != nil {
		return fmt.Errorf("%s: its URL clashes with %s: change one", clashing[0].endpoint, owner)
	}
	return nil
}

// checkRewritesTo reports the rewrites that lead to the own URL of a RoutesOnly method of s. That URL is not served.
func (t *table) checkRewritesTo(s *Service) (errs []error) {
	for _, shape := range t.shapes() {
		d := t.byShape[shape]
		if d.rewrite == nil {
			continue
		}
		path, _, _ := strings.Cut(d.rewrite.to, "?")
		named, method := t.splitOwnURL(pattern.TrimSlash(path))
		isRoutesOnly := named.methods[method] != nil && named.withOwnURL[method] == nil
		if named.Service == s && isRoutesOnly && !t.hasPatternFor(path) {
			errs = append(errs, fmt.Errorf("%s: %s leads to %s, which RoutesOnly removes: rewrite to one of the method's routes",
				named.methods[method][0].endpoint, d.owner, path))
		}
	}
	return errs
}

// hasPatternFor reports whether a route or a plain handler takes the path. It needs no compiled table.
func (t *table) hasPatternFor(path string) bool {
	for _, d := range t.byShape {
		if _, ok := d.patternFor("").Match(path); ok && d.rewrite == nil {
			return true
		}
	}
	return false
}

// splitOwnURL reads path as prefix/service/method. It returns the service, if there is one, and the method in lower case.
func (t *table) splitOwnURL(path string) (named namedService, method string) {
	rest, hasPrefix := strings.CutPrefix(strings.ToLower(path), strings.ToLower(t.prefix)+"/")
	if !hasPrefix {
		return namedService{}, ""
	}
	service, method, _ := strings.Cut(rest, "/")
	return t.byName[service], method
}
