package contract

import (
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
)

// interval is a range of numbers or of lengths. Its ends are exact, so that the limits of uint64 and decimal fractions
// compare without rounding.
type interval struct{ low, high end }

// end is one end of an interval. The zero end is unbounded.
type end struct {
	value *big.Rat
	// isOpen says that the value itself lies outside the interval.
	isOpen bool
}

// Directions along the number line, as results of Cmp.
const (
	down = -1
	up   = +1
)

func exactly(n *big.Rat) interval { return interval{end{value: n}, end{value: n}} }

// reaches reports whether e lies at least as far in the given direction as other.
func (e end) reaches(other end, direction int) bool {
	if e.value == nil || other.value == nil {
		return e.value == nil
	}
	order := e.value.Cmp(other.value)
	if order == 0 {
		return !e.isOpen || other.isOpen
	}
	return order == direction
}

func (i interval) contains(other interval) bool {
	return i.low.reaches(other.low, down) && i.high.reaches(other.high, up)
}

func (i interval) intersect(other interval) interval {
	if i.low.reaches(other.low, down) {
		i.low = other.low
	}
	if i.high.reaches(other.high, up) {
		i.high = other.high
	}
	return i
}

// closed returns the same whole numbers without an open end, so that gt=0 equals min=1.
func (i interval) closed() interval {
	one := big.NewRat(1, 1)
	if i.low.isOpen {
		i.low = end{value: new(big.Rat).Add(i.low.value, one)}
	}
	if i.high.isOpen {
		i.high = end{value: new(big.Rat).Sub(i.high.value, one)}
	}
	return i
}

// withoutZero takes zero off the low end.
func (i interval) withoutZero(kind string) interval {
	if i.low.value == nil || i.low.value.Sign() != 0 {
		return i
	}
	i.low.isOpen = true
	if isFloat(kind) {
		return i
	}
	return i.closed()
}

// rangeOfBits returns the values of an integer of the given size.
func rangeOfBits(bits uint, signed bool) interval {
	if signed {
		bits-- // one bit is the sign
	}
	limit := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), bits))
	low := new(big.Rat)
	if signed {
		low.Neg(limit)
	}
	return interval{end{value: low}, end{value: limit, isOpen: true}}.closed()
}

// rangeOf returns the values of a numeric kind, or the lengths of one that has them.
func rangeOf(kind string) interval {
	if isInteger(kind) {
		bits, _ := strconv.ParseUint(strings.TrimLeft(kind, "uint"), 10, 8)
		return rangeOfBits(uint(bits), kind[0] != 'u')
	}
	if hasLength(kind) {
		return interval{low: end{value: new(big.Rat)}}
	}
	return interval{}
}

func hasLength(kind string) bool {
	return slices.Contains([]string{kindString, kindNumber, kindList, kindMap, kindBytes}, kind)
}

// float32ExactBits is the size of the signed integers that a float32 holds exactly: 24 bits of mantissa, and the sign.
const float32ExactBits = 25

// holdsNumbers reports whether a numeric kind holds every value of another. If other is an integer, only those within
// values count. A float64 counts as holding any integer.
func holdsNumbers(kind, other string, values interval) bool {
	switch {
	case !isFloat(other) && !isInteger(other):
		return false
	case kind == kindFloat64 || kind == kindNumber:
		return true
	case isFloat(other):
		return kind == other
	case kind == kindFloat32:
		return rangeOfBits(float32ExactBits, true).contains(values)
	}
	return isInteger(kind) && rangeOf(kind).contains(values)
}

// holdsText reports whether text is a number or a bool that fits the kind.
func holdsText(kind, text string) bool {
	n, isNumber := new(big.Rat).SetString(text)
	switch {
	case !isNumber:
		return kind == kindBool && (text == "true" || text == "false")
	case isInteger(kind):
		return n.IsInt() && rangeOf(kind).contains(exactly(n))
	}
	return isFloat(kind) || kind == kindNumber
}

// boundOf returns the interval that a rule asks for. It reports false if the rule is no bound.
func boundOf(rule shape.Rule, kind string) (bound interval, ok bool) {
	n, ok := parseBound(rule.Param, kind)
	comparesText := rule.Name == "eq" && (measureOf(kind) == kindString || kind == kindText)
	if !ok || comparesText {
		return bound, false
	}
	switch rule.Name {
	case "min", "gte", "gt":
		bound.low = end{value: n, isOpen: rule.Name == "gt"}
	case "max", "lte", "lt":
		bound.high = end{value: n, isOpen: rule.Name == "lt"}
	case "len", "eq":
		bound = exactly(n)
	default:
		return bound, false
	}
	if isInteger(kind) || hasLength(kind) || kind == kindDuration {
		bound = bound.closed()
	}
	return bound, true
}

// parseBound reads a rule's argument as the validator does for the kind: 1m is a duration, and 010 is the integer 8.
func parseBound(text, kind string) (*big.Rat, bool) {
	if d, err := time.ParseDuration(text); err == nil && kind == kindDuration {
		return big.NewRat(int64(d), 1), true
	}
	if whole, err := strconv.ParseInt(text, 0, 64); err == nil && !isFloat(kind) {
		return big.NewRat(whole, 1), true
	}
	return new(big.Rat).SetString(text)
}

// measureOf is equal for kinds to which rules mean the same. max=5 bounds any number, but the length of a string, and to
// the validator a json.Number is a string.
func measureOf(kind string) string {
	switch {
	case isInteger(kind) || isFloat(kind):
		return kindFloat64
	case kind == kindNumber:
		return kindString
	}
	return kind
}

// interval returns the values, or the lengths, that an input's type and bounds allow.
func (in input) interval() interval {
	allowed := rangeOf(in.base())
	if in.length >= 0 {
		allowed = exactly(big.NewRat(int64(in.length), 1))
	}
	for _, rule := range in.rules.Own {
		if bound, ok := boundOf(rule, in.base()); ok {
			allowed = allowed.intersect(bound)
		}
	}
	if isInteger(in.base()) {
		allowed = allowed.intersect(spanOf(in.choices()))
	}
	return allowed
}

// spanOf returns the smallest interval that holds the integers among texts. Without any it is unbounded.
func spanOf(texts []string) interval {
	var numbers []*big.Rat
	for _, text := range texts {
		if n, ok := new(big.Int).SetString(text, 0); ok {
			numbers = append(numbers, new(big.Rat).SetInt(n))
		}
	}
	if numbers == nil {
		return interval{}
	}
	slices.SortFunc(numbers, (*big.Rat).Cmp)
	return interval{end{value: numbers[0]}, end{value: numbers[len(numbers)-1]}}
}
