package client

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"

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
	res, mistakes := c.settingsWith(opts).resultOf(reflect.TypeFor[T]())
	if res.kind == handler.StreamReply {
		mistakes = []error{errors.New("Call cannot return a stream: use client.Stream")}
	}
	x, err := c.prepareNamed(name, res, mistakes, args, opts)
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
	res, mistakes := c.settingsWith(opts).resultOf(reflect.TypeFor[iter.Seq2[E, error]]())
	x, err := c.prepareNamed(name, res, mistakes, args, opts)
	return func(yield func(E, error) bool) {
		failure := err
		if failure == nil {
			failure = x.stream(ctx, func(item reflect.Value) bool {
				typed, _ := reflect.TypeAssert[E](item)
				return yield(typed, nil)
			})
		}
		if failure != nil {
			var zero E
			yield(zero, failure)
		}
	}
}

func (c *Client) settingsWith(opts []CallOption) *settings {
	s, _ := with(c.settings, opts) // preparing the call reports the mistakes
	return &s
}

func (c *Client) prepareNamed(name string, res result, mistakes []error, args any, opts []CallOption) (*exchange, error) {
	service, method, ok := publicname.Split(name)
	if !ok {
		return nil, fail(fmt.Sprintf("%q", name), handler.Internal, errors.New(`name a service and a method, as in "Calc.Add"`))
	}
	e := &endpoint{client: c, service: service, method: method, result: res}
	list, badArgs := listOf(args)
	err := errors.Join(checkName("service", e.service), checkName("method", e.method), errors.Join(mistakes...), badArgs)
	if err != nil {
		return nil, fail(e.String(), handler.Internal, err)
	}
	return e.prepare(list, opts)
}

func listOf(args any) ([]wire.Arg, error) {
	switch args := args.(type) {
	case nil:
		return nil, nil
	case Args:
		return listOf(map[string]any(args))
	case map[string]any:
		var list []wire.Arg
		for _, name := range slices.Sorted(maps.Keys(args)) {
			if name == "" {
				return nil, errors.New("an argument has an empty name: name it")
			} else if args[name] != nil {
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
