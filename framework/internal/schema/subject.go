package schema

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// subject is a value in a request, together with the validation rules that apply to it directly.
type subject struct {
	walker
	// declared is the type that the rules were written for, and Node the type that they test. For a field of type *int,
	// those are *int and int.
	declared *shape.Node
	*shape.Node
	rules []shape.Rule
}

// with returns the same subject under other rules.
func (sub subject) with(rules ...shape.Rule) subject {
	sub.rules = rules
	return sub
}

type trialKey struct {
	settings, rules string
	t               reflect.Type
}

// accepts reports whether the binder takes a value. Rules that package trial cannot run count as passed.
func (sub subject) accepts(value Value) bool {
	if len(sub.rules) == 0 {
		return true
	}
	rules := shape.Rules{Own: sub.rules}
	key := trialKey{sub.settings, rules.String(), sub.declared.Type}
	field, ok := sub.trials[key]
	if !ok {
		field = sub.binder.Field(sub.declared.Type, rules, nil)
		sub.trials[key] = field
	}
	return field.Accepts(string(value))
}

// rulesOf returns the rules that are sure to apply to f. There are none within an embedded struct that may be skipped.
func rulesOf(f *shape.Property) shape.Rules {
	if f.IsExcused() {
		return shape.ParseRules("-")
	}
	return f.Checks
}

// isRequired reports whether the binder refuses a body that leaves f out. So min=1 makes a field required, and required
// does not if there is a default. A header or a cookie that is missing within f is not the body's fault.
func (w walker) isRequired(f *shape.Property) bool {
	rules := rulesOf(f)
	if f.Required {
		return true
	}
	hasRules := f.Rules != "" || hasRulesInside(f.Node)
	if !hasRules || w.unchecked || rules.Has("-") {
		return false
	}
	var defaultText *string
	if f.HasDefault {
		defaultText = &f.Default
	}
	_, refused := w.binder.Field(f.Type, rules, defaultText).Absent()
	for inner := range f.Node.Properties() {
		if inner.HasOwnSource() {
			refused = slices.DeleteFunc(refused, func(path string) bool { return strings.HasSuffix(path, "."+inner.Label()) })
		}
	}
	return len(refused) > 0
}

// hasRulesInside reports whether a struct or an array has rules that its zero value might break. It saves compiling a
// trial for the many types that have none.
func hasRulesInside(n *shape.Node) bool {
	if n.Type.Kind() == reflect.Array && n.Elem != nil {
		return hasRulesInside(n.Elem)
	}
	return slices.ContainsFunc(n.Fields, func(f *shape.Property) bool {
		return f.Rules != "" || !f.IsBehindPointer() && hasRulesInside(f.Node)
	})
}
