package contract

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// comparison finds out whether the API now serves every caller of was. Its methods are named after what they compare,
// and report what they find through fail and note.
//
// Usually was comes from a file and now from the running server. [unrecorded] swaps them, so the code must allow for
// either side lacking its Go types.
type comparison struct {
	findings
	settings
	was, now *snapshot
	// urls follows URLs through now.
	urls  *router
	rules ruleRunner

	// The pairs of an old and a new method or type that have been compared. Skipping those ends the recursion of a type
	// that holds itself, and reports a break in a shared type only where it is first met.
	seenMethods             map[[2]*method]bool
	seenInputs, seenResults map[[2]string]bool

	// successorsOf has, for each old method, the running methods that serve its callers.
	successorsOf map[*method][]*handler.Method
	// broken has the old methods whose names, parameters or results break every caller, by whatever protocol.
	broken map[*method]bool
	// shrunk has the running structs for which a lost field has been reported.
	shrunk map[reflect.Type]bool
}

func compare(was, now *snapshot, s settings) findings {
	c := compareMethods(was, now, s)
	c.mounts()
	return c.findings
}

// compareMethods compares all but the mounts, for which now must be the running server.
func compareMethods(was, now *snapshot, s settings) *comparison {
	c := &comparison{
		settings:     s,
		was:          was,
		now:          now,
		urls:         newRouter(now),
		rules:        newRuleRunner(),
		seenMethods:  map[[2]*method]bool{},
		seenInputs:   map[[2]string]bool{},
		seenResults:  map[[2]string]bool{},
		successorsOf: map[*method][]*handler.Method{},
		broken:       map[*method]bool{},
		shrunk:       map[reflect.Type]bool{},
	}
	for _, service := range was.Services {
		for _, m := range service.Methods {
			c.urlsOf(service, m)
		}
	}
	c.rewrites()
	return c
}

// firstVisit marks a pair as seen, and reports whether it was new.
func firstVisit[T comparable](seen map[[2]T]bool, was, now T) bool {
	pair := [2]T{was, now}
	isNew := !seen[pair]
	seen[pair] = true
	return isNew
}

// findings is the outcome of a comparison.
type findings struct {
	breaks []breakage
	// notes are changes that may matter, but do not fail the check.
	notes []string
}

// breakage is one change that breaks callers.
type breakage struct{ where, problem, fix string }

func (f *findings) fail(where, problem, fix string) {
	if b := (breakage{where, problem, fix}); !slices.Contains(f.breaks, b) {
		f.breaks = append(f.breaks, b)
	}
}

func (f *findings) note(where, text string) {
	if line := where + ": " + text; !slices.Contains(f.notes, line) {
		f.notes = append(f.notes, line)
	}
}

// String lists the breaks.
func (f findings) String() string {
	var lines []string
	for _, b := range f.breaks {
		lines = append(lines, fmt.Sprintf("- %s: %s\n    mend: %s", b.where, b.problem, b.fix))
	}
	return strings.Join(lines, "\n")
}

// places lists where the breaks are, each place once.
func (f findings) places() (places []string) {
	for _, b := range f.breaks {
		if !slices.Contains(places, b.where) {
			places = append(places, b.where)
		}
	}
	return places
}

// place is a position within a method's parameters or result. It prints as Orders.Place(lines[].qty).
type place struct {
	method, path string
	// field is the innermost new field of a request, and oldRules the validate tag of its predecessor, in Go names.
	// A fix for narrower rules is worded from them.
	field    *field
	oldRules string
}

func (p place) String() string {
	if p.path == "" {
		return p.method
	}
	return p.method + "(" + p.path + ")"
}

// child returns the place of a field within p.
func (p place) child(f *field) place {
	return place{method: p.method, path: strings.TrimPrefix(p.path+"."+f.Name, ".")}
}

// inside returns the place of an item, a key or a variant within p, which step spells.
func (p place) inside(step string) place {
	p.path += step
	return p
}

// markIfShrunk remembers a struct that no longer answers to the name of an old field.
func (c *comparison) markIfShrunk(was, now wireType) {
	isLost := func(f *field) bool { return fieldNamed(now.Fields, f.In, f.Name) == nil }
	if slices.ContainsFunc(was.Fields, isLost) {
		c.shrunk[now.goType] = true
	}
}

// noteOpaque logs an exchange of one opaque type for another, whose own code the check cannot compare.
func (c *comparison) noteOpaque(at place, was, now wireType) {
	if was.isOpaque() && was.kind == now.kind && was.label != now.label {
		c.note(at.String(), fmt.Sprintf("%s is now %s; their own code decides their format, so see that it is the same",
			was.label, now.label))
	}
}

// variants compares two unions. It passes the types of each old variant and of the new one of that name to compareTypes.
func (c *comparison) variants(at place, was, now wireType, isSameName func(a, b string) bool,
	compareTypes func(at place, was, now string),
) {
	if !isSameName(was.Tag, now.Tag) {
		c.fail(at.String(), fmt.Sprintf("its tag was %q and is now %q", was.Tag, now.Tag),
			fmt.Sprintf("give shape.Union the tag %q", was.Tag))
	}
	for _, v := range was.Variants {
		successor := find(now.Variants, func(other *field) bool { return isSameName(other.Name, v.Name) })
		if successor == nil {
			c.fail(at.String(), fmt.Sprintf("the variant %q is gone", v.Name),
				fmt.Sprintf("keep a variant named %q in shape.Union", v.Name))
			continue
		}
		compareTypes(at.inside("<"+v.Name+">"), v.Type, successor.Type)
	}
}
