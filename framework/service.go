package framework

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/handler"
)

// Service describes a registered service. It never changes, and every slice that it returns is a copy.
type Service struct {
	naming
	goType    reflect.Type
	doc       string
	endpoints []*endpoint
	errorBody *handler.ErrorBody
}

// Name returns the public name.
func (s *Service) Name() string { return s.name }

// Aliases returns the service's former names.
func (s *Service) Aliases() []string { return slices.Clone(s.aliases) }

// Type returns the Go type that was registered.
func (s *Service) Type() reflect.Type { return s.goType }

// Doc returns the service's documentation, if a source for it was given.
func (s *Service) Doc() string { return s.doc }

// Methods returns the served methods, sorted by Go name.
func (s *Service) Methods() []*handler.Method {
	methods := make([]*handler.Method, len(s.endpoints))
	for i, e := range s.endpoints {
		methods[i] = e.method
	}
	return methods
}

// Factory stands in for a service. See [PerCall] and [Interface].
type Factory struct {
	goType reflect.Type
	// build is set by PerCall, and value by Interface.
	build func(context.Context) (reflect.Value, error)
	value reflect.Value
}

// Interface stands in for a service in [Server.Register], and serves exactly I's methods, under I's name, whatever impl
// embeds or adds. So a service may be decorated or mocked.
func Interface[I any](impl I) Factory {
	return Factory{goType: reflect.TypeFor[I](), value: reflect.ValueOf(impl)}
}

// PerCall stands in for a service in [Server.Register], and gives each call an instance of its own. The instance is
// made after binding, within any transaction, and is closed afterwards if it is an io.Closer.
func PerCall[T any](build func(context.Context) (*T, error)) Factory {
	if build == nil {
		return Factory{}
	}
	return Factory{goType: reflect.TypeFor[*T](), build: func(ctx context.Context) (reflect.Value, error) {
		instance, err := build(ctx)
		return reflect.ValueOf(instance), err
	}}
}

// factoryOf takes what was given to Register. An ordinary service becomes a Factory that holds its value.
func factoryOf(service any) (Factory, error) {
	if factory, ok := service.(Factory); ok {
		return factory, factory.check()
	}
	v := reflect.ValueOf(service)
	switch {
	case !v.IsValid(), v.Kind() == reflect.Pointer && v.IsNil():
		return Factory{}, fmt.Errorf("the service (%T) is nil: pass a struct, or a pointer to one", service)
	case v.Kind() == reflect.Func && v.NumMethod() == 0:
		return Factory{}, errors.New("the service is a function: pass a struct, or wrap a constructor in PerCall")
	}
	return Factory{goType: v.Type(), value: v}, nil
}

// check reports a mistake in the call of PerCall or Interface that made f.
func (f Factory) check() error {
	canBeNil := f.value.Kind() == reflect.Pointer || f.value.Kind() == reflect.Func
	switch {
	case f.goType == nil:
		return errors.New("PerCall has no function: give it one")
	case f.build != nil:
		return nil
	case f.goType.Kind() != reflect.Interface:
		return fmt.Errorf("framework.Interface[%s] names no interface: write framework.Interface[YourInterface](impl)", f.goType)
	case !f.value.IsValid(), canBeNil && f.value.IsNil():
		return fmt.Errorf("framework.Interface[%s] was given nil: pass a value that implements it", f.goType)
	}
	return nil
}
