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

// The validator sees a nullable string as a struct, and a decimal as a struct with no fields. The tests in this file
// let built-in rules judge the value that such a type stands for.
//
// A rule keeps the Go value wherever it already means something there: a user's rule, any rule on a type with a
// ValidatorValue method, and a bound on a type whose kind is a number, a string or a list. An Optional has no meaning
// of its own, so every rule goes to its value.

// ownTest returns nil for a rule that the validator judges rightly as it stands.
func (c *compiler) ownTest(n *shape.Node, rule shape.Rule, at site) test {
	base := n.Deref()
	switch {
	case rule.Text == "" || c.isCustom(rule) && base.Kind != shape.Optional:
		return nil
	case base.Kind == shape.OneOf && isAboutPresence(rule):
		return c.presenceTest(n, rule, at)
	case isOrderRule(rule) && !c.isCustom(rule):
		return c.orderTest(n, rule, at)
	case isAboutPresence(rule) && isWrapped(base):
		return c.presenceTest(n, rule, at)
	case rule.IsReference() && base.Kind != shape.Optional && !isWrapped(base):
		return c.referenceTest(n.Type, rule, at)
	case rule.Name == "unique" && wrappedKeyOf(base, rule) != nil:
		return uniqueTest(base, rule)
	case isWrapped(base) && !c.suitsGoValue(base, rule, at):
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

func isAboutPresence(rule shape.Rule) bool {
	return rule.Omits() || rule.Name == "required" || rule.Name == "isdefault" || rule.IsConditional()
}

// isWrapped reports whether n may stand for another value than its Go value.
func isWrapped(n *shape.Node) bool {
	return n.Kind == shape.Optional || n.IsOpaque() && isTransparent(n.Type)
}

// heldBy returns the one value that an Optional or a wrapper holds, or nil.
func heldBy(n *shape.Node) *shape.Node {
	switch {
	case n.Kind == shape.Optional:
		return n.Elem
	case isWrapped(n) && !isBasic(n.Type) && n.Look().IsWrapper:
		return n.Look().Like
	}
	return nil
}

func isBasic(t reflect.Type) bool { return t.Kind() <= reflect.Float64 || t.Kind() == reflect.String }

func (c *compiler) suitsGoValue(n *shape.Node, rule shape.Rule, at site) bool {
	switch {
	case n.Type.Kind() == reflect.String:
		return true
	case heldBy(n) != nil, n.Type.Kind() == reflect.Struct && !n.Type.ConvertibleTo(reflect.TypeFor[time.Time]()):
		return false
	}
	return !slices.ContainsFunc(rule.Alternatives(), func(single shape.Rule) bool {
		return needsText(single, n.Type) || c.probe(n.Type, single, at) != ""
	})
}

// needsText reports whether a rule can only be meant for the text of a t, which is a number, a list or a time.
func needsText(rule shape.Rule, t reflect.Type) bool {
	switch {
	case comparative(rule.Name, t.Kind()) != "", rule.Name == "unique", rule.IsReference():
		return false
	case rule.Name == "oneof":
		return !isBasic(t) || len(plainNumbers(rule.Choices())) == 0
	case isBasic(t):
		takesNumbers := []string{"numeric", "number", "latitude", "longitude", "boolean", "country_code"}
		return (format(rule.Name) != "" || content(rule) != "") && !slices.Contains(takesNumbers, rule.Name)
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

// valueOf returns the value that v stands for, through any pointers. An absent or null one is zero, and not there.
func valueOf(n *shape.Node, v reflect.Value) (value reflect.Value, isThere bool) {
	n, v = n.Deref(), behindPointers(n, v)
	value, isThere = n.Value(v)
	if isThere || n.Kind == shape.Optional || n.WritesJSON || n.WritesText || v.IsZero() {
		return value, isThere
	}
	if stringer, ok := reflect.TypeAssert[fmt.Stringer](own.Addressable(v).Addr()); ok && heldBy(n) == nil {
		return reflect.ValueOf(stringer.String()), true
	}
	return value, false
}

// isEmpty reports whether v counts as not given: absent, null, or standing for the empty string. Behind a pointer any
// other value is given, as it is for the validator, and only for required is an Optional's empty string not.
func isEmpty(n *shape.Node, v reflect.Value, rule shape.Rule) bool {
	if n.Kind == shape.OneOf || n.Kind == shape.Pointer && (v.IsNil() || rule.Name == "omitnil" || n.Deref().Kind == shape.OneOf) {
		return v.IsNil()
	}
	if n.Kind == shape.Pointer {
		return isEmpty(n.Elem, v.Elem(), rule) && (rule.Name == "omitzero" || !isZeroValue(n.Elem, v.Elem()))
	}
	held := heldBy(n)
	if held == nil {
		return n.IsNull(v) || rule.Name != "omitnil" && v.IsZero() || rule.Name == "omitzero" && hasNoItems(v)
	}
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

// presenceTest shows the validator a pointer that is nil if the value is empty.
func (c *compiler) presenceTest(n *shape.Node, rule shape.Rule, at site) test {
	if rule.Omits() {
		return func(v, _ reflect.Value) (outcome, string) {
			if isEmpty(n, v, rule) {
				return omitted, ""
			}
			return passed, ""
		}
	}
	judge := c.singleTest(reflect.TypeFor[*bool](), rule, at)
	return func(v, parent reflect.Value) (outcome, string) {
		standIn := new(true)
		if isEmpty(n, v, rule) {
			standIn = nil
		}
		return judge(reflect.ValueOf(standIn), parent)
	}
}

// referenceTest returns nil unless a rule on a plain value looks at a field that is wrapped.
func (c *compiler) referenceTest(t reflect.Type, rule shape.Rule, at site) test {
	if len(c.wrappedFields(rule, at)) == 0 {
		return nil
	}
	return c.singleTest(t, rule, at)
}

func (*compiler) wrappedFields(rule shape.Rule, at site) (wrapped []*shape.Node) {
	for _, name := range otherFields(rule) {
		if t, _ := fieldType(at.owner, name); t != nil {
			if n := at.public.Model().Input(t).Deref(); isWrapped(n) && !isBasic(n.Type) {
				wrapped = append(wrapped, n)
			}
		}
	}
	return wrapped
}

// singleTest has the validator judge a t by one rule. Other fields appear to it as the values that they stand for.
func (c *compiler) singleTest(t reflect.Type, rule shape.Rule, at site) test {
	quick, full := c.quick(t, []shape.Rule{rule}), c.full(t, []shape.Rule{rule}, at, false)
	for _, n := range c.wrappedFields(rule, at) {
		if c.unwrapping == nil {
			c.unwrapping = newValidator()
		}
		c.unwrapping.RegisterCustomTypeFunc(unwrapper(n), reflect.Zero(n.Type).Interface())
		full.authority = c.unwrapping
	}
	return func(v, parent reflect.Value) (outcome, string) {
		if quick(v) == passed {
			return passed, ""
		}
		if result, broken := full.judge(v, parent); result == failed {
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
			return new(true)
		}
		return own.Addressable(value).Addr().Interface()
	}
}
