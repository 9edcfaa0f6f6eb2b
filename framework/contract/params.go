package contract

import (
	"fmt"
	"slices"
	"strings"
)

// place is a position within a method's parameters or result.
type place struct {
	method, path string
	// was and now are the innermost field, if there is one.
	was, now *field
}

func (p place) String() string {
	if p.path == "" {
		return p.method
	}
	return p.method + "(" + p.path + ")"
}

func (p place) field(was, now *field) place {
	name := now
	if now == nil {
		name = was
	}
	return place{p.method, strings.TrimPrefix(p.path+"."+name.Name, "."), was, now}
}

func (p place) element() place {
	p.path += "[]"
	return p
}

func (p place) key() place {
	p.path += "[key]"
	return p
}

func (c *comparison) params(was, now *method) {
	at := place{method: now.String()}
	old := c.withEmbedsFlattened(c.was.Inputs, was.Params, now.Params)
	heirs := c.inputFields(at, old, now.Params)
	if was.BareArray && !now.BareArray && len(was.Params) == 1 {
		if heir := heirs[was.Params[0]]; heir != nil && c.now.Inputs.resolve(heir.Type).kind == kindList {
			c.fail(at.String(), "a body can no longer be a bare array",
				"keep "+heir.Name+" the only parameter, outside any struct, and give the others to a new method")
		}
	}
	c.order(at, old, now.Params, heirs)
}

// order looks for parameters that have moved. Headers and cookies have no position.
func (c *comparison) order(at place, was, now []*field, heirs map[*field]*field) {
	hasPosition := func(f *field) bool { return f != nil && f.In == "" }
	var wanted []*field
	var names []string
	for _, f := range filter(was, hasPosition) {
		if !hasPosition(heirs[f]) {
			return // it is reported as gone
		}
		wanted, names = append(wanted, heirs[f]), append(names, heirs[f].Name)
	}
	if now = filter(now, hasPosition); len(now) >= len(wanted) && slices.Equal(now[:len(wanted)], wanted) {
		return
	}
	const problem = "its parameters have moved, which breaks callers that pass them by position"
	if c.byPosition {
		c.fail(at.String(), problem, "declare "+strings.Join(names, ", ")+" first, in that order")
	} else {
		c.note(at.String(), problem+"; if there are any, check with contract.ByPosition()")
	}
}

// inputFields compares parameters, or the fields of a struct. It returns what each old one has become.
func (c *comparison) inputFields(at place, was, now []*field) map[*field]*field {
	heirs, came := matchFields(was, now, func(f *field) *field {
		for _, name := range f.names() {
			if heir := fieldNamed(now, f.In, name); heir != nil {
				return heir
			}
		}
		return nil
	})
	unchanged := identity(now)
	for i, f := range was {
		heir := heirs[f]
		if heir == nil {
			c.fail(at.field(f, nil).String(), "the "+f.noun()+" is gone", "restore it"+ifRenamed(f, came))
			continue
		}
		if twin := find(was[:i], func(other *field) bool { return heirs[other] == heir && f.In == "" }); twin != nil {
			c.fail(at.field(f, nil).String(), "it now fills the same parameter as "+twin.Name, "keep the two apart")
		}
		c.inputNames(at, f, heir, now)
		c.inputField(at.field(f, heir), c.inGoNames(f, heirs), c.inGoNames(heir, unchanged))
	}
	for _, f := range came {
		if reason := c.rules.needsNew(c.now.Inputs, f); reason != "" {
			c.fail(at.field(nil, f).String(), "the new "+f.noun()+" "+reason, f.optionalMend())
		}
	}
	return heirs
}

