package contract

import (
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// narrowing says how the new rules may refuse a value that the old ones let through, or returns "" if they cannot.
// A new rule counts as narrower unless the old ones can be shown to imply it.
func (r ruleRunner) narrowing(was, now input) (problem string) {
	if now.rules.Has("-") {
		return ""
	}
	if was.rules.SkipsInside() && !now.rules.SkipsInside() && !now.isText() {
		return "the rules inside it now apply"
	}
	var narrower []string
	for _, rule := range now.rules.Own {
		if !rule.IsMarker() && !r.implies(was, now, rule) {
			narrower = append(narrower, rule.Text)
		}
	}
	if len(narrower) > 0 {
		return "the rule " + strings.Join(narrower, ",") + " refuses values that used to pass"
	}

	// Each rule is implied, but one that omitempty used to skip may now see an empty value.
	nowRefuses := func(sample func(input) any) bool {
		return r.surelyPasses(sample(was), was.rules.Own) && !r.surelyPasses(sample(now), now.rules.Own)
	}
	mayBeNil := was.isNilable() && now.isNilable() && !was.isAlwaysGiven
	if nowRefuses(input.zero) || mayBeNil && nowRefuses(input.absent) {
		return "its rules now refuse an empty value"
	}
	return ""
}

// implies reports whether every value that passed the rules of was is sure to pass one rule of now.
func (r ruleRunner) implies(was, now input, rule shape.Rule) bool {
	asksForValue := rule.Name == "required" || strings.HasPrefix(rule.Name, "required_")
	if asksForValue && r.wasNeverEmpty(was, now) {
		return true
	}
	if changesMeaning(was, now, rule) {
		return false
	}
	return isImpliedByName(was, rule) || r.isImpliedByBounds(was, now, rule) || r.isImpliedByChoices(was, now, rule)
}

// wasNeverEmpty reports whether the old rules refused whatever required refuses for the new type: nil if that can be
// nil, and else zero.
func (r ruleRunner) wasNeverEmpty(was, now input) bool {
	if now.isNilable() {
		return was.isAlwaysGiven || !r.mayPass(was.absent(), was.rules.Own)
	}
	return !r.mayPass(was.zero(), was.rules.Own)
}

// changesMeaning reports whether a rule may refuse for the new type what it let through for the old.
func changesMeaning(was, now input, rule shape.Rule) bool {
	switch {
	case strings.HasPrefix(rule.Name, "required_"): // only behind a pointer does zero count as given
		return was.pointer && !now.isNilable()
	case rule.IsReference():
		return false
	case was.kind == kindEnum && now.kind == kindString: // it saw the member, and now sees any of its spellings
		return true
	}
	return measureOf(was.base()) != measureOf(now.base())
}

// isImpliedByName looks for an old rule that is the same as the new one, or stricter, as ipv4 is than ip. With
// alternatives, each old one must imply some new one.
func isImpliedByName(was input, rule shape.Rule) bool {
	impliesRule := func(old shape.Rule) bool {
		return slices.ContainsFunc(rule.Alternatives(), func(wanted shape.Rule) bool { return isAsStrict(old, wanted) })
	}
	return slices.ContainsFunc(was.rules.Own, func(old shape.Rule) bool { return all(old.Alternatives(), impliesRule) })
}

func isAsStrict(old, wanted shape.Rule) bool {
	if old.Name == "oneofci" && wanted.Name == "oneofci" {
		return all(old.Choices(), func(choice string) bool { return slices.Contains(wanted.Choices(), choice) })
	}
	return old.Param == wanted.Param && (old.Name == wanted.Name || slices.Contains(rulesImpliedBy(old.Name), wanted.Name))
}

// rulesImpliedBy returns the rules that a value is sure to pass if it passes the named one, given the same argument.
func rulesImpliedBy(name string) []string {
	return map[string][]string{
		"gtfield":      {"gtefield", "nefield"},
		"ltfield":      {"ltefield", "nefield"},
		"eqfield":      {"gtefield", "ltefield"},
		"alpha":        {"alphanum", "alphaunicode", "alphanumunicode", "ascii"},
		"alphanum":     {"alphanumunicode", "ascii"},
		"alphaunicode": {"alphanumunicode"},
		"number":       {"numeric"},
		"printascii":   {"ascii"},
		"uuid3":        {"uuid"},
		"uuid4":        {"uuid"},
		"uuid5":        {"uuid"},
		"ipv4":         {"ip"},
		"ipv6":         {"ip"},
		"http_url":     {"url"},
		"https_url":    {"http_url", "url"},
		"oneof":        {"oneofci"},
	}[name]
}

// isImpliedByBounds reports whether the rule is a bound, such as max=5, within which all the old values lie.
func (r ruleRunner) isImpliedByBounds(was, now input, rule shape.Rule) bool {
	for _, alternative := range rule.Alternatives() {
		bound, isBound := boundOf(alternative, now.base())
		if !isBound {
			continue
		}
		values := was.interval()
		// Zero need not meet the bound if it never passed, or if it still does, through omitempty.
		if !r.mayPass(was.zero(), was.rules.Own) || r.surelyPasses(now.zero(), now.rules.Own) {
			values = values.withoutZero(was.base())
		}
		if bound.contains(values) {
			return true
		}
	}
	return false
}

// isImpliedByChoices reports whether the old rules listed the values allowed, and each of them passes the rule.
func (r ruleRunner) isImpliedByChoices(was, now input, rule shape.Rule) bool {
	return all(was.choices(), func(choice string) bool {
		value, ok := sampleOf(now.base(), choice)
		return ok && r.surelyPasses(value, []shape.Rule{rule})
	})
}

// choices returns the values that a oneof or eq rule confines a string or an integer to.
func (in input) choices() []string {
	if in.base() != kindString && !isInteger(in.base()) {
		return nil
	}
	for _, rule := range in.rules.Own {
		switch rule.Name {
		case "oneof":
			return rule.Choices()
		case "eq":
			return []string{rule.Param}
		}
	}
	return nil
}
