package framework

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// ServerOption is an option for [New].
type ServerOption interface{ applyServer(*serverConfig) }

// ServiceOption is an option for [Server.Register].
type ServiceOption interface{ applyService(*serviceConfig) }

// MethodOption is an option for [Method].
type MethodOption interface{ applyMethod(*methodConfig) }

// Option may be given to the server, a service or a method, and holds for everything below. Where two set the same
// thing, the one closer to the method wins.
type Option interface {
	ServerOption
	ServiceOption
	MethodOption
}

// inherited is what passes from the server to its services, and from a service to its methods.
type inherited struct {
	verbs      []string
	readOnly   bool
	routesOnly bool
	status     int
	supplies   []handler.Supply
	failures   []handler.Failure
	errorBody  *handler.ErrorBody
	middleware []func(http.Handler) http.Handler
	modules    []handler.Module
	timeout    time.Duration
	binding    []binder.Option
	mappers    []func(error) error
	formats    []handler.Format
	describer  Describer
	errs       []error
}

// inherit returns a copy that can be appended to. Mistakes stay where they were made.
func (in inherited) inherit() inherited {
	in.middleware, in.modules, in.binding = slices.Clip(in.middleware), slices.Clip(in.modules), slices.Clip(in.binding)
	in.formats, in.errs = slices.Clip(in.formats), nil
	return in
}

func (in *inherited) refuse(format string, args ...any) {
	in.errs = append(in.errs, fmt.Errorf(format, args...))
}

type anyLevel func(*inherited)

func (o anyLevel) applyServer(c *serverConfig)   { o(&c.inherited) }
func (o anyLevel) applyService(c *serviceConfig) { o(&c.inherited) }
func (o anyLevel) applyMethod(c *methodConfig)   { o(&c.inherited) }

func allVerbs() []string {
	return []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
}

// Verbs narrows the HTTP methods that are answered, from GET, HEAD, POST, PUT, PATCH and DELETE. GET brings HEAD.
func Verbs(verbs ...string) Option {
	return anyLevel(func(in *inherited) {
		wanted := map[string]bool{}
		for _, verb := range verbs {
			if wanted[strings.ToUpper(verb)] = true; !slices.Contains(allVerbs(), strings.ToUpper(verb)) {
				in.refuse("Verbs(%q): use %s", verb, strings.Join(allVerbs(), ", "))
			}
		}
		if len(verbs) == 0 {
			in.refuse("Verbs() lists nothing: name at least one verb")
		}
		wanted[http.MethodHead] = wanted[http.MethodHead] || wanted[http.MethodGet]
		in.verbs = slices.DeleteFunc(allVerbs(), func(verb string) bool { return !wanted[verb] })
	})
}

// ReadOnly promises that a method changes nothing. Pages on other sites may then call it, and it may be cached.
func ReadOnly() Option { return anyLevel(func(in *inherited) { in.readOnly = true }) }

// RoutesOnly serves methods at their routes alone, and not at /service/…. A method with no [Route] is then not served at
// all. One with a route can still be called by name, by the protocols that are mounted.
func RoutesOnly() Option { return anyLevel(func(in *inherited) { in.routesOnly = true }) }

// Status sets the status of a successful reply, such as 201. Unlike handler.Call.SetStatus it is known to OpenAPI and to
// the contract check.
func Status(status int) Option {
	return anyLevel(func(in *inherited) {
		in.status = status
		if status == 0 {
			in.refuse("Status(0): give a status from 200 to 299")
		}
	})
}

// Use adds net/http middleware, the first outermost. The server's runs before routing, so it also sees requests
// that find no method. A guard for one service or method belongs on that service or method: many URLs lead there.
func Use(middleware ...func(http.Handler) http.Handler) Option {
	return anyLevel(func(in *inherited) {
		for _, wrap := range middleware {
			if wrap == nil {
				in.refuse("Use has a nil middleware: remove it")
			} else {
				in.middleware = append(in.middleware, wrap)
			}
		}
	})
}

// With adds pipeline modules. Within a stage the server's run first, then the service's, then the method's.
func With(modules ...handler.Module) Option {
	return anyLevel(func(in *inherited) { in.modules = append(in.modules, modules...) })
}