// matchFields pairs fields by name, and then by guesses. It also returns the new fields that are left over.
func matchFields(was, now []*field, byName func(*field) *field) (heirs map[*field]*field, came []*field) {
	heirs, came = map[*field]*field{}, slices.Clone(now)
	pair := func(f, heir *field) {
		heirs[f], came = heir, slices.DeleteFunc(came, func(other *field) bool { return other == heir })
	}
	for _, f := range was {
		pair(f, byName(f))
	}
	went := filter(was, func(f *field) bool { return heirs[f] == nil })
	for _, f := range went {
		isAlike := func(other *field) bool { return other.In == f.In && other.Type == f.Type }
		pair(f, guess(len(went), came,
			func(other *field) bool { return strings.EqualFold(other.goName, f.Name) },
			func(other *field) bool { return isAlike(other) && len(filter(went, isAlike)) == 1 }))
	}
	return heirs, came
}

func identity(fields []*field) map[*field]*field {
	same := map[*field]*field{}
	for _, f := range fields {
		same[f] = f
	}
	return same
}

func (c *comparison) inputNames(at place, was, now *field, siblings []*field) {
	var lost []string
	for _, name := range was.names() {
		switch other := fieldNamed(siblings, was.In, name); {
		case other == nil:
			lost = append(lost, name)
		case other != now && was.In == "":
			c.fail(at.field(was, now).String(), fmt.Sprintf("its name %q now fills %s", name, other.Name),
				fmt.Sprintf("take that name from %s, and %s", other.Name, now.aliasMend([]string{name})))
		}
	}
	switch gone := at.field(was, nil).String(); {
	case len(lost) == 0:
	case was.In != "":
		c.fail(gone, "the "+was.noun()+" is gone", fmt.Sprintf("if it is now %s, %s", now.Name, now.tagMend(was.In, was.Name)))
	case now.In != "":
		c.fail(gone, "the parameter is gone", fmt.Sprintf("if it is now the %s %s, remove that tag", now.In, now.Name))
	case lost[0] == was.Name:
		c.fail(gone, "the parameter is gone", fmt.Sprintf("if it is now %s, %s", now.Name, now.aliasMend(lost)))
	default:
		c.fail(gone, "it no longer answers to "+strings.Join(lost, ", "), now.aliasMend(lost))
	}
}

// inputField compares a field with its heir, given the rules of each.
func (c *comparison) inputField(at place, wasRules, nowRules string) {
	was, now, before := at.was, at.now, len(c.breaks)
	at.was = new(*was)
	at.was.goRules = unmarked(wasRules)
	c.input(at, newInput(c.was.Inputs, was.Type, wasRules, was.Required), newInput(c.now.Inputs, now.Type, nowRules, now.Required))
	reason := c.rules.needs(c.now.Inputs, now, was)
	defer func() {
		if len(c.breaks) == before {
			c.emptyValues(at, was, now)
		}
	}()
	switch {
	case !was.Excused && c.rules.needs(c.was.Inputs, was, now) != "": // every caller gave it
		if reason != "" && len(c.breaks) == before && c.losesBlank(was, now) {
			c.fail(at.String(), "it could be blank, which now counts as missing", "go back to "+was.Type)
		}
	case was.Excused && now.Excused && was.Default == nil: // the comparison of its rules has said all
	case was.Default != nil && now.Default == nil && (reason != "" || !sameDefault(was, now)):
		c.fail(at.String(), fmt.Sprintf("its default %q is gone", *was.Default), now.defaultMend(*was.Default))
	case was.Default != nil && !sameDefault(was, now):
		c.fail(at.String(), fmt.Sprintf("its default was %q and is now %q", *was.Default, *now.Default), now.defaultMend(*was.Default))
	case reason != "" && (now.Required || len(c.breaks) == before): // else a narrower rule is the cause
		c.fail(at.String(), "it could be left out, and now "+reason, now.optionalMend())
	}
}

// losesBlank reports whether a blank value passed as a string, and is absent for the new type.
func (c *comparison) losesBlank(was, now *field) bool {
	old, kind := newInput(c.was.Inputs, was.Type, was.Rules, false), c.now.Inputs.resolve(now.Type).kind
	return old.kind == kindString && c.rules.passes(old.zero(), old.rules.Own, false) && kind != kindString && kind != kindAny
}
