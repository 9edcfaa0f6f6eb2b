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

// For a rule such as gtfield, the validator can order numbers and times. Of other structs it compares the length of their
// types' names. The test in this file compares two fields by their type's own Compare, Cmp or Before method, or else by the
// values that they stand for.

// isOrderRule reports whether the rule compares two fields, as eqfield and ltecsfield do.
func isOrderRule(rule shape.Rule) bool {
	return strings.HasSuffix(rule.Name, "field") && slices.Contains([]string{"eq", "ne", "gt", "gte", "lt", "lte"}, relationOf(rule))
}

// relationOf returns "gt" for gtfield and for gtcsfield.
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
	// Node is the type that is compared.
	*shape.Node
	// layers are the pointers, Optionals and wrappers round it, the outermost first.
	layers []*shape.Node
}

// operandOf unwraps n as far as it can. It stops at a wrapper that has an order of its own and cannot be null.
func operandOf(n *shape.Node) operand {
	var layers []*shape.Node
	for {
		inner := heldBy(n)
		if n.Kind == shape.Pointer {
			inner = n.Elem
		}
		ordersItself := n.IsOpaque() && !n.Look().HasNull && hasOwnOrder(n.Type)
		if inner == nil || ordersItself || slices.Contains(layers, n) {
			return operand{n, layers}
		}
		layers = append(layers, n)
		n = inner
	}
}

func hasOwnOrder(t reflect.Type) bool { return orderBy(t, t) != nil }

// isPlain reports whether the validator compares the operand rightly.
func (o operand) isPlain() bool {
	switch {
	case len(o.layers) == 0 && !isSeenAsItIs(o.Type): // the type tells the validator its value
		return true
	case slices.ContainsFunc(o.layers, isWrapped):
		return false
	case (o.IsOpaque() || o.Kind == shape.Struct) && hasOwnOrder(o.Type):
		return false
	}
	return !hidesValue(o.Node) || o.Type.ConvertibleTo(reflect.TypeFor[time.Time]())
}

// valueIn returns the value to compare within v. An absent or null one is zero. If an Optional is among the layers, there
// is then nothing to compare, and valueIn reports false.
func (o operand) valueIn(v reflect.Value) (reflect.Value, bool) {
	isThere := v.IsValid()
	for _, layer := range o.layers {
		switch {
		case !isThere:
		case layer.Kind == shape.Pointer:
			isThere = !v.IsNil()
			v = v.Elem()
		default:
			v, isThere = layer.Value(v)
		}
	}
	if isThere {
		return v, true
	}
	isOptional := slices.ContainsFunc(o.layers, func(n *shape.Node) bool { return n.Kind == shape.Optional })
	return reflect.Zero(o.Type), !isOptional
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
	holds := c.orderFunc(subject.Node, other.Node, rule, at)
	kind := reflect.Int // which makes the message say "more than", and a struct "after"
	if isTime(subject.Node) {
		kind = reflect.Struct
	}
	message := messages{siblings: at.public.Fields}.one(rule, kind)
	return func(v, parent reflect.Value) (outcome, string) {
		a, hasOwn := subject.valueIn(v)
		b, hasOther := other.valueIn(fieldByPath(parent, rule.Param))
		if hasOwn && hasOther && !holds(a, b) {
			return failed, message
		}
		return passed, ""
	}
}

