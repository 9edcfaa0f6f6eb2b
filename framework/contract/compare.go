package contract

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// breakage is one change that breaks callers.
type breakage struct{ where, problem, mend string }

// findings is the outcome of a comparison. Notes are changes that may matter, but do not fail the check.
type findings struct {
	breaks []breakage
	notes  []string
}

func (f findings) String() string {
	var lines []string
	for _, b := range f.breaks {
		lines = append(lines, fmt.Sprintf("- %s: %s\n    mend: %s", b.where, b.problem, b.mend))
	}
	return strings.Join(lines, "\n")
}

func (f findings) places() (places []string) {
	for _, b := range f.breaks {
		if !slices.Contains(places, b.where) {
			places = append(places, b.where)
		}
	}
	return places
}

// comparison asks whether now serves every caller of was.
type comparison struct {
	findings
	settings
	was, now *snapshot
	urls     *router
	rules    ruleJudge
	// The pairs compared so far. They end recursion, and have a shared type reported only where it is first met.
	methods         map[[2]*method]bool
	inputs, results map[[2]string]bool
	// compared has, for each old method, those of the running program that serve its callers.
	compared map[*method][]*handler.Method
	// broken has the old methods whose names, parameters or results break every caller, by whatever protocol.
	broken map[*method]bool
}

func compare(was, now *snapshot, s settings) findings {
	c := compareMethods(was, now, s)
	c.mounts()
	return c.findings
}

// compareMethods leaves out the mounts, which only a running server can judge.
func compareMethods(was, now *snapshot, s settings) *comparison {
	c := &comparison{
		settings: s, was: was, now: now, urls: newRouter(now), rules: newRuleJudge(),
		methods: map[[2]*method]bool{}, inputs: map[[2]string]bool{}, results: map[[2]string]bool{},
		compared: map[*method][]*handler.Method{}, broken: map[*method]bool{},
	}
	for _, service := range was.Services {
		for _, m := range service.Methods {
			c.waysIn(service, m)
		}
	}
	c.rewrites()
	return c
}

func (c *comparison) fail(where, problem, mend string) {
	if b := (breakage{where, problem, mend}); !slices.Contains(c.breaks, b) {
		c.breaks = append(c.breaks, b)
	}
}

func (c *comparison) note(where, text string) {
	if line := where + ": " + text; !slices.Contains(c.notes, line) {
		c.notes = append(c.notes, line)
	}
}

// noteOpaque owns up to what cannot be compared: two types that read or write themselves.
func (c *comparison) noteOpaque(where string, was, now wireType) {
	if (was.kind == kindText || was.kind == kindJSON) && was.kind == now.kind && was.label != now.label {
		c.note(where, fmt.Sprintf("%s is now %s; their own code decides their format, so see that it is the same",
			was.label, now.label))
	}
}

// wasMisdescribed reports whether an older snapshot could say nothing true of what is now known to be the type.
func (c *comparison) wasMisdescribed(now wireType) bool {
	return c.was.Version == 1 && now.own != nil && now.own.wasPlain
}

// withEmbedsFlattened replaces each of an older snapshot's fields that has the json option embed by the fields within it.
func (c *comparison) withEmbedsFlattened(d definitions, was, now []*field) (flat []*field) {
	for _, f := range was {
		isEmbedded := func(other *field) bool {
			return other.live != nil && slices.ContainsFunc(other.live.Embeddings, func(e shape.Embedding) bool {
				return e.HasOption && e.Name == f.Name
			})
		}
		t := d.resolve(f.Type)
		if c.was.Version > 1 || t.kind != kindStruct || fieldNamed(now, f.In, f.Name) != nil || find(now, isEmbedded) == nil {
			flat = append(flat, f)
			continue
		}
		for _, inner := range c.withEmbedsFlattened(d, filter(t.Fields, func(g *field) bool { return g.Name != f.Name }), now) {
			inner = new(*inner)
			inner.Optional = inner.Optional || f.Optional || t.pointer
			flat = append(flat, inner)
		}
	}
	return flat
}

