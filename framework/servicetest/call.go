package servicetest

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
)

// call is a method with arguments that fit it.
type call struct {
	target
	srv *framework.Server
	ctx context.Context //nolint:containedctx // it is an argument of the call
	// values are the arguments, converted to the parameters' types.
	values []reflect.Value
	opts   []client.CallOption
}

// newCall finds the method, and sorts what the test has given into the context, the arguments and the options.
func newCall(tb testing.TB, srv *framework.Server, name string, given []any) *call {
	tb.Helper()
	found, err := find(srv, name)
	must(tb, err)
	// The default is not tb.Context, which has ended by the time the test's cleanups run.
	c := &call{target: found, srv: srv, ctx: context.Background()}
	var args []any
	for _, arg := range given {
		switch arg := arg.(type) {
		case context.Context:
			c.ctx = arg
		case client.CallOption:
			c.opts = append(c.opts, arg)
		default:
			args = append(args, arg)
		}
	}
	must(tb, found.checkCount(len(args)))
	var mistakes []error
	for i, param := range found.args()[:len(args)] {
		value, ok := convert(args[i], param.Type)
		if !ok {
			mistakes = append(mistakes, fmt.Errorf("argument %d of %s must be of type %s, not %T (%.64v)",
				i+1, found.signature(), param.Type, args[i], fmt.Sprint(args[i])))
		}
		c.values = append(c.values, value)
	}
	must(tb, errors.Join(mistakes...))
	return c
}

// convert accepts what the compiler would accept for a parameter of type t: an assignable value, nil, or an untyped
// constant that fits. In an any, a constant has its default type, so any string, bool, int, rune or float64 counts as one.
func convert(arg any, t reflect.Type) (reflect.Value, bool) {
	slot := reflect.New(t).Elem()
	if arg == nil {
		nilable := []reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface}
		return slot, slices.Contains(nilable, t.Kind())
	}
	v := reflect.ValueOf(arg)
	if v.Type().AssignableTo(t) {
		slot.Set(v)
		return slot, true
	}
	switch arg.(type) {
	case string, bool:
		if v.Kind() == t.Kind() {
			return v.Convert(t), true
		}
	case int, rune, float64:
		return convertNumber(v, slot)
	}
	return slot, false
}

// convertNumber converts v to the type of slot. A float may be rounded, but an integer must be exact.
func convertNumber(v, slot reflect.Value) (reflect.Value, bool) {
	if !slot.CanInt() && !slot.CanUint() && !slot.CanFloat() {
		return slot, false
	}
	converted := v.Convert(slot.Type())
	asFloat := v.Convert(reflect.TypeFor[float64]()).Float()
	if slot.CanFloat() {
		return converted, !slot.OverflowFloat(asFloat)
	}
	isExact := converted.Convert(v.Type()).Equal(v)
	losesSign := asFloat < 0 && slot.CanUint() // -1 would survive the way to uint64 and back
	return converted, isExact && !losesSign
}

// run makes the call, through a func that takes its arguments and has the given results.
func (c *call) run(tb testing.TB, results ...reflect.Type) []reflect.Value {
	tb.Helper()
	in := []reflect.Value{reflect.ValueOf(&c.ctx).Elem()} // of the interface's type, not that of the context within
	in = append(in, c.values...)
	in = append(in, reflect.ValueOf(c.opts))
	types := make([]reflect.Type, len(in))
	for i, value := range in {
		types[i] = value.Type()
	}
	field := reflect.StructField{
		Name: c.method.GoName(),
		Type: reflect.FuncOf(types, results, true),
		Tag:  c.tag(namesOf(c.args()[:len(c.values)])),
	}
	fn, err := makeFunc(newClient(tb, c.srv, c.handler(c.srv)), c.service, field)
	must(tb, err)
	return fn.CallSlice(in)
}

// makeFunc returns the func that the client makes for a field, by having it fill a struct with only that field.
func makeFunc(c *client.Client, service string, field reflect.StructField) (reflect.Value, error) {
	only := reflect.StructField{Name: field.Name, Type: field.Type, Tag: field.Tag}
	funcs := reflect.New(reflect.StructOf([]reflect.StructField{only}))
	return funcs.Elem().Field(0), c.Fill(service, funcs.Interface())
}
