package contract

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// waysIn follows each name and route of a method, and compares it with whatever they now lead to.
func (c *comparison) waysIn(s *service, was *method) {
	var heir *method
	if !was.RoutesOnly {
		heir = c.names(s, was)
	}
	for _, route := range was.Routes {
		c.route(was, heir, route)
	}
}

// names returns the method that carries on was, if there is one.
func (c *comparison) names(s *service, was *method) (heir *method) {
	for _, serviceName := range s.names() {
		for _, name := range was.names() {
			heirs := c.heirs(s, was, serviceName, name)
			c.verbs(was, heirs)
			if heir == nil && len(heirs) > 0 {
				heir = heirs[0]
			}
		}
	}
	return heir
}

// heirs returns the methods that now answer to a pair of names. If there are none it reports why, and goes on with
// its guess, so that a rename does not hide the method's other breaks.
func (c *comparison) heirs(s *service, was *method, serviceName, name string) (heirs []*method) {
	url := c.was.Prefix + "/" + serviceName + "/" + name
	arrived := c.urls.follow(url)
	for _, call := range arrived.calls {
		if len(call.verbs) < len(call.Verbs) { // a route that names its verb
			call.method = new(*call.method)
			call.Verbs = call.verbs
		}
		heirs = append(heirs, call.method)
	}
	switch {
	case len(heirs) > 0:
		return heirs
	case arrived.byName != "":
	case !strings.EqualFold(c.was.Prefix, c.now.Prefix):
		c.fail("the server", fmt.Sprintf("its prefix was %q and is now %q", c.was.Prefix, c.now.Prefix),
			"add "+option("Rewrite", c.was.Prefix+"/{service}/{method}", c.now.Prefix+"/{service}/{method}"))
	default:
		c.fail(url, "a rewrite now leads it to no method", "remove the rewrite, or correct its target")
	}
	now := c.now.serviceNamed(serviceName)
	if methodsNamed(now, name) == nil {
		c.broken[was] = true
	}
	if now == nil {
		if now = c.lostService(s, serviceName); now == nil {
			return nil
		}
	}
	if heirs = methodsNamed(now, name); len(heirs) > 0 {
		if heirs[0].RoutesOnly {
			c.fail(heirs[0].String(), "its URL "+url+" is gone", "remove framework.RoutesOnly(), or add "+option("Route", url))
		}
		return heirs
	}
	return c.lostMethod(s, now, was, name)
}

func (c *comparison) lostService(was *service, name string) *service {
	unknownTo := func(other *snapshot) func(*service) bool {
		return func(s *service) bool {
			return find(other.Services, func(o *service) bool { return o.sharesName(s.naming) }) == nil
		}
	}
	heir := find(c.now.Services, func(s *service) bool { return s.sharesName(was.naming) })
	if heir == nil {
		heir = guess(len(filter(c.was.Services, unknownTo(c.now))), filter(c.now.Services, unknownTo(c.was)),
			func(s *service) bool { return len(methodsOnlyIn(was, s)) == 0 })
	}
	mend := "restore it, or if it was renamed, add " + option("Alias", name)
	if heir != nil {
		mend = fmt.Sprintf("if it is now %s, add %s", heir.Name, option("Alias", name))
	}
	c.fail(name, "the service is gone", mend)
	return heir
}

func methodsOnlyIn(s, other *service) []*method {
	return filter(s.Methods, func(m *method) bool {
		return find(other.Methods, func(o *method) bool { return o.sharesName(m.naming) }) == nil
	})
}

func (c *comparison) lostMethod(old, now *service, was *method, name string) []*method {
	heir := find(now.Methods, func(m *method) bool { return m.sharesName(was.naming) && sharesVerb(m, was) })
	if heir == nil {
		went := methodsOnlyIn(old, now)
		isAlike := func(m *method) bool { return looksAlike(m, was) }
		heir = guess(len(went), methodsOnlyIn(now, old),
			func(m *method) bool { return strings.EqualFold(m.goName, name) },
			func(m *method) bool { return isAlike(m) && len(filter(went, isAlike)) == 1 })
	}
	if heir == nil {
		c.fail(now.Name+"."+name, "the method is gone", "restore it, or if it was renamed, add "+option("Alias", name))
		return nil
	}
	c.fail(now.Name+"."+name, "the method is gone", fmt.Sprintf("if it is now %s, add %s", heir.Name, option("Alias", name)))
	return []*method{heir}
}

func sharesVerb(a, b *method) bool { return slices.ContainsFunc(a.Verbs, b.answers) }

func (m *method) answers(verb string) bool { return slices.Contains(m.Verbs, verb) }