// variants compares each of a union's old variants with its namesake.
func (c *comparison) variants(at place, was, now wireType, isSame func(a, b string) bool, compare func(at place, was, now string)) {
	if !isSame(was.Tag, now.Tag) {
		c.fail(at.String(), fmt.Sprintf("its tag was %q and is now %q", was.Tag, now.Tag), fmt.Sprintf("give shape.Union the tag %q", was.Tag))
	}
	for _, v := range was.Variants {
		namesake := find(now.Variants, func(other *field) bool { return isSame(other.Name, v.Name) })
		if namesake == nil {
			c.fail(at.String(), fmt.Sprintf("the variant %q is gone", v.Name), fmt.Sprintf("keep a variant named %q in shape.Union", v.Name))
			continue
		}
		within := at
		within.path += "<" + v.Name + ">"
		compare(within, v.Type, namesake.Type)
	}
}

func isFirst[K comparable](seen map[K]bool, key K) bool {
	first := !seen[key]
	seen[key] = true
	return first
}

// guess returns the likely successor of something that went, or nil. It is the only newcomer to fit one of the
// likenesses, which are tried in turn, or else the only newcomer, if only one thing went.
func guess[T any](went int, came []*T, likenesses ...func(*T) bool) *T {
	for _, isLike := range likenesses {
		if alike := filter(came, isLike); len(alike) == 1 {
			return alike[0]
		}
	}
	if went == 1 && len(came) == 1 {
		return came[0]
	}
	return nil
}

// option writes a call of package framework with text arguments.
func option(name string, args ...string) string {
	quoted := make([]string, len(args))
	for i, arg := range args {
		quoted[i] = strconv.Quote(arg)
	}
	return "framework." + name + "(" + strings.Join(quoted, ", ") + ")"
}

func tag(key, value string) string { return key + ":" + strconv.Quote(value) }

func (c *comparison) method(was, now *method) {
	if !isFirst(c.methods, [2]*method{was, now}) {
		return
	}
	c.compared[was] = append(c.compared[was], now.live)
	where := now.String()
	if now.Strict && !was.Strict {
		c.fail(where, "it now refuses unknown parameters", "remove framework.Strict()")
	}
	if was.ReadOnly && !now.ReadOnly {
		c.fail(where, "pages on other sites can no longer call it", "add framework.ReadOnly(), if it still changes nothing")
	}
	if now.Guarded && !was.Guarded {
		c.fail(where, "it now needs credentials", "remove the rule, or add framework.With(auth.Anonymous()) after it")
	}
	for _, scope := range filter(now.Scopes, func(scope string) bool { return !slices.Contains(was.Scopes, scope) }) {
		c.fail(where, fmt.Sprintf("it now needs the scope %q", scope), "remove it from auth.Scopes")
	}
	c.idempotency(where, was, now)
	c.limits(where, c.was.limitsOf(was), c.now.limitsOf(now))
	known := len(c.breaks)
	c.params(was, now)
	c.reply(was, now)
	if len(c.breaks) > known {
		c.broken[was] = true
	}
	c.status(was, now)
	c.failures(was, now)
	c.errorBody(was, now)
}

func (c *comparison) idempotency(where string, was, now *method) {
	switch {
	case now.Key == requiredKey && was.Key != requiredKey:
		c.fail(where, "it now needs an Idempotency-Key", "remove idempotency.RequireKey()")
	case now.Key == "" && was.Key != "" && !now.ReadOnly:
		c.fail(where, "it now ignores the Idempotency-Key, so a retry repeats the work", "add framework.With(idempotency.Keys())")
	}
}

func (c *comparison) limits(where string, was, now limits) {
	check := func(name string, was, now int64) {
		if now < was {
			c.fail(where, fmt.Sprintf("%s fell from %d to %d", name, was, now), fmt.Sprintf("add framework.%s(%d)", name, was))
		}
	}
	check("MaxBodyBytes", was.BodyBytes, now.BodyBytes)
	check("MaxMultipartBytes", was.MultipartBytes, now.MultipartBytes)
	if was.BoundBytes != 0 || now.BoundBytes != 0 { // else it follows MaxBodyBytes
		check("MaxBoundBytes", was.boundBytes(), now.boundBytes())
	}
	check("MaxDepth", int64(was.Depth), int64(now.Depth))
	check("MaxPairs", int64(was.Pairs), int64(now.Pairs))
}
