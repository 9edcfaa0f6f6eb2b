package check

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// The validator orders numbers and times. Of other structs it compares the length of their types' names. The test in
// this file compares two fields by their type's own order, or else by the values that they stand for.

func isOrderRule(rule shape.Rule) bool {
	return strings.HasSuffix(rule.Name, "field") && slices.Contains([]string{"eq", "ne", "gt", "gte", "lt", "lte"}, relationOf(rule))
}

func relationOf(rule shape.Rule) string {
	return strings.TrimSuffix(strings.TrimSuffix(rule.Name, "field"), "cs")
}

// isInOrder reports whether a comparison that gave order satisfies a rule such as gt or max.
func isInOrder(relation string, order int) bool {
	switch relation {
	case "gt":
		return order > 0
	case "gte", "min":
		return order >= 0
	case "lt":
		return order < 0
	case "lte", "max":
		return order <= 0
	case "ne":
		return order != 0
	}
	return order == 0
}

// operand is one side of a comparison.
type operand struct {
	// layers are the pointers, Optionals and wrappers on the way to the value that is compared, which is a node.
	layers []*shape.Node
	*shape.Node
}

func operandOf(n *shape.Node) operand {
	var o operand
	for {
		inner := heldBy(n)
		if n.Kind == shape.Pointer {
			inner = n.Elem
		}
		if inner == nil || n.IsOpaque() && !n.Look().HasNull && orderBy(n.Type, n.Type) != nil || slices.Contains(o.layers, n) {
			o.Node = n
			return o
		}
		o.layers, n = append(o.layers, n), inner
	}
}

// isPlain reports whether the validator compares the operand rightly.
func (o operand) isPlain() bool {
	hasOwnOrder := o.Kind != shape.Time && (o.IsOpaque() || o.Kind == shape.Struct) && orderBy(o.Type, o.Type) != nil
	isMisjudged := isWrapped(o.Node) && !isBasic(o.Type) && !o.Type.ConvertibleTo(reflect.TypeFor[time.Time]())
	return !isTransparent(o.Type) && len(o.layers) == 0 ||
		!hasOwnOrder && !isMisjudged && !slices.ContainsFunc(o.layers, isWrapped)
}

// in returns the value within v. What is absent or null is zero, but for an Optional: then there is nothing to compare.
func (o operand) in(v reflect.Value) (reflect.Value, bool) {
	for _, layer := range o.layers {
		isThere := v.IsValid()
		if isThere && layer.Kind == shape.Pointer {
			v, isThere = v.Elem(), !v.IsNil()
		} else if isThere {
			v, isThere = layer.Value(v)
		}
		if !isThere {
			return reflect.Zero(o.Type), !slices.ContainsFunc(o.layers, func(n *shape.Node) bool { return n.Kind == shape.Optional })
		}
	}
	if !v.IsValid() {
		v = reflect.Zero(o.Type)
	}
	return v, true
}

// orderTest returns nil if the validator can compare the two fields itself.
func (c *compiler) orderTest(n *shape.Node, rule shape.Rule, at site) test {
	otherType, _ := fieldType(at.owner, rule.Param)
	if otherType == nil {
		return nil
	}
	subject, other := operandOf(n), operandOf(at.public.Model().Input(otherType))
	if subject.isPlain() && other.isPlain() {
		return nil
	}
	holds, kind := c.comparison(subject.Node, other.Node, rule, at)
	message := messages{siblings: at.public.Fields}.one(rule, kind)
	return func(v, parent reflect.Value) (outcome, string) {
		a, hasOwn := subject.in(v)
		b, hasOther := other.in(fieldAt(parent, rule.Param))
		if hasOwn && hasOther && !holds(a, b) {
			return failed, message
		}
		return passed, ""
	}
}

// fieldAt follows a dotted path. Its result is not valid if a nil pointer is on the way.
func fieldAt(v reflect.Value, path string) reflect.Value {
	for name := range strings.SplitSeq(path, ".") {
		for v.Kind() == reflect.Pointer {
			v = v.Elem()
		}
		if !v.IsValid() {
			break
		}
		field, _ := v.Type().FieldByName(name)
		v, _ = v.FieldByIndexErr(field.Index)
	}
	return v
}

