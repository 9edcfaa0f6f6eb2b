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

// table is everything that routing needs. A table in use never changes: registration builds the next one.
type table struct {
	prefix   string
	services []*Service
	// byName is keyed by each name and alias in lower case.
	byName map[string]namedService
	// exact finds a method by its usual path without a walk through chi's tree.
	exact map[string]target
	// byShape is keyed by the patterns in mux.
	byShape map[string]destination
	mux     *chi.Mux
	// byVerb has, for each verb, only the routes that name it.
	byVerb map[string]*chi.Mux
	// ofRoutesOnly has the routes of RoutesOnly methods, which may lie under the prefix.
	ofRoutesOnly *chi.Mux
	// patterns holds every pattern and usual path as it was written.
	patterns map[string]bool
	matchers []matcher
	// handlers holds the plain handlers as they were given.
	handlers []http.Handler
}

type namedService struct {
	*Service
	alias string
	// methods has all of them, and atURL those that are not RoutesOnly.
	methods, atURL map[string]target
}

// target is the methods that share a URL. Their verbs do not overlap.
type target []choice

type choice struct {
	*endpoint
	// alias or route is how the URL leads here, if not by the method's name.
	alias string
	route pattern.Pattern
	// verbs are those that it answers at this URL.
	verbs []string
}

// destination is where a pattern leads: to one of these, or if to none, to the service and method that it names.
type destination struct {
	target  target
	rewrite *rewrite
	handler http.Handler
	pattern pattern.Pattern
	// owner names who has the pattern, for errors.
	owner string
}

type matcher struct {
	matches func(path string) bool
	handler http.Handler
}

// newTable reserves the services' own URLs, unless the whole server is RoutesOnly.
func newTable(prefix string, routesOnly bool) *table {
	t := &table{prefix: prefix, byName: map[string]namedService{}, exact: map[string]target{}, byShape: map[string]destination{}}
	if !routesOnly {
		t.byShape[prefix+"/{0}/{1}"] = destination{owner: "the services' own URLs"}
	}
	return t
}

func (t *table) clone() *table {
	return &table{
		prefix: t.prefix, services: slices.Clip(t.services), matchers: slices.Clip(t.matchers), handlers: slices.Clip(t.handlers),
		byName: maps.Clone(t.byName), exact: maps.Clone(t.exact), byShape: maps.Clone(t.byShape),
	}
}

// compile gives chi the patterns under one verb. Verbs are judged later, where the methods' own are known.
func (t *table) compile() {
	t.mux, t.patterns, t.byVerb = chi.NewMux(), map[string]bool{}, map[string]*chi.Mux{}
	t.ofRoutesOnly = chi.NewMux()
	for _, shape := range slices.Sorted(maps.Keys(t.byShape)) {
		t.mux.Method(http.MethodGet, shape, http.NotFoundHandler())
		d := t.byShape[shape]
		t.patterns[d.pattern.Text] = true
		for _, c := range d.target {
			t.patterns[c.route.Text] = true
			t.addByVerb(shape, c)
			if c.routesOnly {
				t.ofRoutesOnly.Method(http.MethodGet, shape, http.NotFoundHandler())
			}
		}
	}
	for path := range t.exact {
		t.patterns[path] = true
	}
}

func (t *table) addByVerb(shape string, c choice) {
	if c.route.Verb == "" {
		return
	}
	for _, verb := range c.verbs {
		if t.byVerb[verb] == nil {
			t.byVerb[verb] = chi.NewMux()
		}
		t.byVerb[verb].Method(http.MethodGet, shape, http.NotFoundHandler())
	}
}

func atOwnURLs(methods map[string]target) map[string]target {
	kept := map[string]target{}
	for name, all := range methods {
		if some := slices.DeleteFunc(slices.Clone(all), func(c choice) bool { return c.routesOnly }); len(some) > 0 {
			kept[name] = some
		}
	}
	return kept
}

