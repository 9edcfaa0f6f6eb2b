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

// valueTest judges the value that a wrapped one stands for. An Optional that has none passes, and any other is zero.
func (c *compiler) valueTest(n *shape.Node, rule shape.Rule, at site) test {
	base := n.Deref()
	if alternatives := rule.Alternatives(); len(alternatives) > 1 && heldBy(base) == nil {
		return c.anyOf(n, alternatives, at)
	}
	if judge := c.timeTest(base, rule, at); judge != nil {
		return func(v, parent reflect.Value) (outcome, string) { return judge(behindPointers(n, v), parent) }
	}
	judge := c.testOfValue(base, rule, at)
	return func(v, parent reflect.Value) (outcome, string) {
		value, isThere := valueOf(n, v)
		if !isThere && base.Kind == shape.Optional {
			return passed, ""
		}
		return judge(value, parent)
	}
}

func (c *compiler) anyOf(n *shape.Node, alternatives []shape.Rule, at site) test {
	var judges []test
	for _, rule := range alternatives {
		judges = append(judges, c.valueTest(n, rule, at))
	}
	return func(v, parent reflect.Value) (outcome, string) {
		var refusals []string
		for _, judge := range judges {
			result, message := judge(v, parent)
			if result != failed {
				return passed, ""
			}
			refusals = append(refusals, message)
		}
		return failed, strings.Join(refusals, ", or ")
	}
}

func isBound(rule shape.Rule) bool { return comparative(rule.Name, reflect.Int) != "" }

// timeTest returns nil unless the rule is a bound on a type that stands for a moment or embeds a duration.
func (c *compiler) timeTest(n *shape.Node, rule shape.Rule, at site) test {
	duration := partOf(n.Type, reflect.TypeFor[time.Duration]())
	switch {
	case !isBound(rule) || heldBy(n) != nil:
		return nil
	case rule.Param == "" && isMoment(n):
		judge := c.singleTest(reflect.TypeFor[time.Time](), rule, at)
		return func(v, parent reflect.Value) (outcome, string) { return judge(reflect.ValueOf(momentIn(n, v)), parent) }
	case duration != nil && !n.Look().IsNumber:
		judge := c.singleTest(reflect.TypeFor[time.Duration](), rule, at)
		return func(v, parent reflect.Value) (outcome, string) { return judge(duration(v), parent) }
	}
	return nil
}

func (c *compiler) testOfValue(n *shape.Node, rule shape.Rule, at site) test {
	look, like := n.Look(), cmp.Or(heldBy(n), n.Look().Like)
	isText := like != nil && like.Type.Kind() == reflect.String
	switch {
	case heldBy(n) == nil && !canShowValue(n):
		c.refuse(at, rule.Text, fmt.Sprintf("%s cannot write itself, or masks what it writes, so no built-in rule can see its value", n.Type))
		return c.singleTest(reflect.TypeFor[any](), rule, at)
	case like == nil:
		return c.singleTest(reflect.TypeFor[any](), rule, at)
	case isText && look.IsNumber && (isBound(rule) || rule.Name == "oneof"):
		return c.numberTest(rule, at)
	case isText && heldBy(n) == nil && !look.IsDeclared && slices.Contains([]string{"gt", "gte", "lt", "lte"}, rule.Name):
		c.refuse(at, rule.Text, fmt.Sprintf("%s is text and no number; use min or max for its length", n.Type))
	}
	if own := c.ownTest(like, rule, at); own != nil {
		return own
	}
	return c.singleTest(like.Type, rule, at)
}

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
	if len(bounds) == 0 || len(bounds) != len(rule.Choices()) || len(bounds) > 1 && rule.Name != "oneof" {
		c.refuse(at, rule.Text, "it needs a number")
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

// wrappedKeyOf returns what unique compares in a list or map, its items or one field of them, if that is wrapped.
func wrappedKeyOf(n *shape.Node, rule shape.Rule) *shape.Node {
	if n.Kind != shape.List && (n.Kind != shape.Map || rule.Param != "") {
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
	if !isWrapped(key) || isBasic(key.Type) || !canShowValue(key) {
		return nil
	}
	return key
}

// uniqueTest compares items by their JSON, where the validator would compare the pointers within them.
func uniqueTest(n *shape.Node, rule shape.Rule) test {
	writer := n.Model().Output(wrappedKeyOf(n, rule).Type)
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
				key = fieldAt(key, rule.Param)
			}
			var written strings.Builder
			if key.IsValid() && writer.WriteJSON(&written, key.Interface()) != nil || seen[written.String()] {
				return failed, content(rule)
			}
			seen[written.String()] = true
		}
		return passed, ""
	}
}