// comparison returns the rule's test for two values, and the kind by which a message should speak of them.
func (c *compiler) comparison(a, b *shape.Node, rule shape.Rule, at site) (func(x, y reflect.Value) bool, reflect.Kind) {
	relation, kind := relationOf(rule), reflect.Int
	if isMoment(a) {
		kind = reflect.Struct
	}
	by := func(order func(x, y reflect.Value) int) func(x, y reflect.Value) bool {
		return func(x, y reflect.Value) (holds bool) {
			defer func() { _ = recover() }() // a zero value may have no place in its type's order
			return isInOrder(relation, order(x, y))
		}
	}
	switch order := orderBy(a.Type, b.Type); {
	case order != nil:
		return by(order), kind
	case isNumber(a) && isNumber(b):
		return by(func(x, y reflect.Value) int { return numberIn(plainValue(a, x)).Cmp(numberIn(plainValue(b, y))) }), kind
	case isMoment(a) && isMoment(b):
		return by(func(x, y reflect.Value) int { return momentIn(a, x).Compare(momentIn(b, y)) }), kind
	case relation != "eq" && relation != "ne" && (a.IsOpaque() && !isBasic(a.Type) || b.IsOpaque() && !isBasic(b.Type)):
		c.refuse(at, rule.Text, fmt.Sprintf("%s has no Compare, Cmp or Before method that takes %s", a.Type, b.Type))
	case a.Type == b.Type && a.IsOpaque() && !canShowValue(a):
		return func(x, y reflect.Value) bool {
			return reflect.DeepEqual(x.Interface(), y.Interface()) == (relation == "eq")
		}, kind
	}
	authority := c.validator()
	return func(x, y reflect.Value) bool {
		return authority.VarWithValue(plainValue(a, x).Interface(), plainValue(b, y).Interface(), relation+"field") == nil
	}, kind
}

func plainValue(n *shape.Node, v reflect.Value) reflect.Value {
	if isWrapped(n) && !isBasic(n.Type) {
		v, _ = valueOf(n, v)
	}
	return v
}

func isNumber(n *shape.Node) bool {
	return n.Look().IsNumber || slices.Contains([]shape.Kind{shape.Int, shape.Uint, shape.Float, shape.Number}, n.Kind)
}

func isMoment(n *shape.Node) bool {
	return n.Kind == shape.Time || strings.HasPrefix(n.Look().Format, "date") || partOf(n.Type, reflect.TypeFor[time.Time]()) != nil
}

func momentIn(n *shape.Node, v reflect.Value) time.Time {
	if part := partOf(n.Type, reflect.TypeFor[time.Time]()); part != nil {
		moment, _ := reflect.TypeAssert[time.Time](part(v))
		return moment
	}
	moment, _ := text.Time(plainValue(n, v).String()) // an empty one is the zero time
	return moment
}

// orderBy returns the order that a method of a, its own or promoted, gives an a and a b. It is nil if there is none.
func orderBy(a, b reflect.Type) func(x, y reflect.Value) int {
	for _, name := range []string{"Compare", "Cmp"} {
		if call := binaryMethod(a, b, name, reflect.Int); call != nil {
			return func(x, y reflect.Value) int { return int(call(x, y).Int()) }
		}
	}
	before, after := binaryMethod(a, b, "Before", reflect.Bool), binaryMethod(b, a, "Before", reflect.Bool)
	if before == nil || after == nil {
		return nil
	}
	return func(x, y reflect.Value) int {
		switch {
		case before(x, y).Bool():
			return -1
		case after(y, x).Bool():
			return 1
		}
		return 0
	}
}

// binaryMethod returns nil unless a has the named method, with one parameter that a b can fill, and one such result.
func binaryMethod(a, b reflect.Type, name string, result reflect.Kind) func(x, y reflect.Value) reflect.Value {
	method, ok := reflect.PointerTo(a).MethodByName(name)
	if !ok || method.Type.NumIn() != 2 || method.Type.NumOut() != 1 || method.Type.Out(0).Kind() != result {
		return nil
	}
	argument := partOf(b, method.Type.In(1))
	if argument == nil {
		return nil
	}
	return func(x, y reflect.Value) reflect.Value {
		return method.Func.Call([]reflect.Value{own.Addressable(x).Addr(), argument(y)})[0]
	}
}

// partOf returns the way from a t to a wanted: itself, its address, the type that it is defined as, or an embedded field.
func partOf(t, wanted reflect.Type) func(reflect.Value) reflect.Value {
	switch {
	case t == wanted || t.Kind() == reflect.Struct && t.ConvertibleTo(wanted):
		return func(v reflect.Value) reflect.Value { return v.Convert(wanted) }
	case reflect.PointerTo(t) == wanted:
		return func(v reflect.Value) reflect.Value { return own.Addressable(v).Addr() }
	case t.Kind() != reflect.Struct:
		return nil
	}
	for f := range t.Fields() {
		if !f.Anonymous || !f.IsExported() {
			continue
		}
		if rest := partOf(f.Type, wanted); rest != nil {
			return func(v reflect.Value) reflect.Value { return rest(v.FieldByIndex(f.Index)) }
		}
	}
	return nil
}
