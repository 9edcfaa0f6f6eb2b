// Package paramrule keeps, with a list of bad parameters, the rule that each one breaks.
//
// The rules lie in the list's spare capacity, past its length. Programs compare binder.Error and handler.Problem with
// literals, by reflect.DeepEqual or go-cmp, and a field for the rules would make those comparisons fail. The price is
// that slices.Clone drops the rules and append overwrites them. A rule is then missing, but never wrong.
package paramrule

import "slices"

// Param is binder.ParamError, which this package cannot import.
type Param interface {
	~struct {
		Param   string `json:"param"`
		Message string `json:"message"`
	}
}

// entry is a Param whose fields can be reached. Past a list's length, Param is a key and Message a rule.
type entry struct{ Param, Message string }

// key is unlike any parameter's name, so that no item which was cut off a list passes for a rule.
func (e entry) key() string { return "\x00" + e.Param + "\x00" + e.Message }

// Attach returns a copy of list in which each item has the rule at the same index. An empty rule is none.
func Attach[P Param](list []P, rules []string) []P {
	all := slices.Clip(slices.Clone(list))
	for i, rule := range rules {
		if rule != "" {
			all = append(all, P(entry{entry(list[i]).key(), rule}))
		}
	}
	return all[:len(list)]
}

// Of returns the rule that an item of list breaks, or "" if that is not known.
func Of[P Param](list []P, bad P) string {
	key := entry(bad).key()
	for _, spare := range list[len(list):cap(list)] {
		if entry(spare).Param == key {
			return entry(spare).Message
		}
	}
	return ""
}

// Concat is slices.Concat, but keeps the rules.
func Concat[P Param](lists ...[]P) []P {
	var rules []string
	for _, list := range lists {
		for _, bad := range list {
			rules = append(rules, Of(list, bad))
		}
	}
	return Attach(slices.Concat(lists...), rules)
}
