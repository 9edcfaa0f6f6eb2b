package framework

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/handler"
)

// Register serves the exported methods that service declares. The service is a struct, a pointer to one, a [PerCall] or
// an [Interface].
//
// Methods that are promoted from embedded fields, and those that satisfy io.Closer, fmt.Stringer, error, http.Handler
// or a marshaler, are served only if [Only] names them.
//
// Register is all or nothing: its error lists every mistake, in the server's options too. It is safe while serving.
func (s *Server) Register(service any, opts ...ServiceOption) error {
	built, errs := s.buildService(service, opts)
	err := s.registry.update(func(draft *table) error {
		next := draft.clone() // addService goes on after a clash, to find them all
		if built != nil {
			errs = append(errs, next.addService(built)...)
		}
		err := errors.Join(slices.Concat(s.optionErrs, errs)...)
		if err == nil {
			*draft = *next
		}
		return err
	})
	if err == nil {
		s.warnOfBoundSupplies()
	}
	return err
}

// MustRegister is like [Server.Register], but panics on a mistake.
func (s *Server) MustRegister(service any, opts ...ServiceOption) {
	if err := s.Register(service, opts...); err != nil {
		panic(err)
	}
}

// buildService compiles a service's methods, and returns the mistakes in them. It returns the service even if there are
// some, so that the same error can also list the URLs that clash. The result is nil only if factoryOf fails.
func (s *Server) buildService(service any, opts []ServiceOption) (*Service, []error) {
	factory, err := factoryOf(service)
	if err != nil {
		return nil, prefixErrors("Register", err)
	}
	declared := withoutPointer(factory.goType)
	goName, _, _ := strings.Cut(declared.Name(), "[") // without type arguments
	config := s.config.forService(goName, opts)
	built := &Service{naming: config.naming, goType: factory.goType, errorBody: config.errorBody}
	if config.describer != nil {
		built.doc = config.describer.Doc(declared, "")
	}
	served := s.withoutUnrouted(config, config.servedMethods(factory.goType, factory.value))
	errs := prefixErrors(config.name, config.errs...)
	for _, fn := range served {
		spec := handler.Spec{
			Service:        config.name,
			ServiceAliases: config.aliases,
			Func:           fn,
			Receiver:       factory.value,
			NewReceiver:    factory.build,
		}
		e, methodErrs := s.buildEndpoint(spec, config.forMethod(fn.Name))
		errs = append(errs, prefixErrors(config.name+"."+fn.Name, methodErrs...)...)
		built.endpoints = append(built.endpoints, e)
	}
	return built, errs
}

// withoutUnrouted drops the methods that are RoutesOnly and have no route, and so have no URL. If such a method was given
// options, the route has probably been forgotten, which is worth a warning.
func (s *Server) withoutUnrouted(c *serviceConfig, methods []reflect.Method) []reflect.Method {
	var kept []reflect.Method
	for _, fn := range methods {
		config := c.forMethod(fn.Name)
		hasOptions := slices.ContainsFunc(c.methods, func(o methodOptions) bool { return o.goName == fn.Name })
		if !config.routesOnly || len(config.routes) > 0 {
			kept = append(kept, fn)
		} else if hasOptions {
			s.Logger().Warn("a method has options but no route, so under RoutesOnly it is not served: give it a Route",
				"method", c.name+"."+fn.Name)
		}
	}
	if len(kept) == 0 && len(methods) > 0 {
		c.addErrorf("under RoutesOnly it has no method to serve: give one a Route")
	}
	return kept
}

// forService returns the server's settings with a service's options applied.
func (c *serverConfig) forService(goName string, opts []ServiceOption) *serviceConfig {
	config := &serviceConfig{inherited: c.inherit(), naming: naming{name: goName}}
	config.middleware = nil // the server's middleware runs before routing, and must not run twice
	for _, opt := range opts {
		opt.applyService(config)
	}
	config.checkPublicNames(config.naming)
	return config
}

// forMethod returns the service's settings with one method's options applied.
func (c *serviceConfig) forMethod(goName string) *methodConfig {
	config := &methodConfig{inherited: c.inherit(), naming: naming{name: goName}}
	for _, options := range c.methods {
		if options.goName == goName {
			for _, opt := range options.opts {
				opt.applyMethod(config)
			}
		}
	}
	config.checkPublicNames(config.naming)
	return config
}

// checkPublicNames records an error for a name or an alias that could not be a segment of a URL.
func (in *inherited) checkPublicNames(n naming) {
	isForbidden := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.", r)
	}
	for _, name := range n.all() {
		if strings.Trim(name, ".") == "" || strings.ContainsFunc(name, isForbidden) {
			in.addErrorf("%q cannot be a name: give Name or Alias letters, digits, _, - and . only", name)
		}
	}
}

// prefixErrors puts where in front of each error. It takes joined errors apart, so that every line gets the prefix.
func prefixErrors(where string, errs ...error) []error {
	var flat []error
	for _, err := range errs {
		joined, ok := err.(interface{ Unwrap() []error })
		if ok && strings.Contains(err.Error(), "\n") {
			flat = append(flat, prefixErrors(where, joined.Unwrap()...)...)
		} else {
			flat = append(flat, fmt.Errorf("%s: %w", where, err))
		}
	}
	return flat
}
