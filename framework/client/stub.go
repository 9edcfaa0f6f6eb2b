package client

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/client/internal/wire"
	"github.com/structrpc/structrpc/handler"
)

// stub implements one func field.
type stub struct {
	endpoint
	// field is where Fill puts the func, and fn is its type.
	field reflect.Value
	fn    reflect.Type
	// params are the func's parameters between the context and the options.
	params       []wire.Param
	takesOptions bool
	// mistakes are those in the field's type and tags. Some may be nil.
	mistakes []error
}

// newStub reads a func field's type and tags. It goes on after a mistake, so that Fill can report them all.
func (c *Client) newStub(service string, field reflect.StructField, value reflect.Value) *stub {
	method := cmp.Or(field.Tag.Get("name"), field.Name)
	s := &stub{endpoint: endpoint{client: c, service: service, method: method}, field: value, fn: field.Type}

	var routeErr, verbErr, retryErr error
	s.route, routeErr = parseRouteTag(field.Tag)
	s.verb, verbErr = parseVerb(cmp.Or(s.route.Verb, field.Tag.Get("verb"), http.MethodPost))
	s.retryMode, retryErr = parseRetryTag(field.Tag.Get("retry"))
	s.mistakes = []error{checkName("method", method), routeErr, verbErr, retryErr}

	s.readParams()
	s.nameParams(field.Tag.Get("params"))
	s.mistakes = append(s.mistakes, c.settings.codec.Check(s.params, usesQuery(s.verb))...)
	s.checkPlaceholders()
	s.readResults()
	return s
}

func (s *stub) addMistake(format string, args ...any) {
	s.mistakes = append(s.mistakes, fmt.Errorf(format, args...))
}

func (s *stub) readParams() {
	ins := slices.Collect(s.fn.Ins())
	if len(ins) == 0 || ins[0] != reflect.TypeFor[context.Context]() {
		s.addMistake("it takes no context first: begin with ctx context.Context")
	} else {
		ins = ins[1:]
	}
	s.takesOptions = s.fn.IsVariadic() && ins[len(ins)-1].Elem() == reflect.TypeFor[CallOption]()
	if s.takesOptions {
		ins = ins[:len(ins)-1]
	}
	isOption := func(t reflect.Type) bool { return t.Implements(reflect.TypeFor[CallOption]()) }
	for _, t := range ins {
		switch {
		case handler.IsSupplied(t):
			s.addMistake("the server supplies its own %s: remove the parameter", t)
		case isOption(t), t.Kind() == reflect.Slice && isOption(t.Elem()):
			s.addMistake("it takes a %s: end the parameters with opts ...client.CallOption", t)
		default:
			s.params = append(s.params, wire.Param{Type: t})
		}
	}
}

// nameParams gives the parameters the names in the params tag.
func (s *stub) nameParams(tag string) {
	var names []string
	if tag != "" {
		names = strings.Split(tag, ",")
	}
	named := s.paramsToName(len(names))
	if len(names) != len(named) {
		var standIns []string // with these the other checks can go on
		for i, p := range named {
			standIns = append(standIns, fmt.Sprintf("<%s #%d>", p.Type, i+1))
		}
		s.addMistake("the params tag lists %d names where %d are needed (one struct may go without): write params:%q",
			len(names), len(named), strings.Join(standIns, ","))
		names = standIns
	}
	for i, p := range named {
		p.Name = strings.TrimSpace(names[i])
		if p.Name == "" {
			p.Name = fmt.Sprintf("#%d", i+1)
			s.addMistake("the params tag has an empty name: name each parameter that it lists")
		}
	}
}

// paramsToName returns the parameters that a tag with numNames names refers to. The rule is the server's: the tag names
// all parameters, or, if exactly one is a struct, all but that one.
func (s *stub) paramsToName(numNames int) []*wire.Param {
	var all, plain []*wire.Param
	for i := range s.params {
		p := &s.params[i]
		all = append(all, p)
		if !binder.CanSpread(p.Type) {
			plain = append(plain, p)
		}
	}
	hasOneStruct := len(plain) == len(all)-1
	if hasOneStruct && numNames != len(all) {
		return plain
	}
	return all
}

func (s *stub) readResults() {
	outs := slices.Collect(s.fn.Outs())
	endsInError := len(outs) > 0 && outs[len(outs)-1] == reflect.TypeFor[error]()
	switch {
	case len(outs) > 0 && itemOf(outs[0]) != nil:
		if len(outs) > 1 || outs[0].CanSeq() {
			s.addMistake("a stream carries its own errors: return iter.Seq2[%s, error] alone", itemOf(outs[0]))
		}
		s.setResult(outs[0])
	case len(outs) == 1 && endsInError:
		s.setResult(reflect.TypeFor[struct{}]())
	case len(outs) == 2 && endsInError:
		s.setResult(outs[0])
	default:
		s.addMistake("any call can fail: return error, (T, error) or iter.Seq2[E, error]")
	}
	if s.verb == http.MethodHead && s.kind != handler.NoReply {
		s.mistakes = append(s.mistakes, errHeadHasNoResult)
	}
}

func (s *stub) setResult(t reflect.Type) {
	res, mistakes := newResult(s.client.settings.codec, t)
	s.result = res
	s.mistakes = append(s.mistakes, mistakes...)
}

// invoke is the body of the func, for reflect.MakeFunc.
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
	if s.fn.NumOut() == 1 {
		return []reflect.Value{errorValue(err)}
	}
	if err != nil {
		value = reflect.Zero(s.typ)
	}
	return []reflect.Value{value, errorValue(err)}
}

// sequence is [Stream] for an item type that only reflection knows.
func (s *stub) sequence(ctx context.Context, x *preparedCall, prepareErr error) reflect.Value {
	return reflect.MakeFunc(s.typ, func(in []reflect.Value) []reflect.Value {
		yield := func(item reflect.Value, err error) bool {
			return in[0].Call([]reflect.Value{item, errorValue(err)})[0].Bool()
		}
		err := prepareErr
		if err == nil {
			err = x.stream(ctx, func(item reflect.Value) bool { return yield(item, nil) })
		}
		if err != nil {
			yield(reflect.Zero(itemOf(s.typ)), err)
		}
		return nil
	})
}

// errorValue returns a value of the type error, even for nil, of which reflect.ValueOf would make an invalid one.
func errorValue(err error) reflect.Value { return reflect.ValueOf(&err).Elem() }
