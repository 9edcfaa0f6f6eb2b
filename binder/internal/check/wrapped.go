package check

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/shape"
)

// The validator sees a nullable string as a struct, and a decimal as a struct with no fields. Such a type, and an Optional,
// is called wrapped here: it stands for another value than its Go value. The special tests let built-in rules check that value.
//
// A rule keeps the Go value wherever it already means something there: a user's rule, any rule on a type with a
// ValidatorValue method, and a bound on a type whose kind is a number, a string or a list. An Optional has no meaning
// of its own, so every rule goes to its value.

// specialTest returns the test for a rule on n, or nil if the validator can check that itself.
func (c *compiler) specialTest(n *shape.Node, rule shape.Rule, at site) test {
	base := n.Deref()
	switch {
	case rule.Text == "" || c.isCustom(rule) && base.Kind != shape.Optional:
		return nil
	case base.Kind == shape.OneOf && isPresenceRule(rule):
		return c.presenceTest(n, rule, at)
	case isOrderRule(rule) && !c.isCustom(rule):
		return c.orderTest(n, rule, at)
	case isPresenceRule(rule) && isWrapped(base):
		return c.presenceTest(n, rule, at)
	case rule.IsReference() && base.Kind != shape.Optional && !isWrapped(base):
		return c.referenceTest(n.Type, rule, at)
	case rule.Name == "unique" && uniqueKeyOf(base, rule) != nil:
		return uniqueTest(base, rule)
	case isWrapped(base) && !c.appliesToGoValue(base, rule, at):
		return c.valueTest(n, rule, at)
	}
	return nil
}

func (c *compiler) isCustom(rule shape.Rule) bool {
	return slices.ContainsFunc(rule.Alternatives(), func(single shape.Rule) bool {
		_, ok := c.custom[single.Name]
		return ok
	})
}

// isPresenceRule reports whether a rule asks only whether there is a value.
func isPresenceRule(rule shape.Rule) bool {
	switch rule.Name {
	case "required", "isdefault":
		return true
	}
	return rule.Omits() || rule.IsConditional()
}

// isWrapped reports whether n may stand for another value than its Go value.
func isWrapped(n *shape.Node) bool {
	return n.Kind == shape.Optional || n.IsOpaque() && isSeenAsItIs(n.Type)
}

// hidesValue reports whether n is wrapped, and its Go value is no plain bool, number or string either.
func hidesValue(n *shape.Node) bool { return isWrapped(n) && !isBasic(n.Type) }

// heldBy returns the type of the one value that an Optional or a wrapper holds, or nil if n is neither.
func heldBy(n *shape.Node) *shape.Node {
	switch {
	case n.Kind == shape.Optional:
		return n.Elem
	case hidesValue(n) && n.Look().IsWrapper:
		return n.Look().Like
	}
	return nil
}

// isBasic reports whether t's kind is a bool, a real number or a string.
func isBasic(t reflect.Type) bool { return t.Kind() <= reflect.Float64 || t.Kind() == reflect.String }

// appliesToGoValue reports whether a rule on the wrapped type n means something for its Go value.
func (c *compiler) appliesToGoValue(n *shape.Node, rule shape.Rule, at site) bool {
	switch {
	case n.Type.Kind() == reflect.String:
		return true
	case heldBy(n) != nil, n.Type.Kind() == reflect.Struct && !n.Type.ConvertibleTo(reflect.TypeFor[time.Time]()):
		return false
	}
	return !slices.ContainsFunc(rule.Alternatives(), func(single shape.Rule) bool {
		return needsText(single, n.Type) || c.problemWith(n.Type, single, at) != ""
	})
}

// needsText reports whether a rule can only be meant for the text that a t writes, as ipv4 is on a net.IP. The Go value of
// a t is a number, a list or a time.
func needsText(rule shape.Rule, t reflect.Type) bool {
	switch {
	case comparisonWords(rule.Name, t.Kind()) != "", rule.Name == "unique", rule.IsReference():
		return false
	case rule.Name == "oneof":
		return !isBasic(t) || len(plainNumbers(rule.Choices())) == 0
	case isBasic(t):
		takesNumbers := []string{"numeric", "number", "latitude", "longitude", "boolean", "country_code"}
		return (formatNoun(rule.Name) != "" || contentMessage(rule) != "") && !slices.Contains(takesNumbers, rule.Name)
	}
	return rule.Name != "json"
}

// behindPointers returns what v points to, which is zero if a pointer is nil.
func behindPointers(n *shape.Node, v reflect.Value) reflect.Value {
	for ; n.Kind == shape.Pointer; n = n.Elem {
		v = v.Elem()
		if !v.IsValid() {
			v = reflect.Zero(n.Elem.Type)
		}
	}
	return v
}

// valueOf returns the value that v stands for, through any pointers. For an absent or null one it returns zero and false.
// A type that cannot write itself stands for the result of its String method, if it has one.
func valueOf(n *shape.Node, v reflect.Value) (value reflect.Value, isThere bool) {
	v = behindPointers(n, v)
	n = n.Deref()
	value, isThere = n.Value(v)
	writesItself := n.WritesJSON || n.WritesText
	if isThere || writesItself || v.IsZero() {
		return value, isThere
	}
	if stringer, ok := reflect.TypeAssert[fmt.Stringer](own.Addressable(v).Addr()); ok && heldBy(n) == nil {
		return reflect.ValueOf(stringer.String()), true
	}
	return value, false
}

