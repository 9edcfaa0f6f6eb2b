package client

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"
	"strconv"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/client/internal/wire"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// Args gives arguments by their public names.
type Args map[string]any

// Call calls the method with the given name, such as "Calc.Add", and returns its result. Write "Calc/v2.Add" if the
// method's own name has a dot.
//
// args is an [Args], a struct whose fields are the parameters, a pointer to one, or nil. T is the result's type,
// struct{} to ignore any result, or [handler.File] for a download. A download's Content is an [io.ReadCloser]:
// close it, read it to its end, or end ctx.
func Call[T any](ctx context.Context, c *Client, name string, args any, opts ...CallOption) (T, error) {
	var zero T
	res, resultErr := c.resultFor(reflect.TypeFor[T](), opts)
	if res.kind == handler.StreamReply {
		resultErr = errors.New("Call cannot return a stream: use client.Stream")
	}
	x, err := c.prepareByName(name, res, resultErr, args, opts)
	if err != nil {
		return zero, err
	}
	value, err := x.call(ctx)
	if err != nil {
		return zero, err
	}
	typed, _ := reflect.TypeAssert[T](value) // it fails only for a nil interface
	return typed, nil
}

// Stream calls a method that streams items of type E. name and args are as for [Call].
//
// The request is sent when the sequence is ranged over, and again for each range; the loop's end closes it. A failure
// of any kind, before or between items, is the last pair.
func Stream[E any](ctx context.Context, c *Client, name string, args any, opts ...CallOption) iter.Seq2[E, error] {
	res, resultErr := c.resultFor(reflect.TypeFor[iter.Seq2[E, error]](), opts)
	x, prepareErr := c.prepareByName(name, res, resultErr, args, opts)
	return func(yield func(E, error) bool) {
		err := prepareErr
		if err == nil {
			err = x.stream(ctx, func(item reflect.Value) bool {
				typed, _ := reflect.TypeAssert[E](item)
				return yield(typed, nil)
			})
		}
		if err != nil {
			var zero E
			yield(zero, err)
		}
	}
}

// resultFor describes the result type t. It needs the call's options, since [Types] may be among them.
func (c *Client) resultFor(t reflect.Type, opts []CallOption) (result, error) {
	s, _ := applyOptions(c.settings, opts) // endpoint.prepare reports their mistakes
	res, mistakes := newResult(s.codec, t)
	return res, errors.Join(mistakes...)
}

// prepareByName prepares a call that has no func field. It reports resultErr together with any mistakes in name and args.
func (c *Client) prepareByName(name string, res result, resultErr error, args any, opts []CallOption) (*preparedCall, error) {
	service, method, ok := publicname.Split(name)
	if !ok {
		return nil, &failure{strconv.Quote(name), handler.Internal, errors.New(`name a service and a method, as in "Calc.Add"`)}
	}
	e := &endpoint{client: c, service: service, method: method, result: res}
	list, argsErr := argList(args)
	err := errors.Join(checkName("service", service), checkName("method", method), resultErr, argsErr)
	if err != nil {
		return nil, &failure{e.String(), handler.Internal, err}
	}
	return e.prepare(list, opts)
}

// argList converts the args of [Call]. It sorts a map by name, so that equal arguments make equal requests.
func argList(args any) ([]wire.Arg, error) {
	switch args := args.(type) {
	case nil:
		return nil, nil
	case Args:
		return argList(map[string]any(args))
	case map[string]any:
		var list []wire.Arg
		for _, name := range slices.Sorted(maps.Keys(args)) {
			if name == "" {
				return nil, errors.New("an argument has an empty name: name it")
			}
			if args[name] != nil {
				list = append(list, wire.Arg{Name: name, Value: reflect.ValueOf(args[name]), IsDynamic: true})
			}
		}
		return list, nil
	case CallOption:
		return nil, errors.New("an option stands in place of the arguments: put nil before it")
	}
	if !binder.CanSpread(reflect.TypeOf(args)) {
		return nil, fmt.Errorf(`the arguments are a %T, which has no names: write client.Args{"name": value}, or a struct`, args)
	}
	return []wire.Arg{{Value: reflect.ValueOf(args)}}, nil
}
