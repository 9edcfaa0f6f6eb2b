package binder

import "slices"

// ParamError has no field for the rule that a parameter breaks. Programs compare Error and handler.Problem with literals,
// by reflect.DeepEqual or go-cmp, and a new field would make those comparisons fail.
//
// So the rules are stored in the same array as the list, between its length and its capacity, where comparisons do not
// look. Each is a ParamError whose Param is the key of the item that it belongs to, and whose Message is the rule.
// The price is that slices.Clone drops the rules and append overwrites them. A rule is then missing, but never wrong.

// ruleKey cannot be a parameter's name, so an item that was sliced off the list is not mistaken for a rule.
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
	rules := make([]string, len(params))
	stored := params[len(params):cap(params)]
	for i, bad := range params {
		key := bad.ruleKey()
		if at := slices.IndexFunc(stored, func(entry ParamError) bool { return entry.Param == key }); at >= 0 {
			rules[i] = stored[at].Message
		}
	}
	return rules
}