// Timeout puts a deadline on a call's context. A call that then fails answers 504. Zero lifts an inherited timeout.
func Timeout(d time.Duration) Option {
	return anyLevel(func(in *inherited) {
		if in.timeout = d; d < 0 {
			in.refuse("Timeout(%s): give a positive duration, or zero for none", d)
		}
	})
}

// MapErrors gives codes to errors that have none: mapper returns one made by handler.Errorf, or anything else to
// pass. A method's mappers are asked first, then its service's, then the server's.
func MapErrors(mapper func(error) error) Option {
	return anyLevel(func(in *inherited) {
		if mapper == nil {
			in.refuse("MapErrors(nil): give it a function")
		}
		in.mappers = slices.Concat([]func(error) error{mapper}, in.mappers)
	})
}

// Formats adds reply formats, which callers choose with Accept. One of a built-in type replaces that.
func Formats(formats ...handler.Format) Option {
	return anyLevel(func(in *inherited) { in.formats = append(in.formats, formats...) })
}

func binding(opt binder.Option) Option {
	return anyLevel(func(in *inherited) { in.binding = append(in.binding, opt) })
}

// MaxBodyBytes limits a body after decompression, to 4 MiB by default. It covers multipart bodies too, unless
// [MaxMultipartBytes] is given.
func MaxBodyBytes(n int64) Option { return binding(binder.MaxBodyBytes(n)) }

// MaxMultipartBytes limits a multipart body, to 32 MiB by default.
func MaxMultipartBytes(n int64) Option { return binding(binder.MaxMultipartBytes(n)) }

// MaxBoundBytes limits the memory that one call's arguments may take; a call past it gets 413. Uploaded files do not
// count. The default is 128 MiB, or 32 times the body limit if that is more.
func MaxBoundBytes(n int64) Option { return binding(binder.MaxBoundBytes(n)) }

// MaxDepth limits the nesting of JSON, XML and keys, to 100 levels by default.
func MaxDepth(n int) Option { return binding(binder.MaxDepth(n)) }

// MaxPairs limits the pairs of a query or a form, and the parts of a multipart body, to 10,000 each by default.
func MaxPairs(n int) Option { return binding(binder.MaxPairs(n)) }

// Strict refuses unknown parameters, at any depth. By default they are ignored.
func Strict() Option { return binding(binder.Strict()) }

// Rule adds a validation rule, or redefines one. The message follows the parameter's name, as in "must be even";
// {param} in it stands for the rule's argument.
func Rule(name, message string, valid validator.Func) Option {
	return binding(binder.Rule(name, message, valid))
}

// Types declares what reflection cannot see of some types: see shape.Union and shape.WireType. Several add up, and of
// two declarations for one type the closer wins.
func Types(declarations ...shape.Declaration) Option { return binding(binder.Types(declarations...)) }

// Describer knows what reflection cannot see. Package source makes one from Go source code.
type Describer interface {
	// ParamNames returns the names of all parameters of a method of t, or nil if it does not know the method.
	ParamNames(t reflect.Type, method string) ([]string, error)
	// Doc returns the documentation of t, or with a Go name, of its field or method.
	Doc(t reflect.Type, member string) string
}

// Describe takes parameter names and documentation from d. [Params] wins over it, and where several are given, each
// question goes to the closest one that has an answer.
func Describe(d Describer) Option {
	return anyLevel(func(in *inherited) {
		switch {
		case d == nil:
			in.refuse("Describe(nil): give it a Describer")
		case in.describer == nil:
			in.describer = d
		default:
			in.describer = describers{d, in.describer}
		}
	})
}

type describers struct{ first, second Describer }

func (d describers) ParamNames(t reflect.Type, method string) ([]string, error) {
	if names, err := d.first.ParamNames(t, method); names != nil || err != nil {
		return names, err
	}
	return d.second.ParamNames(t, method)
}

func (d describers) Doc(t reflect.Type, member string) string {
	if doc := d.first.Doc(t, member); doc != "" {
		return doc
	}
	return d.second.Doc(t, member)
}
