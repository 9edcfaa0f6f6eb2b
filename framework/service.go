package framework

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/framework/internal/pattern"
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

// endpoint is a method together with its middleware, and the URLs that lead to it.
type endpoint struct {
	naming
	service, goName string
	path            string
	verbs           []string
	routes          []pattern.Pattern
	routesOnly      bool
	errorBody       *handler.ErrorBody
	supplies        []handler.Supply

	// The rest is unset if the method has a mistake. It is then never served, but its URLs can still clash.
	method         *handler.Method
	handler        http.Handler
	pathValueNames []string
}

func (e *endpoint) String() string { return e.service + "." + e.name }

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
	build  func(context.Context) (reflect.Value, error)
	// value is what serves an interface, if there is no build.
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

// resolve returns how the service's methods get their receiver, and the service's type.
func (f Factory) resolve() (handler.Spec, reflect.Type, error) {
	switch {
	case f.goType == nil:
		return handler.Spec{}, nil, errors.New("PerCall has no function: give it one")
	case f.build != nil:
		return handler.Spec{NewReceiver: f.build}, f.goType, nil
	case f.goType.Kind() != reflect.Interface:
		return handler.Spec{}, nil, fmt.Errorf("framework.Interface[%s] names no interface: write framework.Interface[YourInterface](impl)", f.goType)
	case !f.value.IsValid(), (f.value.Kind() == reflect.Pointer || f.value.Kind() == reflect.Func) && f.value.IsNil():
		return handler.Spec{}, nil, fmt.Errorf("framework.Interface[%s] was given nil: pass a value that implements it", f.goType)
	}
	return handler.Spec{Receiver: f.value}, f.goType, nil
}
