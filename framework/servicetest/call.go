package servicetest

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
)

// call is a method with arguments that fit it.
type call struct {
	target
	srv *framework.Server
	// in is the context, the arguments and the options, as a filled func takes them.
	in []reflect.Value
}

func plan(tb testing.TB, srv *framework.Server, name string, given []any) *call {
	tb.Helper()
	found, err := find(srv, name)
	check(tb, err)
	ctx := context.Background() // the test's own has ended by the time its cleanups run
	var args []any
	var opts []client.CallOption
	for _, arg := range given {
		switch arg := arg.(type) {
		case context.Context:
			ctx = arg
		case client.CallOption:
			opts = append(opts, arg)
		default:
			args = append(args, arg)
		}
	}
	check(tb, found.checkCount(len(args)))
	in := []reflect.Value{reflect.ValueOf(&ctx).Elem()}
	var mistakes []error
	for i, param := range found.args()[:len(args)] {
		value, ok := convert(args[i], param.Type)
		if in = append(in, value); !ok {
			mistakes = append(mistakes, fmt.Errorf("argument %d of %s must be of type %s, not %T (%.64v)",
				i+1, found.signature(), param.Type, args[i], fmt.Sprint(args[i])))
		}
	}
	check(tb, errors.Join(mistakes...))
	return &call{target: found, srv: srv, in: append(in, reflect.ValueOf(opts))}
}

// convert takes what the compiler would: a value that is assignable, nil, or what an untyped constant has become.
func convert(arg any, t reflect.Type) (reflect.Value, bool) {
	slot, v := reflect.New(t).Elem(), reflect.ValueOf(arg)
	switch kind := t.Kind(); {
	case arg == nil:
		return slot, kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map || kind == reflect.Interface
	case v.Type().AssignableTo(t):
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

func convertNumber(v, slot reflect.Value) (reflect.Value, bool) {
	if !slot.CanInt() && !slot.CanUint() && !slot.CanFloat() {
		return slot, false
	}
	converted, approximate := v.Convert(slot.Type()), v.Convert(reflect.TypeFor[float64]()).Float()
	if slot.CanFloat() {
		return converted, !slot.OverflowFloat(approximate)
	}
	return converted, converted.Convert(v.Type()).Equal(v) && (approximate >= 0 || slot.CanInt())
}

// run makes the call through a func that has the given results.
func (c *call) run(tb testing.TB, results ...reflect.Type) []reflect.Value {
	tb.Helper()
	types := make([]reflect.Type, len(c.in))
	for i, value := range c.in {
		types[i] = value.Type()
	}
	tag := c.tag(namesOf(c.args()[:len(c.in)-2]))
	field := reflect.StructField{Name: c.method.GoName(), Type: reflect.FuncOf(types, results, true), Tag: tag}
	fn, err := makeFunc(clientOf(tb, c.srv, c.handler(c.srv)), c.service, field)
	check(tb, err)
	return fn.CallSlice(c.in)
}

// makeFunc returns what the client would fill the field with.
func makeFunc(c *client.Client, service string, field reflect.StructField) (reflect.Value, error) {
	funcs := reflect.New(reflect.StructOf([]reflect.StructField{{Name: field.Name, Type: field.Type, Tag: field.Tag}}))
	return funcs.Elem().Field(0), c.Fill(service, funcs.Interface())
}
