package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/client/internal/wire"
	"github.com/structrpc/structrpc/handler"
)

// Fill sets each func field of the struct that funcs points to, so that it calls a method of the named service.
// Embedded structs are filled too. Fill sends nothing, and is all or nothing: its error lists every mistake.
//
// A func takes a context.Context, then the method's arguments, then optionally ...CallOption. It returns error,
// (T, error) with T as for [Call], or for a stream iter.Seq2[E, error], as [Stream] does. These tags steer it:
//
//	params:"a,b"       names the arguments; one struct may go without, and its fields are then parameters
//	name:"Order"       the method's public name, if not the field's; "-" leaves the field alone
//	verb:"GET"         the HTTP method, if not POST
//	route:"GET /a/{id}" one of the method's routes, in place of its usual URL; arguments fill the placeholders
//	retry:"readonly"   as the option [ReadOnly]; "idempotent" is as [Idempotent]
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
	if len(f.fields) == 0 {
		return fmt.Errorf("client.Fill(%q): %s has no func fields: declare one for each method", service, target.Elem().Type())
	}
	for i, field := range f.fields {
		field.Set(reflect.MakeFunc(field.Type(), f.stubs[i].invoke))
	}
	return nil
}

type filler struct {
	client   *Client
	service  string
	fields   []reflect.Value
	stubs    []*stub
	mistakes []error
}

func (f *filler) visit(funcs reflect.Value) {
	for field, value := range funcs.Fields() {
		var mistakes []error
		switch kind := field.Type.Kind(); {
		case field.Tag.Get("name") == "-", !field.IsExported() && kind != reflect.Func && !field.Anonymous:
		case field.Anonymous && kind == reflect.Struct:
			f.visit(value)
		case kind != reflect.Func:
			mistakes = []error{errors.New(`it is not a func: make it one, embed a struct by value, or tag it name:"-"`)}
		case !field.IsExported():
			mistakes = []error{errors.New(`it is not exported: export it, or tag it name:"-"`)}
		default:
			s := f.client.newStub(f.service, field)
			f.fields, f.stubs, mistakes = append(f.fields, value), append(f.stubs, s), s.mistakes
		}
		for _, mistake := range mistakes {
			if mistake != nil {
				f.mistakes = append(f.mistakes, fmt.Errorf("%s.%s: %w", f.service, field.Name, mistake))
			}
		}
	}
}

// stub is what stands behind a func field.
type stub struct {
	endpoint
	fn           reflect.Type
	params       []wire.Param
	takesOptions bool
	mistakes     []error
}

func (c *Client) newStub(service string, field reflect.StructField) *stub {
	s := &stub{endpoint: endpoint{client: c, service: service, method: cmp.Or(field.Tag.Get("name"), field.Name)}, fn: field.Type}
	var badVerb, badPromise error
	badRoute := s.readRoute(field.Tag)
	s.verb, badVerb = normalVerb(cmp.Or(s.route.Verb, field.Tag.Get("verb"), http.MethodPost))
	s.promise, badPromise = promiseIn(field.Tag.Get("retry"))
	s.mistakes = []error{checkName("method", s.method), badRoute, badVerb, badPromise}
	s.readParams()
	s.nameParams(field.Tag.Get("params"))
	s.mistakes = append(s.mistakes, c.settings.codec.Check(s.params, usesQuery(s.verb))...)
	s.checkPlaceholders()
	s.readResults()
	return s
}

func (s *stub) refuse(format string, args ...any) {
	s.mistakes = append(s.mistakes, fmt.Errorf(format, args...))
}

func (s *stub) readParams() {
	ins := slices.Collect(s.fn.Ins())
	if len(ins) == 0 || ins[0] != reflect.TypeFor[context.Context]() {
		s.refuse("it takes no context first: begin with ctx context.Context")
	} else {
		ins = ins[1:]
	}
	if s.takesOptions = s.fn.IsVariadic() && ins[len(ins)-1].Elem() == reflect.TypeFor[CallOption](); s.takesOptions {
		ins = ins[:len(ins)-1]
	}
	isOption := func(t reflect.Type) bool { return t.Implements(reflect.TypeFor[CallOption]()) }
	for _, t := range ins {
		switch {
		case handler.IsSupplied(t):
			s.refuse("the server supplies its own %s: remove the parameter", t)
		case isOption(t), t.Kind() == reflect.Slice && isOption(t.Elem()):
			s.refuse("it takes a %s: end the parameters with opts ...client.CallOption", t)
		default:
			s.params = append(s.params, wire.Param{Type: t})
		}
	}
}

