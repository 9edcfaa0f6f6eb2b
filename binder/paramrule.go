package binder

import "slices"

// The rules of a list of bad parameters lie in its spare capacity, past its length. Programs compare Error and
// handler.Problem with literals, by reflect.DeepEqual or go-cmp, and a field for the rules would make those comparisons
// fail. The price is that slices.Clone drops the rules and append overwrites them. A rule is then missing, but never wrong.

// ruleKey is unlike any parameter's name, so that no item which was cut off a list passes for a rule.
func (p ParamError) ruleKey() string { return "\x00" + p.Param + "\x00" + p.Message }

// WithRules returns a copy of params in which each breaks the rule at the same index. An empty rule is none, and so is a
// missing one. A copy of the result, or an append to it, loses the rules.
func WithRules(params []ParamError, rules []string) []ParamError {
	all := slices.Clip(slices.Clone(params))
	for i, rule := range rules[:min(len(rules), len(params))] {
		if rule != "" {
			all = append(all, ParamError{Param: params[i].ruleKey(), Message: rule})
		}
	}
	return all[:len(params)]
}

// RulesOf returns the rule that each of params breaks, or "" where that is not known. See [Error.RuleOf].
func RulesOf(params []ParamError) []string {
	rules, spare := make([]string, len(params)), params[len(params):cap(params)]
	for i, bad := range params {
		key := bad.ruleKey()
		if at := slices.IndexFunc(spare, func(entry ParamError) bool { return entry.Param == key }); at >= 0 {
			rules[i] = spare[at].Message
		}
	}
	return rules
}
