package contract

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
)

// This file compares what happens to a field that a request leaves out, or gives as null or as a blank string. That
// depends on its type, default and rules together, so the binder is asked, through package trial, wherever there is a Go
// type to ask about. For a field from a file, the answer is worked out from the snapshot.

// Reasons why a request cannot leave a field out. Each completes a sentence about the field.
const (
	isRequired    = "is required"
	hasBadDefault = "has a default that breaks its rules"
	// requiredFor is followed by the name of a field within the absent struct.
	requiredFor = "is required, for its field "
)

// absence checks that a request may still leave a field out, and that the method then gets the same value.
// isNarrower says that a break in the field's type or rules has been reported.
func (c *comparison) absence(at place, was, now *field, isNarrower bool) {
	reason := c.whyRequired(c.now.Inputs, now, was)
	wasRequired := !was.InOptionalEmbed && c.whyRequired(c.was.Inputs, was, now) != ""
	hadDefault := was.Default != nil
	switch where := at.String(); {
	case wasRequired:
		if reason != "" && !isNarrower && c.blankBecomesAbsent(was, now) {
			c.fail(where, "it could be blank, which now counts as missing", revertTo(was.Type))
		}
	case was.InOptionalEmbed && now.InOptionalEmbed && !hadDefault:
		// It is required only together with its siblings, and its rules have been compared.
	case hadDefault && now.Default == nil:
		if reason != "" || !sameDefault(was, now) {
			c.fail(where, fmt.Sprintf("its default %q is gone", *was.Default), now.defaultFix(*was.Default))
		}
	case hadDefault && !sameDefault(was, now):
		c.fail(where, fmt.Sprintf("its default was %q and is now %q", *was.Default, *now.Default), now.defaultFix(*was.Default))
	case reason != "" && (now.Required || !isNarrower): // else the narrower rule is the cause
		c.fail(where, "it could be left out, and now "+reason, now.optionalFix())
	}
}

// blankBecomesAbsent reports whether the field was a string that could be blank, and has a type for which a blank is
// no value.
func (c *comparison) blankBecomesAbsent(was, now *field) bool {
	old := was.input(c.was.Inputs)
	couldBeBlank := old.kind == kindString && c.rules.surelyPasses(old.zero(), old.rules.Own)
	kind := c.now.Inputs.resolve(now.Type).kind
	return couldBeBlank && kind != kindString && kind != kindAny
}

// whyRequired says why a request cannot leave f out, or returns "" if it can. d holds the definitions of f's snapshot.
// counterpart is the same field in the other snapshot. If f comes from a file, then counterpart is running.
func (c *comparison) whyRequired(d definitions, f, counterpart *field) (reason string) {
	in := f.input(d)
	canAskCounterpart := counterpart != nil && counterpart.live != nil
	switch {
	case f.Required:
		return isRequired
	case f.live != nil:
		return f.whyRefusedAs(f)
	case canAskCounterpart && in.hasTypeOf(counterpart):
		return f.whyRefusedAs(counterpart)
	case f.hasDefault(in.kind == kindString):
		value, ok := sampleOf(in.kind, *f.Default)
		if ok && !c.rules.mayPass(in.holding(value), in.rules.Own) {
			return hasBadDefault
		}
	case !c.rules.mayPass(in.absent(), in.rules.Own):
		return isRequired
	case canAskCounterpart && !counterpart.Required && in.isValidatedInside():
		// What lies inside is compared field by field, and any change is reported there. So the counterpart's answer will do.
		reason := counterpart.whyRefusedAs(counterpart)
		if strings.HasPrefix(reason, requiredFor) || in.length > 0 {
			return reason
		}
	}
	return ""
}

// whyNewIsRequired is whyRequired for a field that old callers do not know, and so always leave out. Here it is reason
// enough that a rule which cannot be run might refuse the absent value.
func (c *comparison) whyNewIsRequired(f *field) (reason string) {
	reason = c.whyRequired(c.now.Inputs, f, nil)
	if reason != "" || f.live == nil || f.hasDefault(false) {
		return reason
	}
	pessimistic := new(*f)
	pessimistic.binder = f.binder.Pessimistic()
	_, refused := f.compileAs(pessimistic).Absent()
	if len(refused) > 0 && refused[0] == "" {
		return "may be required by " + f.Rules
	}
	return f.whyRefusedAs(pessimistic)
}

// hasDefault reports whether f has a default that gives it a value. A blank default does so only for a string.
func (f *field) hasDefault(isString bool) bool {
	return f.Default != nil && (*f.Default != "" || isString)
}

// compileAs compiles a field with f's rules and default, and with the Go type of running, which may be f itself.
func (f *field) compileAs(running *field) *trial.Field {
	return running.binder.Field(running.live.Type, shape.ParseRules(unmarked(f.Rules)), f.Default)
}

