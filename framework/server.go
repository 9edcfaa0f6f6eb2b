package framework

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// Server routes requests to registered services. It is an http.Handler, and can be mounted under a prefix in chi or
// in an http.ServeMux. Its methods are safe for concurrent use.
type Server struct {
	config serverConfig
	// optionErrs are the mistakes in the server's own options. New cannot return them, so Register and Serve do.
	optionErrs []error
	limits     binder.Limits
	// builtIn are the modules that every method gets, after the user's.
	builtIn []handler.Module
	streams streamShutdown
	// root is the router behind the server's middleware.
	root http.Handler
	// warned has a key for each warning that has been logged. See warnOnce.
	warned   sync.Map
	registry registry
}

// New returns a server with no services. Mistakes in opts are reported by [Server.Register].
func New(opts ...ServerOption) *Server {
	s := &Server{config: serverConfig{prefix: "/service", inherited: inherited{verbs: allVerbs()}}}
	for _, opt := range opts {
		opt.applyServer(&s.config)
	}
	t := newTable(s.config.prefix, s.config.routesOnly)
	for _, rw := range s.config.rewrites {
		d := destination{rewrite: rw, owner: fmt.Sprintf("the rewrite of %q", rw.from.Text)}
		if err := t.addPattern(rw.from, d); err != nil {
			s.config.errs = append(s.config.errs, err)
		}
	}
	s.registry.draft = t
	if plan, err := binder.Compile(nil, s.config.binding...); err == nil { // else each method reports the error
		s.limits = plan.Limits()
	}
	s.builtIn = []handler.Module{&s.streams}
	if s.config.maxInFlight > 0 {
		s.builtIn = append(s.builtIn, limitInFlight(s.config.maxInFlight))
	}
	s.optionErrs = prefixErrors("New", s.config.errs...)
	s.root = s.withServerMiddleware(http.HandlerFunc(s.route))
	return s
}

// withServerMiddleware wraps h in all that a request passes before routing: CORS, the method override, and the middleware
// given to [Use]. CORS is outermost, because a preflight carries no credentials and middleware might refuse it.
func (s *Server) withServerMiddleware(h http.Handler) http.Handler {
	middleware := s.config.middleware
	if s.config.methodOverride {
		middleware = slices.Concat([]func(http.Handler) http.Handler{overrideMethod}, middleware)
	}
	h = s.wrap(h, middleware, s.config.errorBody, beforeRouting)
	h = s.config.errorBody.Around(h)
	return s.withCORS(h)
}

// ServeHTTP routes r to a method, a rewrite or a plain handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.root.ServeHTTP(w, r) }

// Services returns the registered services in the order of their registration.
func (s *Server) Services() []*Service { return slices.Clone(s.registry.load().services) }

// NumServices returns the length of [Server.Services]. Services are only ever added, so it tells whether any are new.
func (s *Server) NumServices() int { return len(s.registry.load().services) }

// Logger returns the server's logger.
func (s *Server) Logger() *slog.Logger { return cmp.Or(s.config.logger, slog.Default()) }

// Limits returns the limits that hold for a method which has none of its own.
func (s *Server) Limits() binder.Limits { return s.limits }

// Handler returns one method, by its public names, for use in another router. Every guard holds, the server's
// middleware included. Parameters are filled from the placeholders of an http.ServeMux or chi pattern, and from
// whatever was given to Request.SetPathValue under their names. The names of the service and the method are looked up
// for each request, and answer 404 while they are unknown.
func (s *Server) Handler(service, method string) http.Handler {
	serviceKey, methodKey := strings.ToLower(service), strings.ToLower(method)
	return s.withServerMiddleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		found := s.registry.load().byName[serviceKey].methods[methodKey]
		if c := found.forVerb(r.Method); c != nil {
			r = withUnescapedChiValues(r)
			r = withSetValues(r, c.pathValueNames)
		}
		s.Dispatch(w, r, service, method)
	}))
}

// Handle serves a pattern, written as for [Route], with a plain handler. The server's middleware and CORS apply;
// modules and the cross-site check do not.
func (s *Server) Handle(urlPattern string, h http.Handler) error {
	parsed, err := pattern.Parse(urlPattern)
	if err == nil && h == nil {
		err = errors.New("the handler is nil")
	}
	if err != nil {
		return fmt.Errorf("Handle(%q): %w", urlPattern, err)
	}
	d := destination{handler: handler.Recover(h, s.config.logger), owner: fmt.Sprintf("the handler at %q", urlPattern)}
	return s.registry.update(func(t *table) error {
		if err := t.addPattern(parsed, d); err != nil {
			return err
		}
		t.handlers = append(t.handlers, h)
		return nil
	})
}

// HandleMatch is [Server.Handle] for URLs that no pattern can describe. The server calls matches for a path that
// leads to no service and matches no pattern. An escaped slash or percent sign is still escaped in that path.
func (s *Server) HandleMatch(matches func(path string) bool, h http.Handler) error {
	if matches == nil || h == nil {
		return errors.New("HandleMatch needs a function and a handler")
	}
	return s.registry.update(func(t *table) error {
		t.handlers = append(t.handlers, h)
		t.matchers = append(t.matchers, matcher{matches, handler.Recover(h, s.config.logger)})
		return nil
	})
}

// Handlers returns what was given to [Server.Handle] and [Server.HandleMatch], oldest first, for tools that
// describe the server. The server's middleware is not part of them.
func (s *Server) Handlers() []http.Handler { return slices.Clone(s.registry.load().handlers) }
