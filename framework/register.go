package framework

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// Register serves the exported methods that service declares. It is a struct, a pointer to one, a [PerCall] or an [Interface].
//
// Methods that are promoted from embedded fields, and those that satisfy io.Closer, fmt.Stringer, error, http.Handler
// or a marshaler, are served only if [Only] names them.
//
// Register is all or nothing: its error lists every mistake, in the server's options too. It is safe while serving.
func (s *Server) Register(service any, opts ...ServiceOption) error {
	described, errs := s.describe(service, opts)
	err := s.registry.update(func(draft *table) error {
		next := draft.clone() // addService goes on after a clash, to find them all
		if described != nil {
			errs = append(errs, next.addService(described)...)
		}
		err := errors.Join(slices.Concat(s.mistakes, errs)...)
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

// describe returns as much of the service as is sound, so that clashes can be reported along with other mistakes.
func (s *Server) describe(service any, opts []ServiceOption) (*Service, []error) {
	template, t, err := receiverOf(service)
	if err != nil {
		return nil, located("Register", err)
	}
	goName, _, _ := strings.Cut(withoutPointer(t).Name(), "[")
	config := &serviceConfig{inherited: s.config.inherit(), naming: naming{name: goName}}
	config.middleware = nil // the server's has run before routing
	for _, opt := range opts {
		opt.applyService(config)
	}
	config.check(&config.inherited)
	described := &Service{naming: config.naming, goType: t, errorBody: config.errorBody}
	if config.describer != nil {
		described.doc = config.describer.Doc(withoutPointer(t), "")
	}
	served := s.withRoutes(config, config.servedMethods(t, template.Receiver))
	errs := located(config.name, config.errs...)
	for _, fn := range served {
		template.Service, template.ServiceAliases, template.Func = config.name, config.aliases, fn
		e, mistakes := s.buildEndpoint(template, config.forMethod(fn.Name))
		errs = append(errs, located(config.name+"."+fn.Name, mistakes...)...)
		described.endpoints = append(described.endpoints, e)
	}
	return described, errs
}

// withRoutes leaves out the methods that RoutesOnly leaves no URL. Options for such a method are likely a mistake.
func (s *Server) withRoutes(c *serviceConfig, methods []reflect.Method) []reflect.Method {
	kept := slices.DeleteFunc(slices.Clone(methods), func(fn reflect.Method) bool {
		m := c.forMethod(fn.Name)
		isUnreachable := m.routesOnly && len(m.routes) == 0
		if isUnreachable && slices.ContainsFunc(c.methods, func(o methodOptions) bool { return o.goName == fn.Name }) {
			cmp.Or(s.config.logger, slog.Default()).Warn("a method has options but no route, so under RoutesOnly it is not served: "+
				"give it a Route", "method", c.name+"."+fn.Name)
		}
		return isUnreachable
	})
	if len(kept) == 0 && len(methods) > 0 {
		c.refuse("under RoutesOnly it has no method to serve: give one a Route")
	}
	return kept
}

func receiverOf(service any) (handler.Spec, reflect.Type, error) {
	switch v := reflect.ValueOf(service); {
	case !v.IsValid(), v.Kind() == reflect.Pointer && v.IsNil():
		return handler.Spec{}, nil, fmt.Errorf("the service (%T) is nil: pass a struct, or a pointer to one", service)
	case v.Kind() == reflect.Func && v.NumMethod() == 0:
		return handler.Spec{}, nil, errors.New("the service is a function: pass a struct, or wrap a constructor in PerCall")
	case v.Type() != reflect.TypeFor[Factory]():
		return handler.Spec{Receiver: v}, v.Type(), nil
	}
	factory, _ := service.(Factory)
	return factory.resolve()
}

func (c *serviceConfig) forMethod(goName string) *methodConfig {
	config := &methodConfig{inherited: c.inherit(), naming: naming{name: goName}}
	for _, options := range c.methods {
		if options.goName == goName {
			for _, opt := range options.opts {
				opt.applyMethod(config)
			}
		}
	}
	config.check(&config.inherited)
	return config
}

func (n naming) check(mistakes *inherited) {
	isOdd := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.", r)
	}
	for _, name := range slices.Concat([]string{n.name}, n.aliases) {
		if strings.Trim(name, ".") == "" || strings.ContainsFunc(name, isOdd) {
			mistakes.refuse("%q cannot be a name: give Name or Alias letters, digits, _, - and . only", name)
		}
	}
}

func (s *Server) buildEndpoint(spec handler.Spec, c *methodConfig) (*endpoint, []error) {
	spec.Name, spec.Aliases, spec.Routes = c.name, c.aliases, c.routes
	spec.Path = s.config.prefix + "/" + spec.Service + "/" + c.name
	spec.Verbs, spec.ReadOnly, spec.RoutesOnly, spec.Status = c.servedVerbs(), c.readOnly, c.routesOnly, c.status
	spec.Supplies, spec.Failures, spec.ErrorBody = c.supplies, c.failures, c.errorBody
	spec.Args, spec.Binding = c.arguments(spec.Func), c.binding
	spec.Modules = slices.Concat(c.modules, s.builtIn)
	spec.Timeout, spec.Mappers, spec.Formats, spec.Logger = c.timeout, c.mappers, c.formats, s.config.logger
	if c.describer != nil {
		spec.Docs = c.describer.Doc
	}
	e := &endpoint{
		naming: c.naming, service: spec.Service, goName: spec.Func.Name, path: spec.Path, verbs: spec.Verbs,
		routesOnly: c.routesOnly, errorBody: c.errorBody, supplies: c.supplies,
	}
	method, h, err := handler.New(spec)
	if err != nil {
		e.routes = c.parseRoutes(declaredParams(spec))
		return e, append(c.errs, err)
	}
	s.warnOfForeignOptions(method)
	s.warnOfWrappedTags(method)
	s.warnOfBadExamples(method)
	e.routes = c.parseRoutes(method.Params(), method.ReadsBody())
	e.method, e.handler, e.pathValueNames = method, s.wrap(h, c.middleware, c.errorBody, false), pathValueNames(method.Input())
	if c.errorBody != s.config.errorBody {
		e.handler = c.errorBody.Around(e.handler)
	}
	return e, c.errs
}

// declaredParams stands in for the descriptor of a method that has a mistake.
func declaredParams(spec handler.Spec) (params []shape.Field, takesAnyName bool) {
	for _, arg := range spec.Args {
		if arg.Name == "" {
			fields, _ := shape.InputFields(shape.Deref(arg.Type)) // the binder has reported the mistakes
			params = append(params, fields...)
		} else {
			params = append(params, shape.Field{Name: arg.Name, Aliases: arg.Aliases})
		}
	}
	return params, len(spec.Args) == 0 && slices.Contains(slices.Collect(spec.Func.Type.Ins()), reflect.TypeFor[*http.Request]())
}

// parseRoutes checks that each placeholder names one of params, unless the method takes any name by reading the request.
func (c *methodConfig) parseRoutes(params []shape.Field, takesAnyName bool) []pattern.Pattern {
	takesAnyName = takesAnyName || slices.ContainsFunc(params, hasStandIn) // its real name may be the placeholder's
	var routes []pattern.Pattern
	for _, text := range c.routes {
		route, err := pattern.ParseRoute(text)
		if err == nil && route.Verb != "" && !slices.Contains(c.verbs, route.Verb) {
			err = fmt.Errorf("the method does not answer %s: use one of %s, or change its Verbs", route.Verb, strings.Join(c.verbs, ", "))
		}
		if err != nil {
			c.refuse("Route(%q): %w", text, err)
			continue
		}
		for _, name := range route.Names {
			if !takesAnyName && !slices.ContainsFunc(params, answersTo(name)) {
				c.refuse("Route(%q): {%s} names no parameter: use a parameter's name", text, name)
			}
		}
		routes = append(routes, route)
	}
	return routes
}

func answersTo(placeholder string) func(shape.Field) bool {
	first, _, _ := strings.Cut(placeholder, ".")
	is := func(name string) bool { return strings.EqualFold(name, placeholder) || strings.EqualFold(name, first) }
	return func(f shape.Field) bool {
		return !f.HasOwnSource() && (is(f.Name) || slices.ContainsFunc(f.Aliases, is))
	}
}

// located flattens joined errors, and says on each line where the mistake is.
func located(where string, errs ...error) []error {
	var flat []error
	for _, err := range errs {
		if joined, ok := err.(interface{ Unwrap() []error }); ok && strings.Contains(err.Error(), "\n") {
			flat = append(flat, located(where, joined.Unwrap()...)...)
		} else {
			flat = append(flat, fmt.Errorf("%s: %w", where, err))
		}
	}
	return flat
}
