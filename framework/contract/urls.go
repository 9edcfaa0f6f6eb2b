package contract

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// Callers know URLs, and not Go methods. So an old method is not looked up by its name. Each URL that led to it is
// followed through the new API, and the old method is compared with whichever methods answer there. That is how an
// alias, a route or a rewrite can keep a renamed or moved method compatible.

// urlsOf follows all the URLs of an old method: each pair of a service's name and a method's, and each route.
func (c *comparison) urlsOf(s *service, was *method) {
	var successor *method
	if !was.RoutesOnly {
		successor = c.names(s, was)
	}
	for _, route := range was.Routes {
		c.route(was, successor, route)
	}
}

// names follows the URLs that are made of names. It returns the first successor that it finds, or nil.
func (c *comparison) names(s *service, was *method) (first *method) {
	for _, serviceName := range s.names() {
		for _, name := range was.names() {
			successors := c.followNames(s, was, serviceName, name)
			if len(successors) == 0 {
				continue
			}
			c.verbs(was, successors)
			first = cmp.Or(first, successors[0])
		}
	}
	return first
}

// followNames returns the methods that now answer at the URL of a pair of names. If there are none it reports why, and
// returns its guess, so that a rename does not hide the method's other breaks.
func (c *comparison) followNames(s *service, was *method, serviceName, name string) []*method {
	url := c.was.Prefix + "/" + serviceName + "/" + name
	routed := c.urls.follow(url)
	switch {
	case len(routed.calls) > 0:
		return routed.methods()
	case routed.byName != "": // the URL is still read as names, so one of those is gone
	case !strings.EqualFold(c.was.Prefix, c.now.Prefix):
		c.fail("the server", fmt.Sprintf("its prefix was %q and is now %q", c.was.Prefix, c.now.Prefix),
			"add "+option("Rewrite", c.was.Prefix+"/{service}/{method}", c.now.Prefix+"/{service}/{method}"))
	default:
		c.fail(url, "a rewrite now leads it to no method", "remove the rewrite, or correct its target")
	}

	now := c.now.serviceNamed(serviceName)
	if now.methodsNamed(name) == nil {
		c.broken[was] = true
	}
	if now == nil {
		now = c.lostService(s, serviceName)
	}
	if now == nil {
		return nil
	}
	successors := now.methodsNamed(name)
	if len(successors) == 0 {
		return c.lostMethod(s, now, was, name)
	}
	if successors[0].RoutesOnly {
		c.fail(successors[0].String(), "its URL "+url+" is gone", "remove framework.RoutesOnly(), or add "+option("Route", url))
	}
	return successors
}

// lostService reports that a name of an old service is gone. It returns the service's likely successor, or nil.
func (c *comparison) lostService(was *service, name string) *service {
	successor := find(c.now.Services, func(s *service) bool { return s.sharesName(was.naming) })
	if successor == nil {
		removed, added := servicesOnlyIn(c.was, c.now), servicesOnlyIn(c.now, c.was)
		hasAllItsMethods := func(s *service) bool { return len(methodsOnlyIn(was, s)) == 0 }
		successor = guessSuccessor(len(removed), added, hasAllItsMethods)
	}
	fix := "restore it, or if it was renamed, add " + option("Alias", name)
	if successor != nil {
		fix = fmt.Sprintf("if it is now %s, add %s", successor.Name, option("Alias", name))
	}
	c.fail(name, "the service is gone", fix)
	return successor
}

// lostMethod reports that a name of an old method is gone. It returns the method's likely successor, if there is one.
func (c *comparison) lostMethod(old, now *service, was *method, name string) []*method {
	successor := find(now.Methods, func(m *method) bool { return m.sharesName(was.naming) && sharesVerb(m, was) })
	if successor == nil {
		removed, added := methodsOnlyIn(old, now), methodsOnlyIn(now, old)
		hasOldNameInGo := func(m *method) bool { return strings.EqualFold(m.goName, name) }
		isAlike := func(m *method) bool { return haveSameSignature(m, was) }
		isAlikeOnlyThis := func(m *method) bool { return isAlike(m) && len(filter(removed, isAlike)) == 1 }
		successor = guessSuccessor(len(removed), added, hasOldNameInGo, isAlikeOnlyThis)
	}
	where := now.Name + "." + name
	if successor == nil {
		c.fail(where, "the method is gone", "restore it, or if it was renamed, add "+option("Alias", name))
		return nil
	}
	c.fail(where, "the method is gone", fmt.Sprintf("if it is now %s, add %s", successor.Name, option("Alias", name)))
	return []*method{successor}
}

func servicesOnlyIn(api, other *snapshot) []*service {
	return filter(api.Services, func(s *service) bool {
		return !slices.ContainsFunc(other.Services, func(o *service) bool { return o.sharesName(s.naming) })
	})
}

func methodsOnlyIn(s, other *service) []*method {
	return filter(s.Methods, func(m *method) bool {
		return !slices.ContainsFunc(other.Methods, func(o *method) bool { return o.sharesName(m.naming) })
	})
}

func sharesVerb(a, b *method) bool { return slices.ContainsFunc(a.Verbs, b.answers) }

func haveSameSignature(a, b *method) bool {
	sameReply := a.Reply == b.Reply && a.Result == b.Result
	sameParams := slices.EqualFunc(a.Params, b.Params, func(a, b *field) bool { return a.sharesName(b.naming) })
	return sameReply && sameParams && sharesVerb(a, b)
}

