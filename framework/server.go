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
	// mistakes are those in the server's own options, which New has no way to return.
	mistakes []error
	limits   binder.Limits
	builtIn  []handler.Module
	streams  streamEnder
	entrance http.Handler
	// warnedOf holds what has been warned about: types for their tags, and each boundSupply.
	warnedOf sync.Map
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
		if err := t.claim(rw.from, destination{rewrite: rw, owner: fmt.Sprintf("the rewrite of %q", rw.from.Text)}); err != nil {
			s.config.errs = append(s.config.errs, err)
		}
	}
	s.registry.draft = t
	if plan, err := binder.Compile(nil, s.config.binding...); err == nil { // else each method reports it
		s.limits = plan.Limits()
	}
	if s.builtIn = []handler.Module{&s.streams}; s.config.maxInFlight > 0 {
		s.builtIn = append(s.builtIn, limitInFlight(s.config.maxInFlight))
	}
	s.mistakes = located("New", s.config.errs...)
	s.entrance = s.behindEntrance(http.HandlerFunc(s.route))
	return s
}

// behindEntrance puts before h all that a request passes ahead of routing. CORS comes first, because a preflight
// carries no credentials and middleware might refuse it.
func (s *Server) behindEntrance(h http.Handler) http.Handler {
	middleware := s.config.middleware
	if s.config.methodOverride {
		middleware = slices.Concat([]func(http.Handler) http.Handler{overridingMethod}, middleware)
	}
	return s.answeringCORS(s.config.errorBody.Around(s.wrap(h, middleware, s.config.errorBody, true)))
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.entrance.ServeHTTP(w, r) }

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
	return s.behindEntrance(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if c := s.registry.load().byName[serviceKey].methods[methodKey].pick(r.Method); c != nil {
			r = withSetValues(withChiValues(r), c.pathValueNames)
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
		if err := t.claim(parsed, d); err != nil {
			return err
		}
		t.handlers = append(t.handlers, h)
		return nil
	})
}

// HandleMatch is [Server.Handle] for URLs that no pattern can describe. It is asked about the paths that lead to no
// service and match no pattern, with any escaped slash or percent sign still escaped.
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
