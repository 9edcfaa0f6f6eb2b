package check

import (
	"cmp"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
)

// valueTest checks the value that a wrapped one stands for. An Optional that has none passes. For any other type that has
// none, the rule sees a zero.
func (c *compiler) valueTest(n *shape.Node, rule shape.Rule, at site) test {
	base := n.Deref()
	if alternatives := rule.Alternatives(); len(alternatives) > 1 && heldBy(base) == nil {
		return c.anyOf(n, alternatives, at)
	}
	if run := c.timeTest(base, rule, at); run != nil {
		return func(v, parent reflect.Value) (outcome, string) { return run(behindPointers(n, v), parent) }
	}
	run := c.testOfValue(base, rule, at)
	return func(v, parent reflect.Value) (outcome, string) {
		value, isThere := valueOf(n, v)
		if !isThere && base.Kind == shape.Optional {
			return passed, ""
		}
		return run(value, parent)
	}
}

// anyOf passes if one of the alternatives does. Each gets a test of its own, since they may need different forms of the value.
func (c *compiler) anyOf(n *shape.Node, alternatives []shape.Rule, at site) test {
	var tests []test
	for _, rule := range alternatives {
		tests = append(tests, c.valueTest(n, rule, at))
	}
	return func(v, parent reflect.Value) (outcome, string) {
		var messages []string
		for _, run := range tests {
			result, message := run(v, parent)
			if result != failed {
				return passed, ""
			}
			messages = append(messages, message)
		}
		return failed, strings.Join(messages, ", or ")
	}
}

// isBound reports whether the rule is one such as min, gt or eq.
func isBound(rule shape.Rule) bool { return comparisonWords(rule.Name, reflect.Int) != "" }

// timeTest returns the test of a bound on a type that stands for a time, or that embeds a duration. Otherwise it returns nil.
// A bound on a time has no argument, and compares with the present.
func (c *compiler) timeTest(n *shape.Node, rule shape.Rule, at site) test {
	duration := accessor(n.Type, reflect.TypeFor[time.Duration]())
	switch {
	case !isBound(rule) || heldBy(n) != nil:
		return nil
	case rule.Param == "" && isTime(n):
		run := c.singleTest(reflect.TypeFor[time.Time](), rule, at)
		return func(v, parent reflect.Value) (outcome, string) { return run(reflect.ValueOf(timeIn(n, v)), parent) }
	case duration != nil && !n.Look().IsNumber:
		run := c.singleTest(reflect.TypeFor[time.Duration](), rule, at)
		return func(v, parent reflect.Value) (outcome, string) { return run(duration(v), parent) }
	}
	return nil
}

// testOfValue returns the test for the value that n stands for, as valueOf gives it.
func (c *compiler) testOfValue(n *shape.Node, rule shape.Rule, at site) test {
	look, held := n.Look(), heldBy(n)
	like := cmp.Or(held, look.Like)
	if held == nil && !canShowValue(n) {
		c.reportBadRule(at, rule.Text,
			fmt.Sprintf("%s cannot write itself, or masks what it writes, so no built-in rule can see its value", n.Type))
		like = nil
	}
	if like == nil {
		return c.singleTest(reflect.TypeFor[any](), rule, at)
	}
	if like.Type.Kind() == reflect.String {
		if look.IsNumber && (isBound(rule) || rule.Name == "oneof") {
			return c.numberTest(rule, at)
		}
		// The validator would compare the length, which is hardly what gt=0 on such a type means.
		comparesOrder := slices.Contains([]string{"gt", "gte", "lt", "lte"}, rule.Name)
		if comparesOrder && held == nil && !look.IsDeclared {
			c.reportBadRule(at, rule.Text, fmt.Sprintf("%s is text and no number; use min or max for its length", n.Type))
		}
	}
	if special := c.specialTest(like, rule, at); special != nil {
		return special
	}
	return c.singleTest(like.Type, rule, at)
}

// canShowValue reports whether the type has a method that gives its value away.
func canShowValue(n *shape.Node) bool {
	shows := n.WritesJSON || n.WritesText || reflect.PointerTo(n.Type).Implements(reflect.TypeFor[fmt.Stringer]())
	return shows && !n.Look().IsMasked
}

// numberTest compares a number that is written as text with a bound, or with each of some choices, exactly.
func (c *compiler) numberTest(rule shape.Rule, at site) test {
	var bounds []*big.Rat
	for _, choice := range rule.Choices() {
		if bound, ok := new(big.Rat).SetString(choice); ok {
			bounds = append(bounds, bound)
		}
	}
	hasRightCount := len(bounds) == 1 || len(bounds) > 1 && rule.Name == "oneof"
	if !hasRightCount || len(bounds) != len(rule.Choices()) {
		c.reportBadRule(at, rule.Text, "it needs a number")
	}
	message := messages{}.one(rule, reflect.Float64)
	return func(v, _ reflect.Value) (outcome, string) {
		value := numberIn(v)
		if value != nil && slices.ContainsFunc(bounds, func(bound *big.Rat) bool { return isInOrder(rule.Name, value.Cmp(bound)) }) {
			return passed, ""
		}
		return failed, message
	}
}

// numberIn returns nil for a value that is no number. Empty text is zero.
func numberIn(v reflect.Value) *big.Rat {
	written := fmt.Sprint(v)
	switch {
	case v.CanInt():
		return big.NewRat(v.Int(), 1)
	case v.CanUint():
		return new(big.Rat).SetUint64(v.Uint())
	case v.Kind() == reflect.String:
		written = cmp.Or(v.String(), "0")
	}
	number, _ := new(big.Rat).SetString(written)
	return number
}

// uniqueKeyOf returns the type that the rule unique compares in the list or map n: that of its items, or of the field that
// the rule names. It returns nil unless that type needs uniqueTest.
func uniqueKeyOf(n *shape.Node, rule shape.Rule) *shape.Node {
	isMapOfValues := n.Kind == shape.Map && rule.Param == ""
	if n.Kind != shape.List && !isMapOfValues {
		return nil
	}
	key := n.Elem.Deref()
	if rule.Param != "" {
		t, _ := fieldType(key.Type, rule.Param)
		if t == nil {
			return nil
		}
		key = n.Model().Input(t).Deref()
	}
	if !hidesValue(key) || !canShowValue(key) {
		return nil
	}
	return key
}

// uniqueTest compares items by their JSON, where the validator would compare the pointers within them.
func uniqueTest(n *shape.Node, rule shape.Rule) test {
	writer := n.Model().Output(uniqueKeyOf(n, rule).Type)
	return func(v, _ reflect.Value) (outcome, string) {
		for v.Kind() == reflect.Pointer {
			v = v.Elem()
		}
		if !v.IsValid() {
			return passed, ""
		}
		seen := map[string]bool{}
		for _, key := range v.Seq2() {
			if rule.Param != "" {
				key = fieldByPath(key, rule.Param)
			}
			var written strings.Builder
			isUnwritable := key.IsValid() && writer.WriteJSON(&written, key.Interface()) != nil
			if isUnwritable || seen[written.String()] {
				return failed, contentMessage(rule)
			}
			seen[written.String()] = true
		}
		return passed, ""
	}
}