func looksAlike(a, b *method) bool {
	return a.Reply == b.Reply && a.Result == b.Result && sharesVerb(a, b) &&
		slices.EqualFunc(a.Params, b.Params, func(a, b *field) bool { return a.sharesName(b.naming) })
}

// verbs compares a method with those that share its verbs between them.
func (c *comparison) verbs(was *method, heirs []*method) {
	if len(heirs) == 0 {
		return
	}
	lost := filter(was.Verbs, func(verb string) bool {
		return find(heirs, func(m *method) bool { return m.answers(verb) }) == nil
	})
	sharing := filter(heirs, func(m *method) bool { return sharesVerb(m, was) })
	if len(sharing) == 0 {
		sharing = heirs[:1]
		if len(heirs) > 1 || c.hasOtherForebear(was, heirs[0]) {
			c.fail(was.String(), "the method for "+strings.Join(lost, ", ")+" is gone",
				"restore it, with "+option("Name", was.Name)+" and "+verbsOption(lost))
			return
		}
	}
	if len(lost) > 0 {
		c.fail(sharing[0].String(), "it no longer answers "+strings.Join(lost, ", "),
			"use "+verbsOption(slices.Concat(sharing[0].Verbs, lost)))
	}
	for _, now := range sharing {
		c.method(was, now)
	}
}

// hasOtherForebear reports whether now carries on another method that shared its name with was.
func (c *comparison) hasOtherForebear(was, now *method) bool {
	return slices.ContainsFunc(methodsNamed(c.was.serviceNamed(was.service), was.Name), func(m *method) bool {
		return sharesVerb(m, now)
	})
}

func verbsOption(verbs []string) string {
	return option("Verbs", filter(verbs, func(verb string) bool {
		return verb != http.MethodHead || !slices.Contains(verbs, http.MethodGet)
	})...)
}

func (c *comparison) route(was, heir *method, route string) {
	verb, path := pattern.CutVerb(route)
	verbs, where := pattern.Verbs(verb, was.Verbs), was.String()
	if heir != nil {
		verbs, where = filter(verbs, heir.answers), heir.String() // the others are reported already
	}
	values, _ := cover(split(path), split(path), false)
	if problem := c.serves(call{was, values, verbs}, verbs, c.urls.follow(path)); problem != "" {
		c.fail(where, "the route "+route+" "+problem, "use "+option("Route", route))
	}
}

// serves says what keeps an arrival from standing in for a call on the given verbs, if anything.
func (c *comparison) serves(was call, verbs []string, now arrival) (problem string) {
	var lost []string
	for _, verb := range verbs {
		i := slices.IndexFunc(now.calls, func(now call) bool { return now.answers(verb) })
		if i < 0 {
			lost = append(lost, verb)
			continue
		}
		c.method(was.method, now.calls[i].method)
		if key := c.unfilled(was, now.calls[i]); key != "" {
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

// unfilled returns a parameter that a URL gave a value, and now gives another or none.
func (c *comparison) unfilled(was, now call) string {
	filled := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(now.values)) {
		filled[c.currentPath(now.Params, key)] = now.values[key]
	}
	for _, key := range slices.Sorted(maps.Keys(was.values)) {
		// A parameter that is gone is reported as such.
		if path := c.currentPath(now.Params, key); path != "" && filled[path] != was.values[key] {
			return key
		}
	}
	return ""
}

// currentPath spells a key such as home.city with current names. It is empty if the key fills nothing.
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
		if rest = c.currentPath(t.Fields, rest); rest == "" {
			return ""
		}
	}
	return f.Name + "." + rest
}

// rewrites checks the URLs that only a rewrite served.
func (c *comparison) rewrites() {
	formerURLs := newRouter(c.was)
	for _, from := range slices.Sorted(maps.Keys(c.was.Rewrites)) {
		was := formerURLs.follow(from)
		if problem := c.rewrite(was, c.urls.follow(from)); problem != "" {
			to := c.was.Rewrites[from]
			if rest, ok := strings.CutPrefix(to, c.was.Prefix+"/"); ok && was.byName != "" {
				to = c.now.Prefix + "/" + rest
			}
			mend := "use " + option("Rewrite", from, to)
			if c.now.Rewrites[from] == to {
				mend = "point the rewrite at the URL that replaces " + to
			}
			c.fail("the server", "the rewritten URL "+from+" "+problem, mend)
		}
	}
}

func (c *comparison) rewrite(was, now arrival) (problem string) {
	switch {
	case was.byName != "" && was.byName == now.byName: // names are checked on their own
		return ""
	case len(was.calls) == 0 && (was.rewritten != now.rewritten || was.byName != ""):
		return "no longer leads where it did"
	}
	for _, call := range was.calls {
		if problem := c.serves(call, call.verbs, now); problem != "" {
			return problem
		}
	}
	return ""
}
