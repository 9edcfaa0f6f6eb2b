package contract

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/shape"
)

// ruleRunner learns what rules do by running the validator on sample values. It is for the old side of a comparison,
// which has no Go type to give the binder, and for the new side where the two must be treated alike.
type ruleRunner struct{ validate *validator.Validate }

func newRuleRunner() ruleRunner { return ruleRunner{validator.New()} }

// isBuiltIn reports whether the validator has a rule of this name.
func (r ruleRunner) isBuiltIn(name string) (isKnown bool) {
	// The validator panics on an unknown rule, but also on a known one that lacks its argument.
	defer func() { isKnown = !strings.Contains(fmt.Sprint(recover()), "Undefined validation function") }()
	_ = r.validate.Var("", name)
	return true
}

// Some rules cannot be run here, because they are the user's own or refer to other fields. surelyPasses assumes that
// those fail, and mayPass that they pass. A caller picks the one that errs towards reporting a break.

func (r ruleRunner) surelyPasses(value any, rules []shape.Rule) bool {
	return r.passes(value, rules, false)
}

func (r ruleRunner) mayPass(value any, rules []shape.Rule) bool { return r.passes(value, rules, true) }

func (r ruleRunner) passes(value any, rules []shape.Rule, ifUnknown bool) bool {
	for _, rule := range rules {
		switch {
		case rule.Name == "-":
			return true
		case rule.Omits():
			// No value passes both isdefault and required, so this passes only if the omit rule skips what follows it.
			if r.run(value, rule.Text+",isdefault,required", false) {
				return true
			}
		case rule.IsMarker():
		case strings.HasPrefix(rule.Name, "excluded_") && reflect.ValueOf(value).IsZero(): // it passes, whatever other fields hold
		case slices.ContainsFunc(rule.Alternatives(), shape.Rule.IsReference):
			if !ifUnknown {
				return false
			}
		case !r.run(value, rule.Text, ifUnknown):
			return false
		}
	}
	return true
}

func (r ruleRunner) run(value any, tag string, ifUnknown bool) (passed bool) {
	defer func() {
		if recover() != nil { // the validator panics on a rule that it does not know, or that does not suit the value
			passed = ifUnknown
		}
	}()
	return r.validate.Var(value, tag) == nil
}

// sampleOf parses text as a string, number, bool or duration. It reports false for any other kind.
func sampleOf(kind, text string) (value any, ok bool) {
	var err error
	switch {
	case kind == kindString:
		value = text
	case isInteger(kind) && kind[0] == 'u':
		value, err = strconv.ParseUint(text, 10, 64)
	case isInteger(kind):
		value, err = strconv.ParseInt(text, 10, 64)
	case isFloat(kind):
		value, err = strconv.ParseFloat(text, 64)
	case kind == kindBool:
		value, err = strconv.ParseBool(text)
	case kind == kindDuration:
		value, err = time.ParseDuration(text)
	}
	return value, value != nil && err == nil
}

// zero returns a sample of the emptiest value that a caller can send: 0, "" or []. The type of a list's items does not
// matter to the list's own rules.
func (in input) zero() any {
	switch kind := in.base(); kind {
	case kindList, kindMap, kindBytes:
		return in.holding(make([]bool, max(in.length, 0)))
	case kindTime:
		return in.holding(time.Time{})
	case kindAny, kindFile:
		return new("")
	default:
		if value, ok := sampleOf(kind, "0"); ok && kind != kindString {
			return in.holding(value)
		}
		return in.holding("")
	}
}

// absent returns a sample of what the rules see when the value is left out.
func (in input) absent() any {
	isWrapper := in.opaque != nil && in.opaque.Wraps
	isBehindPointer := in.isOptional || strings.HasPrefix(in.text, "*")
	if isWrapper && !isBehindPointer && !in.rules.Has("required", "omitempty", "omitnil") {
		in.pointer = false // the other rules see an empty wrapper as a zero value, and not as nil
	}
	if in.isNilable() {
		return reflect.Zero(reflect.TypeOf(in.zero())).Interface()
	}
	return in.zero()
}

// holding puts a value behind a pointer if the input is one.
func (in input) holding(value any) any {
	if !in.pointer {
		return value
	}
	pointer := reflect.New(reflect.TypeOf(value))
	pointer.Elem().Set(reflect.ValueOf(value))
	return pointer.Interface()
}