// isEmpty reports whether v counts as not given for a presence rule. In general that means absent, null, or standing for
// the empty string. omitnil counts only the first two, and omitzero also counts a zero and an empty list.
func isEmpty(n *shape.Node, v reflect.Value, rule shape.Rule) bool {
	switch held := heldBy(n); {
	case n.Kind == shape.OneOf:
		return v.IsNil()
	case n.Kind == shape.Pointer:
		return isEmptyPointer(n, v, rule)
	case held != nil:
		return isEmptyWrapper(n, held, v, rule)
	case n.IsNull(v):
		return true
	case rule.Name == "omitzero":
		return v.IsZero() || hasNoItems(v)
	}
	return rule.Name != "omitnil" && v.IsZero()
}

// isEmptyPointer follows the validator, for which a pointer to a zero is a value: a pointer to a decimal 0 is not empty.
func isEmptyPointer(n *shape.Node, v reflect.Value, rule shape.Rule) bool {
	if v.IsNil() || rule.Name == "omitnil" || n.Deref().Kind == shape.OneOf {
		return v.IsNil()
	}
	if !isEmpty(n.Elem, v.Elem(), rule) {
		return false
	}
	return rule.Name == "omitzero" || !isZeroValue(n.Elem, v.Elem())
}

// isEmptyWrapper takes an Optional's empty string as given, except for required: in a partial update, "" is a new value
// that the other rules must see.
func isEmptyWrapper(n, held *shape.Node, v reflect.Value, rule shape.Rule) bool {
	value, ok := n.Value(v)
	switch {
	case !ok:
		return true
	case rule.Name == "omitzero":
		return value.IsZero() || hasNoItems(value)
	case rule.Name == "omitnil", n.Kind == shape.Optional && rule.Name != "required":
		return false
	}
	return held.Kind == shape.String && value.Len() == 0
}

// isZeroValue reports whether v is a zero that its type writes as a value, such as a decimal's 0.
func isZeroValue(n *shape.Node, v reflect.Value) bool {
	if !n.IsOpaque() || heldBy(n) != nil || n.IsNull(v) {
		return false
	}
	var written strings.Builder
	err := n.Model().Output(n.Type).WriteJSON(&written, v.Interface())
	return err != nil || written.String() != `""`
}

func hasNoItems(v reflect.Value) bool {
	return (v.Kind() == reflect.Slice || v.Kind() == reflect.Map) && v.Len() == 0
}

// presenceTest decides for itself whether the value is empty. For a rule such as required_if, which also looks at other
// fields, it then shows the validator a stand-in: a *bool that is nil if the value is empty.
func (c *compiler) presenceTest(n *shape.Node, rule shape.Rule, at site) test {
	if rule.Omits() {
		return func(v, _ reflect.Value) (outcome, string) {
			if isEmpty(n, v, rule) {
				return omitted, ""
			}
			return passed, ""
		}
	}
	run := c.singleTest(reflect.TypeFor[*bool](), rule, at)
	return func(v, parent reflect.Value) (outcome, string) {
		standIn := new(true)
		if isEmpty(n, v, rule) {
			standIn = nil
		}
		return run(reflect.ValueOf(standIn), parent)
	}
}

// referenceTest returns the test for a rule on a plain value that names a wrapped field, and nil if it names none.
func (c *compiler) referenceTest(t reflect.Type, rule shape.Rule, at site) test {
	if len(wrappedFields(rule, at)) == 0 {
		return nil
	}
	return c.singleTest(t, rule, at)
}

// wrappedFields returns the types of the wrapped fields that a rule names.
func wrappedFields(rule shape.Rule, at site) (wrapped []*shape.Node) {
	for _, name := range otherFields(rule) {
		if t, _ := fieldType(at.owner, name); t != nil {
			if n := at.public.Model().Input(t).Deref(); hidesValue(n) {
				wrapped = append(wrapped, n)
			}
		}
	}
	return wrapped
}

// singleTest has the validator check a t by one rule. Other fields appear to it as the values that they stand for.
func (c *compiler) singleTest(t reflect.Type, rule shape.Rule, at site) test {
	quick := c.quick(t, []shape.Rule{rule})
	full := c.full(t, []shape.Rule{rule}, at, false)
	for _, n := range wrappedFields(rule, at) {
		if c.unwrapping == nil {
			c.unwrapping = newValidator()
		}
		c.unwrapping.RegisterCustomTypeFunc(unwrapper(n), reflect.Zero(n.Type).Interface())
		full.validate = c.unwrapping
	}
	return func(v, parent reflect.Value) (outcome, string) {
		if quick(v) == passed {
			return passed, ""
		}
		if result, broken := full.run(v, parent); result == failed {
			return failed, broken.Message
		}
		return passed, ""
	}
}

// unwrapper gives the validator a pointer to the value that an n stands for, which is nil if that is empty.
func unwrapper(n *shape.Node) validator.CustomTypeFunc {
	return func(v reflect.Value) any {
		if !v.CanInterface() || isEmpty(n, v, shape.Rule{}) {
			return (*bool)(nil)
		}
		value, _ := valueOf(n, v)
		if value.IsZero() && value.Kind() == reflect.Interface {
			return new(true) // it is there, but does not show its value
		}
		return own.Addressable(value).Addr().Interface()
	}
}