// verbs checks that the methods at one URL answer all the verbs of was between them, and compares was with each that
// has taken over a verb.
func (c *comparison) verbs(was *method, atURL []*method) {
	lost := was.Verbs
	for _, m := range atURL {
		lost = without(lost, m.Verbs)
	}
	successors := filter(atURL, func(m *method) bool { return sharesVerb(m, was) })
	if len(successors) == 0 {
		if len(atURL) > 1 || c.hasOtherPredecessor(was, atURL[0]) {
			c.fail(was.String(), "the method for "+strings.Join(lost, ", ")+" is gone",
				"restore it, with "+option("Name", was.Name)+" and "+verbsOption(lost))
			return
		}
		successors = atURL // the same method, with other verbs
	}
	if len(lost) > 0 {
		c.fail(successors[0].String(), "it no longer answers "+strings.Join(lost, ", "),
			"use "+verbsOption(slices.Concat(successors[0].Verbs, lost)))
	}
	for _, now := range successors {
		c.method(was, now)
	}
}

// hasOtherPredecessor reports whether now succeeds another old method that had the same name as was.
func (c *comparison) hasOtherPredecessor(was, now *method) bool {
	sameName := c.was.serviceNamed(was.service).methodsNamed(was.Name)
	return slices.ContainsFunc(sameName, func(m *method) bool { return sharesVerb(m, now) })
}

// route follows one route of an old method. successor is the method that its names lead to, or nil.
func (c *comparison) route(was, successor *method, route string) {
	verb, path := pattern.CutVerb(route)
	verbs := pattern.Verbs(verb, was.Verbs)
	where := was.String()
	if successor != nil {
		verbs = filter(verbs, successor.answers) // the others are reported already
		where = successor.String()
	}
	values, _ := cover(split(path), split(path), false) // each placeholder stands for itself
	if problem := c.call(call{was, values, verbs}, c.urls.follow(path)); problem != "" {
		c.fail(where, "the route "+route+" "+problem, "use "+option("Route", route))
	}
}

// call compares an old call with what its URL now leads to, verb by verb. It returns what is wrong with the URL itself,
// as the end of a sentence, or "".
func (c *comparison) call(was call, now routing) (problem string) {
	var lost []string
	for _, verb := range was.verbs {
		i := slices.IndexFunc(now.calls, func(now call) bool { return slices.Contains(now.verbs, verb) })
		if i < 0 {
			lost = append(lost, verb)
			continue
		}
		c.method(was.method, now.calls[i].method)
		if key := c.changedValue(was, now.calls[i]); key != "" {
			problem = "no longer gives " + key + " the same value"
		}
	}
	switch {
	case len(lost) == 0:
		return problem
	case len(now.calls) == 0:
		return "is gone"
	}
	return "no longer answers " + strings.Join(lost, ", ")
}

// changedValue returns a parameter to which the URL gave a value, and now gives another or none. Otherwise it is empty.
func (c *comparison) changedValue(was, now call) string {
	given := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(now.values)) {
		given[c.currentPath(now.method.Params, key)] = now.values[key]
	}
	for _, key := range slices.Sorted(maps.Keys(was.values)) {
		path := c.currentPath(now.method.Params, key)
		if path != "" && given[path] != was.values[key] { // a parameter that is gone is reported as such
			return key
		}
	}
	return ""
}

// currentPath spells a key such as home.city with current names in place of aliases. It is empty if the key fills nothing.
func (c *comparison) currentPath(fields []*field, key string) string {
	if f := fieldNamed(fields, "", key); f != nil {
		return f.Name
	}
	first, rest, _ := strings.Cut(key, ".")
	f := fieldNamed(fields, "", first)
	if f == nil {
		return ""
	}
	if t := c.now.Inputs.resolve(f.Type); t.kind == kindStruct {
		rest = c.currentPath(t.Fields, rest)
		if rest == "" {
			return ""
		}
	}
	return f.Name + "." + rest
}

// rewrites follows the URLs of each old rewrite through both APIs.
func (c *comparison) rewrites() {
	oldURLs := newRouter(c.was)
	for _, from := range slices.Sorted(maps.Keys(c.was.Rewrites)) {
		was := oldURLs.follow(from)
		problem := c.rewrite(was, c.urls.follow(from))
		if problem == "" {
			continue
		}
		to := c.was.Rewrites[from]
		if rest, ok := strings.CutPrefix(to, c.was.Prefix+"/"); ok && was.byName != "" {
			to = c.now.Prefix + "/" + rest
		}
		fix := "use " + option("Rewrite", from, to)
		if c.now.Rewrites[from] == to {
			fix = "point the rewrite at the URL that replaces " + to
		}
		c.fail("the server", "the rewritten URL "+from+" "+problem, fix)
	}
}

func (c *comparison) rewrite(was, now routing) (problem string) {
	if was.byName != "" && was.byName == now.byName {
		return "" // names are checked on their own
	}
	// It led to no single method: to a plain handler, say, or to whichever method its placeholders name.
	if len(was.calls) == 0 && (was.rewritten != now.rewritten || was.byName != "") {
		return "no longer leads where it did"
	}
	for _, call := range was.calls {
		if problem := c.call(call, now); problem != "" {
			return problem
		}
	}
	return ""
}
