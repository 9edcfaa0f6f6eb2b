package contract

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/shape"
)

// ruleJudge learns what rules do by running them on sample values.
type ruleJudge struct{ validate *validator.Validate }

func newRuleJudge() ruleJudge { return ruleJudge{validator.New()} }

// passes reports whether a value passes rules. One that cannot be run here, because it is the user's own or looks at
// other fields, has the outcome unknown.
func (j ruleJudge) passes(value any, rules []shape.Rule, unknown bool) bool {
	for _, rule := range rules {
		switch {
		case rule.Name == "-":
			return true
		case rule.Omits():
			if j.run(value, rule.Text+",isdefault,required", false) { // nothing passes both, unless it is excused
				return true
			}
		case rule.IsMarker(), strings.HasPrefix(rule.Name, "excluded_") && reflect.ValueOf(value).IsZero():
		case slices.ContainsFunc(rule.Alternatives(), shape.Rule.IsReference):
			if !unknown {
				return false
			}
		case !j.run(value, rule.Text, unknown):
			return false
		}
	}
	return true
}

func (j ruleJudge) run(value any, tag string, unknown bool) (passed bool) {
	defer func() {
		if recover() != nil { // the validator's way to refuse a tag
			passed = unknown
		}
	}()
	return j.validate.Var(value, tag) == nil
}

// sampleOf reads text as a value of a simple kind.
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

// zero stands for the emptiest value that a caller can send: 0, "" or [].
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

// absent stands for what rules see of a value that was left out.
func (in input) absent() any {
	if in.own != nil && in.own.Wraps && !in.isOptional && !strings.HasPrefix(in.text, "*") && !in.has("required", "omitempty", "omitnil") {
		in.pointer = false // an empty wrapper is judged as a zero value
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
