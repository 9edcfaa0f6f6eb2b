package framework

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"sync"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// chain runs users' middleware round a handler, and gives it what it would have inside a router: chi's middleware
// finds a routing context, and a tracer finds the route in Request.Pattern once the handler has returned.
type chain struct {
	first, last http.Handler
	// isBeforeRouting says that the last handler routes, so middleware can change the path and has the route to learn.
	isBeforeRouting bool
	// everyRoute answers chi's look-ahead, as GetHead does it. The server itself says 404 and 405.
	everyRoute chi.Routes
}

// passage is one request's way through a chain. It is also that request's context.
type passage struct {
	context.Context //nolint:containedctx // it is one
	chain           *chain
	routing         chi.Context

	mu    sync.Mutex // middleware may run the rest in a goroutine, and return without it
	route string
}

func (p *passage) Value(key any) any {
	switch key {
	case p.chain:
		return p
	case chi.RouteCtxKey:
		return &p.routing
	}
	return p.Context.Value(key)
}

// wrap puts middleware round h, the first outermost. The error body is set again behind each, since middleware
// such as http.TimeoutHandler passes on a ResponseWriter through which it cannot be found.
func (s *Server) wrap(h http.Handler, middleware []func(http.Handler) http.Handler, body *handler.ErrorBody, isBeforeRouting bool) http.Handler {
	if len(middleware) == 0 {
		return h
	}
	everyRoute := chi.NewMux()
	everyRoute.Handle("/*", http.NotFoundHandler())
	c := &chain{last: h, isBeforeRouting: isBeforeRouting, everyRoute: everyRoute}
	c.first = http.HandlerFunc(c.leave)
	for _, wrap := range slices.Backward(middleware) {
		c.first = wrap(body.Around(c.tellingRoute(c.first)))
	}
	return handler.Recover(c, s.config.logger)
}

func (c *chain) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p := &passage{Context: r.Context(), chain: c}
	if outer := chi.RouteContext(r.Context()); outer != nil {
		p.routing = *outer.Clone()
	}
	p.routing.Routes, p.routing.RoutePath = c.everyRoute, ""
	inner := r.WithContext(p)
	c.first.ServeHTTP(w, inner)
	p.tellRoute(r)
}

// leave calls the last handler without the chain's routing context, which would steer any chi router further in.
func (c *chain) leave(w http.ResponseWriter, r *http.Request) {
	p, ok := r.Context().Value(c).(*passage)
	if !ok { // middleware has replaced the whole context
		c.last.ServeHTTP(w, r)
		return
	}
	if chi.RouteContext(r.Context()) == &p.routing {
		r = r.WithContext(context.WithValue(r.Context(), chi.RouteCtxKey, chi.RouteContext(p.Context)))
	}
	if !c.isBeforeRouting {
		c.last.ServeHTTP(w, r)
		return
	}
	if p.routing.RoutePath != "" {
		r = withRoutePath(r, p.routing.RoutePath)
	}
	c.last.ServeHTTP(w, r)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.route = r.Pattern
}

// withRoutePath applies the path that middleware such as CleanPath has chosen. As in chi, it counts as escaped if the
// URL has a RawPath.
func withRoutePath(r *http.Request, path string) *http.Request {
	chosen := &url.URL{Path: path}
	if r.URL.RawPath != "" {
		chosen.Path, chosen.RawPath = pattern.Unescape(path), path
	}
	r = new(*r)
	r.URL = pattern.WithPath(r.URL, pattern.PathOf(chosen))
	return r
}

// tellingRoute stands behind each middleware, since any of them may pass on a copy of its request.
func (c *chain) tellingRoute(next http.Handler) http.Handler {
	if !c.isBeforeRouting {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, r)
		if p, ok := r.Context().Value(c).(*passage); ok {
			p.tellRoute(r)
		}
	})
}

func (p *passage) tellRoute(r *http.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.route != "" && r.Pattern != p.route {
		r.Pattern = p.route
	}
}
