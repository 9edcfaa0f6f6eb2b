package framework

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder"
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

// inherited holds the settings that pass from the server to its services, and from a service to its methods.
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
	// errs are the mistakes in this level's own options.
	errs []error
}

// inherit returns the settings with which the next level down starts. The slices that options append to are clipped, so
// that two services never write to the same array; options replace the other slices whole.
func (in inherited) inherit() inherited {
	in.middleware = slices.Clip(in.middleware)
	in.modules = slices.Clip(in.modules)
	in.binding = slices.Clip(in.binding)
	in.formats = slices.Clip(in.formats)
	in.errs = nil
	return in
}

// addErrorf records a mistake, for Register to report.
func (in *inherited) addErrorf(format string, args ...any) {
	in.errs = append(in.errs, fmt.Errorf(format, args...))
}

// anyLevel is an [Option].
type anyLevel func(*inherited)

func (o anyLevel) applyServer(c *serverConfig)   { o(&c.inherited) }
func (o anyLevel) applyService(c *serviceConfig) { o(&c.inherited) }
func (o anyLevel) applyMethod(c *methodConfig)   { o(&c.inherited) }

func allVerbs() []string {
	return []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
}

// Verbs narrows the HTTP methods that are answered, from GET, HEAD, POST, PUT, PATCH and DELETE. GET includes HEAD.
func Verbs(verbs ...string) Option {
	return anyLevel(func(in *inherited) {
		wanted := map[string]bool{}
		for _, verb := range verbs {
			wanted[strings.ToUpper(verb)] = true
			if !slices.Contains(allVerbs(), strings.ToUpper(verb)) {
				in.addErrorf("Verbs(%q): use %s", verb, strings.Join(allVerbs(), ", "))
			}
		}
		if len(verbs) == 0 {
			in.addErrorf("Verbs() lists nothing: name at least one verb")
		}
		if wanted[http.MethodGet] {
			wanted[http.MethodHead] = true
		}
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
			in.addErrorf("Status(0): give a status from 200 to 299")
		}
	})
}

// Use adds net/http middleware, the first outermost. The server's runs before routing, so it also sees requests
// that find no method. A guard for one service or method belongs on that service or method: many URLs lead there.
func Use(middleware ...func(http.Handler) http.Handler) Option {
	return anyLevel(func(in *inherited) {
		for _, wrap := range middleware {
			if wrap == nil {
				in.addErrorf("Use has a nil middleware: remove it")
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
		in.timeout = d
		if d < 0 {
			in.addErrorf("Timeout(%s): give a positive duration, or zero for none", d)
		}
	})
}

// MapErrors gives codes to errors that have none: mapper returns an error made by handler.Errorf, or anything else to
// leave the error as it is. A method's mappers are asked first, then its service's, then the server's.
func MapErrors(mapper func(error) error) Option {
	return anyLevel(func(in *inherited) {
		if mapper == nil {
			in.addErrorf("MapErrors(nil): give it a function")
		}
		in.mappers = slices.Concat([]func(error) error{mapper}, in.mappers)
	})
}

// Formats adds reply formats, which callers choose with Accept. A format with a built-in media type replaces that one.
func Formats(formats ...handler.Format) Option {
	return anyLevel(func(in *inherited) { in.formats = append(in.formats, formats...) })
}
