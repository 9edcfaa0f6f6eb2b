package contract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

func (c *comparison) params(was, now *method) {
	at := place{method: now.String()}
	old := c.withEmbedsFlattened(c.was.Inputs, was.Params, now.Params)
	successors := c.inputFields(at, old, now.Params)
	if was.BareArray && !now.BareArray && len(was.Params) == 1 {
		list := successors[was.Params[0]]
		if list != nil && c.now.Inputs.resolve(list.Type).kind == kindList {
			c.fail(at.String(), "a body can no longer be a bare array",
				"keep "+list.Name+" the only parameter, outside any struct, and give the others to a new method")
		}
	}
	c.order(at, old, now.Params, successors)
}

// order checks that the successors of the old parameters come first, in the old order.
func (c *comparison) order(at place, was, now []*field, successors map[*field]*field) {
	hasPosition := func(f *field) bool { return f != nil && f.In == "" } // headers and cookies have none
	var wanted []*field
	var names []string
	for _, f := range filter(was, hasPosition) {
		successor := successors[f]
		if !hasPosition(successor) {
			return // it is reported as gone
		}
		wanted = append(wanted, successor)
		names = append(names, successor.Name)
	}
	current := filter(now, hasPosition)
	if len(current) >= len(wanted) && slices.Equal(current[:len(wanted)], wanted) {
		return
	}
	const problem = "its parameters have moved, which breaks callers that pass them by position"
	if c.byPosition {
		c.fail(at.String(), problem, "declare "+strings.Join(names, ", ")+" first, in that order")
	} else {
		c.note(at.String(), problem+"; if there are any, check with contract.ByPosition()")
	}
}

// inputFields compares parameters, or the fields of a struct in a request. It returns the successor of each old one.
func (c *comparison) inputFields(at place, was, now []*field) map[*field]*field {
	successors, added := matchFields(was, now, func(f *field) *field {
		for _, name := range f.names() {
			if successor := fieldNamed(now, f.In, name); successor != nil {
				return successor
			}
		}
		return nil
	})
	byOldName := indexByName(was, func(f *field) *field { return successors[f] })
	byNewName := indexByName(now, func(f *field) *field { return f })
	for i, f := range was {
		successor := successors[f]
		if successor == nil {
			c.fail(at.child(f).String(), "the "+f.noun()+" is gone", "restore it"+ifRenamed(f, added))
			continue
		}
		merged := find(was[:i], func(earlier *field) bool { return successors[earlier] == successor })
		if merged != nil && f.In == "" { // several fields may read one header or cookie
			c.fail(at.child(f).String(), "it now fills the same parameter as "+merged.Name, "keep the two apart")
		}
		c.inputNames(at, f, successor, now)
		c.inputField(at.child(successor), f, successor, c.inGoNames(f.Rules, byOldName), c.inGoNames(successor.Rules, byNewName))
	}
	for _, f := range added {
		if reason := c.whyNewIsRequired(f); reason != "" {
			c.fail(at.child(f).String(), "the new "+f.noun()+" "+reason, f.optionalFix())
		}
	}
	return successors
}

// inputNames checks that each name of an old field fills its successor, and none of that one's siblings.
func (c *comparison) inputNames(at place, was, now *field, siblings []*field) {
	var lost []string
	for _, name := range was.names() {
		switch filled := fieldNamed(siblings, was.In, name); {
		case filled == nil:
			lost = append(lost, name)
		case filled != now && was.In == "":
			c.fail(at.child(now).String(), fmt.Sprintf("its name %q now fills %s", name, filled.Name),
				fmt.Sprintf("take that name from %s, and %s", filled.Name, now.aliasFix([]string{name})))
		}
	}
	if len(lost) == 0 {
		return
	}
	switch where := at.child(was).String(); {
	case was.In != "":
		c.fail(where, "the "+was.noun()+" is gone", fmt.Sprintf("if it is now %s, %s", now.Name, now.tagFix(was.In, was.Name)))
	case now.In != "":
		c.fail(where, "the parameter is gone", fmt.Sprintf("if it is now the %s %s, remove that tag", now.In, now.Name))
	case lost[0] == was.Name:
		c.fail(where, "the parameter is gone", fmt.Sprintf("if it is now %s, %s", now.Name, now.aliasFix(lost)))
	default:
		c.fail(where, "it no longer answers to "+strings.Join(lost, ", "), now.aliasFix(lost))
	}
}

// inputField compares a field with its successor: the values that it takes, then its absence, then null and blank.
// The later steps keep quiet about what follows from an earlier break. The rules of each side are given in Go names.
func (c *comparison) inputField(at place, was, now *field, wasRules, nowRules string) {
	at.field = now
	at.oldRules = unmarked(wasRules)
	oldValues := newInput(c.was.Inputs, was.Type, shape.ParseRules(wasRules))
	oldValues.isAlwaysGiven = was.Required
	newValues := newInput(c.now.Inputs, now.Type, shape.ParseRules(nowRules))

	known := len(c.breaks)
	c.input(at, oldValues, newValues)
	isNarrower := len(c.breaks) > known
	c.absence(at, was, now, isNarrower)
	if len(c.breaks) == known {
		c.nullAndBlank(at, was, now)
	}
}