// whyRefusedAs has the binder try a request that leaves f out, given the Go type of running.
func (f *field) whyRefusedAs(running *field) (reason string) {
	_, refused := f.compileAs(running).Absent()
	switch {
	case len(refused) == 0:
		return ""
	case f.hasDefault(running.live.Node.Base().Kind == shape.String):
		return hasBadDefault
	case strings.Contains(refused[0], "."):
		return requiredFor + strings.Split(refused[0], ".")[1]
	}
	return isRequired
}

// hasTypeOf reports whether t is an enum or an opaque type with the same name as the type of a running field. Only
// their Go code knows the zero value of such types, so the name is taken to stand for the same type.
func (t wireType) hasTypeOf(running *field) bool {
	if t.kind == kindEnum && t.text == running.Type {
		return true
	}
	n := running.live.Node
	isPointer := strings.HasPrefix(t.text, "*")
	if t.isOptional || isPointer != (n.Kind == shape.Pointer) || !n.Deref().IsOpaque() {
		return false
	}
	written := t.kind + "(" + t.label + ")"
	if t.opaque != nil {
		written = t.opaque.Own
	}
	return written == opaqueText(n.Deref())
}

// isValidatedInside reports whether the input is a struct or an array whose parts are validated even if it is absent.
func (in input) isValidatedInside() bool {
	hasParts := in.kind == kindStruct || in.length > 0
	isSkipped := in.pointer || in.rules.SkipsInside() || in.rules.Has("omitempty", "omitzero")
	return hasParts && !isSkipped
}

// sameDefault reports whether an absent field still gets the same value, however it is spelt: 60s is 1m, and a
// default of 0 is no default.
func sameDefault(was, now *field) bool {
	if now.live == nil {
		return was.bindsAlike(was.Default, now.Default)
	}
	return now.bindsAlike(was.Default, now.Default)
}

// bindsAlike reports whether two defaults, of which nil is none, give the running field f the same value.
func (f *field) bindsAlike(a, b *string) bool {
	if a != nil && b != nil && *a == *b {
		return true
	}
	noRules := shape.ParseRules("-")
	first, _ := f.binder.Field(f.live.Type, noRules, a).Absent()
	second, _ := f.binder.Field(f.live.Type, noRules, b).Absent()
	return first.IsValid() && second.IsValid() && reflect.DeepEqual(first.Interface(), second.Interface())
}

// nullAndBlank compares what becomes of null and of "". Each is a value for some types, and counts as absent for the
// others, so a change of type can turn one into a refusal or into the default.
func (c *comparison) nullAndBlank(at place, was, now *field) {
	if now.live == nil || now.In != "" {
		return
	}
	before, after := was.input(c.was.Inputs), now.input(c.now.Inputs)
	isUnchanged := was.Type == now.Type && was.Rules == now.Rules && before.hasNull == after.hasNull
	if isUnchanged || before.isUnknown() || c.wasMisdescribed(after.wireType) {
		return
	}
	revert := revertTo(was.Type)
	if was.Type == now.Type {
		revert = now.rulesFix(unmarked(was.Rules))
	}

	compiled := now.compileAs(now)
	tookNull := c.tookNull(was, now)
	nullIsAbsent := !after.canBeNull()
	nullBreaksRules := !now.InOptionalEmbed && !compiled.Accepts("null")
	refusesNull := nullBreaksRules || now.Required && nullIsAbsent
	hadDefault := was.Default != nil && !now.bindsAlike(was.Default, nil)
	losesNull := before.canBeNull() && nullIsAbsent && !after.isUnknown()
	bothAreText := before.isText() && after.isText()
	onlyOneIsString := (before.kind == kindString) != (after.kind == kindString)

	switch where := at.String(); {
	case tookNull && refusesNull:
		c.fail(where, "it can no longer be null", revert)
	case c.tookBlank(before) && after.kind == kindString && !compiled.Accepts(`""`):
		c.fail(where, "it can no longer be empty", revert)
	case hadDefault && tookNull && losesNull:
		c.fail(where, "null now gives its default", revertTo(was.Type))
	case hadDefault && bothAreText && onlyOneIsString:
		c.fail(where, "a blank gives its default under only one of "+was.Type+" and "+now.Type, revertTo(was.Type))
	case hadDefault && !before.canBeNull() && after.canBeNull():
		c.note(where, "null gave its default, and is now a value; see that no caller sends null to get the default")
	}
}

// tookNull reports whether the old field accepted null, as a value or in place of leaving the field out.
func (c *comparison) tookNull(was, now *field) bool {
	if old := was.input(c.was.Inputs); old.canBeNull() {
		return c.rules.surelyPasses(old.absent(), old.rules.Own)
	}
	return c.whyRequired(c.was.Inputs, was, now) == ""
}

// tookBlank reports whether the old input was a string that accepted "".
func (c *comparison) tookBlank(old input) bool {
	isRequiredOptional := old.isOptional && old.rules.Has("required") // unlike a pointer, that refuses a blank
	return old.kind == kindString && !isRequiredOptional && c.rules.surelyPasses(old.zero(), old.rules.Own)
}
