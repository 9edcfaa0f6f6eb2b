package framework

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// endpoint is a method together with its middleware, and the URLs that lead to it.
type endpoint struct {
	naming
	service, goName string
	// path is the method's own URL, such as /service/Calc/Add.
	path       string
	verbs      []string
	routes     []pattern.Pattern
	routesOnly bool
	errorBody  *handler.ErrorBody
	supplies   []handler.Supply

	// The rest is unset if the method has a mistake. It is then never served, but its URLs are still checked for clashes.
	method  *handler.Method
	handler http.Handler
	// pathValueNames are the names under which another router may pass parameters. See withSetValues.
	pathValueNames []string
}

func (e *endpoint) String() string { return e.service + "." + e.name }

// buildEndpoint compiles one method. It takes a spec that has only the function, its receiver and the service's names.
func (s *Server) buildEndpoint(spec handler.Spec, c *methodConfig) (*endpoint, []error) {
	s.completeSpec(&spec, c)
	e := &endpoint{
		naming:     c.naming,
		service:    spec.Service,
		goName:     spec.Func.Name,
		path:       spec.Path,
		verbs:      spec.Verbs,
		routesOnly: c.routesOnly,
		errorBody:  c.errorBody,
		supplies:   c.supplies,
	}
	method, h, err := handler.New(spec)
	if err != nil {
		e.routes = c.parseRoutes(declaredParams(spec))
		return e, append(c.errs, err)
	}
	s.warnOfIgnoredOptions(method)
	s.warnOfWrappedTags(method)
	s.warnOfBadExamples(method)
	e.routes = c.parseRoutes(method.Params(), method.ReadsBody())
	e.method = method
	e.pathValueNames = pathValueNames(method.Input())
	e.handler = s.wrap(h, c.middleware, c.errorBody, afterRouting)
	if c.errorBody != s.config.errorBody {
		e.handler = c.errorBody.Around(e.handler)
	}
	return e, c.errs
}

// completeSpec copies a method's settings into its spec.
func (s *Server) completeSpec(spec *handler.Spec, c *methodConfig) {
	spec.Name = c.name
	spec.Aliases = c.aliases
	spec.Path = s.config.prefix + "/" + spec.Service + "/" + c.name
	spec.Routes = c.routes
	spec.Verbs = c.servedVerbs()
	spec.ReadOnly = c.readOnly
	spec.RoutesOnly = c.routesOnly
	spec.Status = c.status
	spec.Args = c.arguments(spec.Func)
	spec.Binding = c.binding
	spec.Supplies = c.supplies
	spec.Modules = slices.Concat(c.modules, s.builtIn)
	spec.Timeout = c.timeout
	spec.Mappers = c.mappers
	spec.Failures = c.failures
	spec.ErrorBody = c.errorBody
	spec.Formats = c.formats
	spec.Logger = s.config.logger
	if c.describer != nil {
		spec.Docs = c.describer.Doc
	}
}

// servedVerbs returns the verbs that the method answers. A RoutesOnly method loses GET and HEAD unless a route has them.
// Otherwise a link could run a method whose only route is DELETE, through a protocol or [Server.Handler].
func (c *methodConfig) servedVerbs() []string {
	if !c.routesOnly {
		return c.verbs
	}
	var routed []string
	for _, route := range c.routes {
		verb, _ := pattern.CutVerb(route)
		routed = append(routed, pattern.Verbs(verb, c.verbs)...)
	}
	return slices.DeleteFunc(slices.Clone(c.verbs), func(verb string) bool {
		return (verb == http.MethodGet || verb == http.MethodHead) && !slices.Contains(routed, verb)
	})
}

// declaredParams works out Method.Params and Method.ReadsBody for a method that failed to compile, and so has no
// descriptor. Its routes can then still be checked.
func declaredParams(spec handler.Spec) (params []shape.Field, readsBody bool) {
	for _, arg := range spec.Args {
		if arg.Name == "" {
			fields, _ := shape.InputFields(shape.Deref(arg.Type)) // the binder has reported the mistakes
			params = append(params, fields...)
		} else {
			params = append(params, shape.Field{Name: arg.Name, Aliases: arg.Aliases})
		}
	}
	takesRequest := slices.Contains(slices.Collect(spec.Func.Type.Ins()), reflect.TypeFor[*http.Request]())
	return params, takesRequest && len(spec.Args) == 0
}

// parseRoutes parses the method's routes, and checks that each placeholder names one of params.
func (c *methodConfig) parseRoutes(params []shape.Field, readsBody bool) []pattern.Pattern {
	// A method that reads the request itself may use any placeholder. And where a parameter's name is missing, which has
	// been reported already, the placeholder may well be that name.
	allowsAnyName := readsBody || slices.ContainsFunc(params, hasDummyName)
	var routes []pattern.Pattern
	for _, text := range c.routes {
		route, err := pattern.ParseRoute(text)
		if err == nil && route.Verb != "" && !slices.Contains(c.verbs, route.Verb) {
			err = fmt.Errorf("the method does not answer %s: use one of %s, or change its Verbs",
				route.Verb, strings.Join(c.verbs, ", "))
		}
		if err != nil {
			c.addErrorf("Route(%q): %w", text, err)
			continue
		}
		for _, name := range route.Names {
			if !allowsAnyName && !namesParam(name, params) {
				c.addErrorf("Route(%q): {%s} names no parameter: use a parameter's name", text, name)
			}
		}
		routes = append(routes, route)
	}
	return routes
}

// namesParam reports whether a placeholder fills one of params, or a field of one, as {user.id} does.
func namesParam(placeholder string, params []shape.Field) bool {
	outer, _, _ := strings.Cut(placeholder, ".")
	return slices.ContainsFunc(params, func(f shape.Field) bool {
		if f.HasOwnSource() { // a header or a cookie
			return false
		}
		return publicname.Matches(placeholder, f.Name, f.Aliases) || publicname.Matches(outer, f.Name, f.Aliases)
	})
}
