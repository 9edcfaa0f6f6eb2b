package client

import (
	"errors"
	"fmt"
	"reflect"
)

// Fill sets each func field of the struct that funcs points to, so that it calls a method of the named service.
// Embedded structs are filled too. Fill sends nothing, and is all or nothing: its error lists every mistake.
//
// A func takes a context.Context, then the method's arguments, then optionally ...CallOption. It returns error,
// (T, error) with T as for [Call], or for a stream iter.Seq2[E, error], as [Stream] does. These tags steer it:
//
//	params:"a,b"         names the arguments; one struct may have no name, and its fields are then parameters
//	name:"Order"         the method's public name, if not the field's; "-" leaves the field alone
//	verb:"GET"           the HTTP method, if not POST
//	route:"GET /a/{id}"  one of the method's routes, in place of its usual URL; arguments fill the placeholders
//	retry:"readonly"     as the option [ReadOnly]; "idempotent" is as [Idempotent]
func (c *Client) Fill(service string, funcs any) error {
	target := reflect.ValueOf(funcs)
	if target.Kind() != reflect.Pointer || target.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("client.Fill(%q): got a %T: pass the address of a struct of funcs", service, funcs)
	}
	f := filler{client: c, service: service, mistakes: []error{checkName("service", service)}}
	f.visit(target.Elem())
	if err := errors.Join(f.mistakes...); err != nil {
		return err
	}
	if len(f.stubs) == 0 {
		return fmt.Errorf("client.Fill(%q): %s has no func fields: declare one for each method", service, target.Elem().Type())
	}
	for _, s := range f.stubs {
		s.field.Set(reflect.MakeFunc(s.field.Type(), s.invoke))
	}
	return nil
}

// filler makes a stub for each func field, and collects the mistakes. It sets no field, so that Fill can be all or nothing.
type filler struct {
	client   *Client
	service  string
	stubs    []*stub
	mistakes []error
}

func (f *filler) visit(funcs reflect.Value) {
	for field, value := range funcs.Fields() {
		isFunc := field.Type.Kind() == reflect.Func
		isPrivateData := !field.IsExported() && !isFunc && !field.Anonymous
		switch {
		case field.Tag.Get("name") == "-", isPrivateData:
			continue
		case field.Anonymous && field.Type.Kind() == reflect.Struct:
			f.visit(value)
		case !isFunc:
			f.report(field, errors.New(`it is not a func: make it one, embed a struct by value, or tag it name:"-"`))
		case !field.IsExported():
			f.report(field, errors.New(`it is not exported: export it, or tag it name:"-"`))
		default:
			s := f.client.newStub(f.service, field, value)
			f.stubs = append(f.stubs, s)
			f.report(field, s.mistakes...)
		}
	}
}

// report adds the mistakes that are not nil, each under the field's name.
func (f *filler) report(field reflect.StructField, mistakes ...error) {
	for _, mistake := range mistakes {
		if mistake != nil {
			f.mistakes = append(f.mistakes, fmt.Errorf("%s.%s: %w", f.service, field.Name, mistake))
		}
	}
}