// fieldByPath returns the field at a path of Go names, such as Address.City. Behind a nil pointer the result is not valid.
func fieldByPath(v reflect.Value, path string) reflect.Value {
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

// orderFunc returns a function that reports whether a value of a and one of b satisfy the rule.
func (c *compiler) orderFunc(a, b *shape.Node, rule shape.Rule, at site) func(x, y reflect.Value) bool {
	relation := relationOf(rule)
	if order := orderOf(a, b); order != nil {
		return func(x, y reflect.Value) (holds bool) {
			defer func() { _ = recover() }() // a zero value may have no place in its type's order
			return isInOrder(relation, order(x, y))
		}
	}
	needsOrder := relation != "eq" && relation != "ne"
	isUnordered := func(n *shape.Node) bool { return n.IsOpaque() && !isBasic(n.Type) }
	switch {
	case needsOrder && (isUnordered(a) || isUnordered(b)):
		c.reportBadRule(at, rule.Text, fmt.Sprintf("%s has no Compare, Cmp or Before method that takes %s", a.Type, b.Type))
	case a.Type == b.Type && a.IsOpaque() && !canShowValue(a): // such as a password and its confirmation
		return func(x, y reflect.Value) bool {
			return reflect.DeepEqual(x.Interface(), y.Interface()) == (relation == "eq")
		}
	}
	validate := c.validator()
	return func(x, y reflect.Value) bool {
		return validate.VarWithValue(plainValue(a, x).Interface(), plainValue(b, y).Interface(), relation+"field") == nil
	}
}

// orderOf returns a function like cmp.Compare for a value of a and one of b: by a's own method, else as numbers, else as
// times. It is nil if none of those applies.
func orderOf(a, b *shape.Node) func(x, y reflect.Value) int {
	switch byMethod := orderBy(a.Type, b.Type); {
	case byMethod != nil:
		return byMethod
	case isNumber(a) && isNumber(b):
		return func(x, y reflect.Value) int { return numberIn(plainValue(a, x)).Cmp(numberIn(plainValue(b, y))) }
	case isTime(a) && isTime(b):
		return func(x, y reflect.Value) int { return timeIn(a, x).Compare(timeIn(b, y)) }
	}
	return nil
}

// plainValue returns the value that v stands for, which may be v itself.
func plainValue(n *shape.Node, v reflect.Value) reflect.Value {
	if hidesValue(n) {
		v, _ = valueOf(n, v)
	}
	return v
}

func isNumber(n *shape.Node) bool {
	return n.Look().IsNumber || slices.Contains([]shape.Kind{shape.Int, shape.Uint, shape.Float, shape.Number}, n.Kind)
}

// isTime reports whether n is a time.Time, holds one, or writes itself as a date or a date-time.
func isTime(n *shape.Node) bool {
	return n.Kind == shape.Time || strings.HasPrefix(n.Look().Format, "date") || accessor(n.Type, reflect.TypeFor[time.Time]()) != nil
}

func timeIn(n *shape.Node, v reflect.Value) time.Time {
	if part := accessor(n.Type, reflect.TypeFor[time.Time]()); part != nil {
		t, _ := reflect.TypeAssert[time.Time](part(v))
		return t
	}
	t, _ := text.Time(plainValue(n, v).String()) // an empty one is the zero time
	return t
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

// binaryMethod returns a function that calls x.name(y). It is nil unless a has such a method, whose one parameter a b can
// fill, and whose one result is of the given kind.
func binaryMethod(a, b reflect.Type, name string, result reflect.Kind) func(x, y reflect.Value) reflect.Value {
	method, ok := reflect.PointerTo(a).MethodByName(name)
	if !ok {
		return nil
	}
	signature := method.Type // its first parameter is the receiver
	if signature.NumIn() != 2 || signature.NumOut() != 1 || signature.Out(0).Kind() != result {
		return nil
	}
	argument := accessor(b, signature.In(1))
	if argument == nil {
		return nil
	}
	return func(x, y reflect.Value) reflect.Value {
		return method.Func.Call([]reflect.Value{own.Addressable(x).Addr(), argument(y)})[0]
	}
}

// accessor returns a function that gets a wanted out of a t: the value itself, its address, the struct that its type is
// defined as, or an embedded field. It is nil if there is no such way.
func accessor(t, wanted reflect.Type) func(reflect.Value) reflect.Value {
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
		if rest := accessor(f.Type, wanted); rest != nil {
			return func(v reflect.Value) reflect.Value { return rest(v.FieldByIndex(f.Index)) }
		}
	}
	return nil
}
