package schema

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// constrain adds the subject's rules to s. It states as keywords those that JSON Schema can express, and mentions the
// others in the description. It also finds sample values that pass them.
func (sub subject) constrain(s *Schema) *Schema {
	unconstrained := *s
	stated, others := sub.stateAll(s)
	sub.sample(s)
	if s.samples == nil { // a value that passes only the keywords is better than none
		stated.sample(s)
	}
	sub.mention(s, others)

	// Under omitempty,min=3 the binder takes "", which the keyword minLength refuses. The schema must take it too.
	empty := sub.empty()
	if empty == "" || stated.accepts(empty) || !sub.accepts(empty) {
		return s
	}
	if sub.config.Plain {
		return stated.admitting(empty, &unconstrained, s)
	}
	return either(s, &Schema{Type: Types{s.Type[0]}, Const: empty})
}

// admitting returns a schema without alternatives that takes the empty value. It states on s only the rules which that
// value passes, adds the value to the choices of a oneof, and mentions the other rules. full has all the rules stated.
func (sub subject) admitting(empty Value, s, full *Schema) *Schema {
	var unstated []string
	for _, rule := range sub.rules {
		switch {
		case sub.with(rule).accepts(empty):
			sub.state(s, rule)
		case rule.Name == "oneof":
			s.Enum = append(slices.Clip(full.Enum), empty)
		default:
			unstated = append(unstated, rule.Text)
		}
	}
	s.Description = full.Description
	s.samples = full.samples
	s.unverified = full.unverified
	if unstated != nil {
		sub.prepend(s, "Unless it is "+string(empty)+", it must satisfy: "+strings.Join(unstated, ", "))
		s.unverified = s.unverified || full.samples == nil
	}
	return s
}

// stateAll states every rule that it can. It returns the subject with just those rules, and the others.
func (sub subject) stateAll(s *Schema) (stated subject, others []shape.Rule) {
	stated = sub.with()
	for _, rule := range sub.rules {
		switch {
		case rule.IsMarker():
		case sub.binder.CanRun(rule) && sub.state(s, rule):
			stated.rules = append(stated.rules, rule)
		default:
			others = append(others, rule)
		}
	}
	return stated, others
}

// mention lists rules in the description of s.
func (b *Builder) mention(s *Schema, rules []shape.Rule) *Schema {
	var texts []string
	for _, rule := range rules {
		texts = append(texts, rule.Text)
	}
	if texts != nil {
		s.unverified = true
		b.prepend(s, "Must satisfy: "+strings.Join(texts, ", "))
	}
	return s
}

// empty returns the value for which omitempty skips the other rules, or nothing if the type has no such JSON value.
func (sub subject) empty() Value {
	switch sub.Kind {
	case shape.List:
		if sub.Type.Kind() == reflect.Array {
			return ""
		}
		return "[]"
	case shape.Map:
		return "{}"
	case shape.String:
		return `""`
	case shape.Bool:
		return "false"
	case shape.Int, shape.Uint, shape.Float:
		return "0"
	default:
		return ""
	}
}

// state writes a rule as keywords, and reports whether it could.
func (sub subject) state(s *Schema, rule shape.Rule) bool {
	if _, hasProxy := reflect.PointerTo(sub.declared.Base().Type).MethodByName("ValidatorValue"); hasProxy {
		return rule.Name == "required" // the other rules test what that method returns, which the schema does not describe
	}
	if rule.Name == "required" {
		if zero := sub.empty(); zero != "" && !sub.with(rule).accepts(zero) {
			sub.refuseZero(s)
		}
		return true
	}
	switch sub.Kind {
	case shape.String:
		return stateString(s, rule)
	case shape.Int, shape.Uint, shape.Float:
		return stateNumber(s, rule, sub.Kind)
	case shape.Bool:
		value, err := strconv.ParseBool(rule.Param)
		return err == nil && stateEquality(s, rule.Name, Value(strconv.FormatBool(value)))
	case shape.List:
		holdsScalars := s.Items.samples != nil || sub.Elem.Kind == shape.Enum
		if rule.Name == "unique" && holdsScalars {
			s.UniqueItems = true
			return true
		}
		return stateCount(&s.MinItems, &s.MaxItems, rule)
	case shape.Map:
		return stateCount(&s.MinProperties, &s.MaxProperties, rule)
	default:
		return false
	}
}

// refuseZero states what required means beyond presence. An empty list passes it.
func (sub subject) refuseZero(s *Schema) {
	switch sub.Kind {
	case shape.String:
		s.MinLength = max(s.MinLength, 1)
	case shape.Bool:
		s.Const = "true"
	case shape.Uint:
		tighten(&s.Minimum, "1", raise)
	case shape.Int, shape.Float:
		hasNoKeyword := func(r shape.Rule) bool { return !sub.binder.CanRun(r) || !stateNumber(&Schema{}, r, sub.Kind) }
		bounds := slices.DeleteFunc(slices.Clone(sub.rules), hasNoKeyword)
		if sub.with(bounds...).accepts("0") { // else other keywords refuse it already
			exclude(s, "0")
		}
	}
}