// nameParams follows the server's rule: the tag lists all parameters, or all but a sole struct.
func (s *stub) nameParams(tag string) {
	var names []string
	if tag != "" {
		names = strings.Split(tag, ",")
	}
	var all, plain []*wire.Param
	for i := range s.params {
		if all = append(all, &s.params[i]); !binder.CanSpread(s.params[i].Type) {
			plain = append(plain, &s.params[i])
		}
	}
	named := all
	if len(names) != len(all) && len(plain) == len(all)-1 {
		named = plain
	}
	if len(names) != len(named) {
		count := len(names)
		names = nil
		for i, p := range named { // stand-ins let the other checks go on
			names = append(names, fmt.Sprintf("<%s #%d>", p.Type, i+1))
		}
		s.refuse("the params tag lists %d names where %d are needed (one struct may go without): write params:%q",
			count, len(named), strings.Join(names, ","))
	}
	for i, p := range named {
		if p.Name = strings.TrimSpace(names[i]); p.Name == "" {
			p.Name = fmt.Sprintf("#%d", i+1)
			s.refuse("the params tag has an empty name: name each parameter that it lists")
		}
	}
}

func (s *stub) readResults() {
	outs := slices.Collect(s.fn.Outs())
	endsInError := len(outs) > 0 && outs[len(outs)-1] == reflect.TypeFor[error]()
	var mistakes []error
	switch {
	case len(outs) > 0 && itemOf(outs[0]) != nil:
		if s.result, mistakes = s.client.settings.resultOf(outs[0]); len(outs) > 1 || outs[0].CanSeq() {
			s.refuse("a stream carries its own errors: return iter.Seq2[%s, error] alone", itemOf(outs[0]))
		}
	case len(outs) == 1 && endsInError:
		s.result, _ = s.client.settings.resultOf(reflect.TypeFor[struct{}]())
	case len(outs) == 2 && endsInError:
		s.result, mistakes = s.client.settings.resultOf(outs[0])
	default:
		s.refuse("any call can fail: return error, (T, error) or iter.Seq2[E, error]")
	}
	if s.mistakes = append(s.mistakes, mistakes...); s.verb == http.MethodHead && s.kind != handler.NoReply {
		s.mistakes = append(s.mistakes, errHeadHasNoResult)
	}
}

func (s *stub) invoke(in []reflect.Value) []reflect.Value {
	ctx, _ := reflect.TypeAssert[context.Context](in[0])
	args := make([]wire.Arg, len(s.params))
	for i, p := range s.params {
		args[i] = wire.Arg{Name: p.Name, Value: in[i+1]}
	}
	var opts []CallOption
	if s.takesOptions {
		opts, _ = reflect.TypeAssert[[]CallOption](in[len(in)-1])
	}
	x, err := s.prepare(args, opts)
	if s.kind == handler.StreamReply {
		return []reflect.Value{s.sequence(ctx, x, err)}
	}
	var value reflect.Value
	if err == nil {
		value, err = x.call(ctx)
	}
	if err != nil {
		value = reflect.Zero(s.typ)
	}
	return []reflect.Value{value, errorValue(err)}[2-s.fn.NumOut():]
}

// sequence is [Stream] for an item type that only reflection knows.
func (s *stub) sequence(ctx context.Context, x *exchange, unprepared error) reflect.Value {
	return reflect.MakeFunc(s.typ, func(in []reflect.Value) []reflect.Value {
		yield := func(item reflect.Value, err error) bool {
			return in[0].Call([]reflect.Value{item, errorValue(err)})[0].Bool()
		}
		err := unprepared
		if err == nil {
			err = x.stream(ctx, func(item reflect.Value) bool { return yield(item, nil) })
		}
		if err != nil {
			yield(reflect.Zero(itemOf(s.typ)), err)
		}
		return nil
	})
}

func errorValue(err error) reflect.Value { return reflect.ValueOf(&err).Elem() }
