package schema

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/structrpc/structrpc/binder/shape"
)

// The functions named state… write one rule into a schema as keywords. Each reports false if it cannot, because JSON
// Schema has no such keyword or because an earlier rule has taken it.

func stateEquality(s *Schema, name string, value Value) bool {
	switch {
	case name == "eq" && s.Const == "":
		s.Const = value
	case name == "ne":
		exclude(s, value)
	default:
		return false
	}
	return true
}

func exclude(s *Schema, value Value) {
	if s.Not == nil {
		s.Not = &Schema{}
	}
	s.Not.Enum = appendNew(s.Not.Enum, value)
}

func stateChoices(s *Schema, choices []Value) bool {
	if s.Enum != nil || len(choices) == 0 {
		return false
	}
	s.Enum = appendNew(s.Enum, choices...)
	return true
}

// stateCount bounds a number of characters, items or entries.
func stateCount(least *int, most **int, rule shape.Rule) bool {
	parsed, err := strconv.ParseInt(rule.Param, 0, strconv.IntSize)
	n := int(parsed)
	switch {
	case err != nil, n < 0, n == 0 && rule.Name == "lt":
		return false
	case rule.Name == "gt":
		n++
	case rule.Name == "lt":
		n--
	}
	raises := slices.Contains([]string{"min", "gte", "gt", "len", "eq"}, rule.Name)
	lowers := slices.Contains([]string{"max", "lte", "lt", "len", "eq"}, rule.Name)
	if raises {
		*least = max(*least, n)
	}
	if lowers && (*most == nil || n < **most) {
		*most = &n
	}
	return raises || lowers
}

func stateNumber(s *Schema, rule shape.Rule, kind shape.Kind) bool {
	if rule.Name == "oneof" {
		var choices []Value
		for _, choice := range rule.Choices() {
			if n := number(choice, kind); string(n) == choice { // the validator compares text, so 01 matches nothing
				choices = append(choices, n)
			}
		}
		return stateChoices(s, choices)
	}
	n := number(rule.Param, kind)
	if n == "" {
		return false
	}
	switch rule.Name {
	case "min", "gte":
		tighten(&s.Minimum, n, raise)
	case "max", "lte":
		tighten(&s.Maximum, n, lower)
	case "gt":
		tighten(&s.ExclusiveMinimum, n, raise)
	case "lt":
		tighten(&s.ExclusiveMaximum, n, lower)
	case "len":
		return stateEquality(s, "eq", n)
	default:
		return stateEquality(s, rule.Name, n)
	}
	return true
}

// number reads a rule's argument as the validator does, so 0x10 is 16. It returns nothing for what JSON cannot hold.
func number(text string, kind shape.Kind) Value {
	if kind == shape.Float {
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return ""
		}
		return float(f)
	}
	if n, ok := new(big.Int).SetString(text, 0); ok {
		return Value(n.String())
	}
	return ""
}

// The directions for tighten, as results of Cmp.
const (
	raise = +1
	lower = -1
)

// tighten moves a bound to n if that lies in the given direction.
func tighten(bound *Value, n Value, direction int) {
	if *bound == "" || exact(n).Cmp(exact(*bound)) == direction {
		*bound = n
	}
}

func exact(n Value) *big.Rat {
	r, _ := new(big.Rat).SetString(string(n)) // every number here was written by this package
	return r
}
