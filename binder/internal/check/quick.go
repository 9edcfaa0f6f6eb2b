package check

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
)

// quickCheck checks the common rules without the validator, and without allocating. It never says failed: a value that is
// not surely valid is unsure, and goes to the validator. So a rule that it does not know needs no case here, and the
// messages have one source. A property test compares the two.
type quickCheck func(reflect.Value) outcome

// predicate reports whether a value surely passes a rule.
type predicate func(reflect.Value) bool

// quickRule is either a condition that must hold, or omitempty's test for a value.
type quickRule struct {
	holds predicate
	// omits says that the rule is omitempty, so that a value for which it does not hold is valid.
	omits bool
}

func never(reflect.Value) bool { return false }

func always(reflect.Value) bool { return true }

// quick compiles the quick check of one rule or more on a t.
func (c *compiler) quick(t reflect.Type, rules []shape.Rule) quickCheck {
	isPointer := t.Kind() == reflect.Pointer
	if isPointer {
		t = t.Elem()
	}
	if !isSeenAsItIs(t) {
		return func(reflect.Value) outcome { return unsure }
	}
	compiled := make([]quickRule, len(rules))
	for i, rule := range rules {
		compiled[i] = c.quickRule(t, rule, isPointer)
	}
	whenNil := unsure
	if name := rules[0].Name; name == "omitempty" || name == "omitnil" {
		whenNil = omitted
	}
	return func(v reflect.Value) outcome {
		if isPointer {
			if v.IsNil() {
				return whenNil
			}
			v = v.Elem()
		}
		for _, rule := range compiled {
			if !rule.holds(v) {
				if rule.omits {
					return omitted
				}
				return unsure
			}
		}
		return passed
	}
}

// isSeenAsItIs reports whether the validator checks a t itself. It looks behind a pointer or an interface, and at the
// result of a ValidatorValue method.
func isSeenAsItIs(t reflect.Type) bool {
	_, substitutes := reflect.PointerTo(t).MethodByName("ValidatorValue")
	return !substitutes && t.Kind() != reflect.Pointer && t.Kind() != reflect.Interface
}

// quickRule compiles one rule on a t, which isPointer says is behind a pointer that is not nil.
func (c *compiler) quickRule(t reflect.Type, rule shape.Rule, isPointer bool) quickRule {
	if _, redefined := c.custom[rule.Name]; redefined {
		return quickRule{holds: never}
	}
	switch rule.Name {
	case "required", "omitempty":
		return quickRule{holds: hasValue(t, isPointer), omits: rule.Name == "omitempty"}
	case "omitnil":
		if isPointer {
			return quickRule{holds: always}
		}
	case "email":
		if t.Kind() == reflect.String {
			return quickRule{holds: func(v reflect.Value) bool { return isPlainEmail(v.String()) }}
		}
	case "oneof":
		return quickRule{holds: oneOf(t, rule.Choices())}
	case "min", "max", "len", "eq", "ne", "gt", "gte", "lt", "lte":
		return quickRule{holds: comparison(t, rule)}
	}
	return quickRule{holds: never}
}

// hasValue is the validator's test for required and omitempty.
func hasValue(t reflect.Type, isPointer bool) predicate {
	switch kind := t.Kind(); {
	case kind == reflect.Slice || kind == reflect.Map:
		return func(v reflect.Value) bool { return !v.IsNil() }
	case isPointer:
		return always
	default:
		return func(v reflect.Value) bool { return !v.IsZero() }
	}
}

func oneOf(t reflect.Type, choices []string) predicate {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.String:
		return func(v reflect.Value) bool { return slices.Contains(choices, v.String()) }
	case zero.CanInt():
		numbers := plainNumbers(choices)
		return func(v reflect.Value) bool { return slices.Contains(numbers, v.Int()) }
	case zero.CanUint():
		numbers := plainNumbers(choices)
		return func(v reflect.Value) bool {
			n := int64(v.Uint()) //nolint:gosec // a value that wraps round is negative, and refused below
			return n >= 0 && slices.Contains(numbers, n)
		}
	}
	return never
}

// plainNumbers leaves out spellings such as 01, because the validator compares text.
func plainNumbers(choices []string) []int64 {
	var numbers []int64
	for _, choice := range choices {
		if n, err := strconv.ParseInt(choice, 10, 64); err == nil && strconv.FormatInt(n, 10) == choice {
			numbers = append(numbers, n)
		}
	}
	return numbers
}

// comparison compiles a bound such as min=2. As in the validator, it measures the length of a string, list or map, and the
// value of a number.
func comparison(t reflect.Type, rule shape.Rule) predicate {
	zero, kind := reflect.Zero(t), t.Kind()
	bound, err := strconv.ParseInt(rule.Param, 0, 64)
	switch {
	case kind == reflect.String && (rule.Name == "eq" || rule.Name == "ne"):
		return compare(rule.Name, reflect.Value.String, rule.Param, nil)
	case kind == reflect.String:
		return compare(rule.Name, runeCount, bound, err)
	case kind == reflect.Slice || kind == reflect.Map || kind == reflect.Array:
		return compare(rule.Name, length, bound, err)
	case zero.CanInt():
		if d, notDuration := time.ParseDuration(rule.Param); t == reflect.TypeFor[time.Duration]() && notDuration == nil {
			bound, err = int64(d), nil
		}
		return compare(rule.Name, reflect.Value.Int, bound, err)
	case zero.CanUint():
		bound, err := strconv.ParseUint(rule.Param, 0, 64)
		return compare(rule.Name, reflect.Value.Uint, bound, err)
	case zero.CanFloat():
		bound, err := strconv.ParseFloat(rule.Param, t.Bits())
		return compare(rule.Name, reflect.Value.Float, bound, err)
	}
	return never
}

func runeCount(v reflect.Value) int64 { return int64(utf8.RuneCountInString(v.String())) }

func length(v reflect.Value) int64 { return int64(v.Len()) }

// compare returns the predicate "measure(v) stands in the named relation to bound". badBound is the error of parsing that.
func compare[T cmp.Ordered](name string, measure func(reflect.Value) T, bound T, badBound error) predicate {
	if badBound != nil {
		return never
	}
	switch name {
	case "min", "gte":
		return func(v reflect.Value) bool { return measure(v) >= bound }
	case "max", "lte":
		return func(v reflect.Value) bool { return measure(v) <= bound }
	case "gt":
		return func(v reflect.Value) bool { return measure(v) > bound }
	case "lt":
		return func(v reflect.Value) bool { return measure(v) < bound }
	case "ne":
		return func(v reflect.Value) bool { return measure(v) != bound }
	default:
		return func(v reflect.Value) bool { return measure(v) == bound }
	}
}