func (t *table) addService(s *Service) (errs []error) {
	methods := map[string]target{}
	for _, e := range s.endpoints {
		errs = append(errs, located(s.name+"."+e.goName, t.addEndpoint(methods, e)...)...)
	}
	atURL := atOwnURLs(methods)
	for i, name := range slices.Concat([]string{s.name}, s.aliases) {
		key, entry := strings.ToLower(name), namedService{Service: s, methods: methods, atURL: atURL}
		if taken, ok := t.byName[key]; ok {
			errs = append(errs, fmt.Errorf("%s: the name %q is taken by the service %s (%s), whatever its case: "+
				"choose another with Name, or drop the alias", s.name, name, taken.name, taken.goType))
		}
		if i > 0 {
			entry.alias = name
		}
		t.byName[key] = entry
	}
	for _, e := range s.endpoints {
		if !e.routesOnly {
			t.exact[e.path] = atURL[strings.ToLower(e.name)]
		}
	}
	t.services = append(t.services, s)
	return slices.Concat(errs, t.shadowedPatterns(), t.deadRewrites(s))
}

func (t *table) addEndpoint(methods map[string]target, e *endpoint) (errs []error) {
	base := choice{endpoint: e, verbs: e.verbs}
	for i, name := range slices.Concat([]string{e.name}, e.aliases) {
		key, c := strings.ToLower(name), base
		if i > 0 {
			c.alias = name
		}
		if other := methods[key].overlap(c); other != nil {
			errs = append(errs, fmt.Errorf("the name %q is taken by the method %s, whatever its case: "+
				"choose another, or give the two Verbs that do not overlap", name, other.goName))
		}
		methods[key] = append(methods[key], c)
	}
	for _, route := range e.routes {
		c := base
		c.route, c.verbs = route, pattern.Verbs(route.Verb, e.verbs)
		if err := t.addRoute(c); err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

func (t *table) addRoute(c choice) error {
	existing, taken := t.byShape[c.route.Shape]
	if other := existing.target.overlap(c); other != nil {
		return fmt.Errorf("the route %q clashes with a route of %s.%s: change one, or give the two Verbs that do not overlap",
			c.route.Text, other.service, other.goName)
	}
	if taken && existing.target == nil {
		return fmt.Errorf("the route %q clashes with %s: change it", c.route.Text, existing.owner)
	}
	owner := fmt.Sprintf("the route %q of %s", c.route.Text, c.endpoint)
	t.byShape[c.route.Shape] = destination{target: append(slices.Clip(existing.target), c), owner: owner}
	return nil
}

// claim gives a whole pattern to a rewrite or a plain handler.
func (t *table) claim(p pattern.Pattern, d destination) error {
	if existing, taken := t.byShape[p.Shape]; taken {
		return fmt.Errorf("%s clashes with %s: change one", d.owner, existing.owner)
	}
	if err := t.checkNotMethodURL(p.Shape, d.owner); err != nil {
		return err
	}
	d.pattern = p
	t.byShape[p.Shape] = d
	return nil
}

// shadowedPatterns reports the patterns that spell out a method's own URL.
func (t *table) shadowedPatterns() (errs []error) {
	for _, shape := range slices.Sorted(maps.Keys(t.byShape)) {
		if err := t.checkNotMethodURL(shape, t.byShape[shape].owner); err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

// checkNotMethodURL reports a pattern that spells out a method's own URL, such as /service/Calc/Add.
func (t *table) checkNotMethodURL(shape, owner string) error {
	named, method := t.namesIn(shape)
	if clashing := named.atURL[method]; clashing != nil {
		return fmt.Errorf("%s: its URL clashes with %s: change one", clashing[0].endpoint, owner)
	}
	return nil
}

// namesIn returns the service whose URLs a path lies among, if any, and the rest of the path in lower case.
func (t *table) namesIn(path string) (named namedService, method string) {
	rest, isBelow := strings.CutPrefix(strings.ToLower(path), strings.ToLower(t.prefix)+"/")
	if !isBelow {
		return namedService{}, ""
	}
	service, method, _ := strings.Cut(rest, "/")
	return t.byName[service], method
}

// overlap returns a method of t that answers one of c's verbs.
func (t target) overlap(c choice) *endpoint {
	for _, verb := range c.verbs {
		if other := t.pick(verb); other != nil {
			return other.endpoint
		}
	}
	return nil
}

func (t target) pick(verb string) *choice {
	for i := range t {
		if slices.Contains(t[i].verbs, verb) {
			return &t[i]
		}
	}
	return nil
}

func (t target) allow() string {
	verbs := slices.DeleteFunc(allVerbs(), func(verb string) bool { return t.pick(verb) == nil })
	return strings.Join(append(verbs, http.MethodOptions), ", ")
}
