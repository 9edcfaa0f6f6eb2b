package schema

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// subject is a value together with its own validation rules.
type subject struct {
	walk
	// declared is the type that the rules were written for, and Node what they judge within it.
	declared *shape.Node
	*shape.Node
	rules []shape.Rule
}

type trialKey struct {
	bench, rules string
	t            reflect.Type
}

// accepts reports whether the binder takes a value, as far as the subject's rules can be judged here.
func (u subject) accepts(value Value) bool {
	if len(u.rules) == 0 {
		return true
	}
	rules := shape.Rules{Own: u.rules}
	key := trialKey{u.bench, rules.String(), u.declared.Type}
	field, ok := u.trials[key]
	if !ok {
		field = u.binder.Field(u.declared.Type, rules, nil)
		u.trials[key] = field
	}
	return field.Accepts(string(value))
}

// rulesOf returns those that are sure to hold for f.
func rulesOf(f *shape.Property) shape.Rules {
	if f.IsExcused() {
		return shape.ParseRules("-")
	}
	return f.Checks
}

// isRequired reports whether the binder refuses a body that leaves f out. So min=1 makes a field required, and required
// does not if there is a default. A header or a cookie that is missing within f is not the body's fault.
func (w walk) isRequired(f *shape.Property) bool {
	rules := rulesOf(f)
	if f.Required || w.unchecked || rules.Has("-") || f.Rules == "" && !mayNeedFields(f.Node) {
		return f.Required
	}
	var fallback *string
	if f.HasDefault {
		fallback = &f.Default
	}
	_, refused := w.binder.Field(f.Type, rules, fallback).Absent()
	for inner := range f.Node.Properties() {
		if inner.HasOwnSource() {
			refused = slices.DeleteFunc(refused, func(path string) bool { return strings.HasSuffix(path, "."+inner.Label()) })
		}
	}
	return len(refused) > 0
}

// mayNeedFields spares a trial to the types that have no rules where an absent value would meet them.
func mayNeedFields(n *shape.Node) bool {
	if n.Type.Kind() == reflect.Array && n.Elem != nil {
		return mayNeedFields(n.Elem)
	}
	return slices.ContainsFunc(n.Fields, func(f *shape.Property) bool {
		return f.Rules != "" || !f.IsBehindPointer() && mayNeedFields(f.Node)
	})
}

func (u subject) canJudge(rule shape.Rule) bool { return u.binder.CanRun(rule) }
