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

// chain runs the user's middleware round a handler. It does more than nest them, because much middleware expects to run
// inside a router:
//
//   - chi's middleware, such as CleanPath, needs a chi routing context. The chain gives each request one, and hides it from
//     the last handler.
//   - A tracer reads the route from Request.Pattern after the handler has returned. But routing sets that on the innermost
//     request, and any middleware may have passed on a copy. So the chain copies the pattern back out, level by level.
type chain struct {
	// first is the outermost middleware, and last the handler inside them all.
	first, last http.Handler
	position    chainPosition
	// matchAll answers middleware that asks chi whether a route exists, as GetHead does. It always says yes, and leaves 404
	// and 405 to the server.
	matchAll chi.Routes
}

// chainPosition says whose middleware a chain runs.
type chainPosition int

const (
	beforeRouting chainPosition = iota // the server's: it can change the path, and learns the route afterwards
	afterRouting                       // a service's and a method's
)

// chainContext is the context of one request within a chain. The chain itself is the key under which it is found.
type chainContext struct {
	context.Context //nolint:containedctx // it is one
	chain           *chain
	routing         chi.Context

	mu sync.Mutex // middleware may run the rest in a goroutine, and return without it
	// route is the pattern that routing has matched, once the last handler has returned.
	route string
}

func (cc *chainContext) Value(key any) any {
	switch key {
	case cc.chain:
		return cc
	case chi.RouteCtxKey:
		return &cc.routing
	}
	return cc.Context.Value(key)
}

// wrap puts middleware round h, the first outermost. It sets the error body again inside each one, since middleware such
// as http.TimeoutHandler passes on a ResponseWriter through which handler.WriteError could not find it.
func (s *Server) wrap(
	h http.Handler, middleware []func(http.Handler) http.Handler, body *handler.ErrorBody, position chainPosition,
) http.Handler {
	if len(middleware) == 0 {
		return h
	}
	matchAll := chi.NewMux()
	matchAll.Handle("/*", http.NotFoundHandler())
	c := &chain{last: h, position: position, matchAll: matchAll}
	c.first = http.HandlerFunc(c.serveLast)
	for _, wrap := range slices.Backward(middleware) {
		inner := body.Around(c.copyingRoute(c.first))
		c.first = wrap(inner)
	}
	return handler.Recover(c, s.config.logger)
}

func (c *chain) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	cc := &chainContext{Context: r.Context(), chain: c}
	if outer := chi.RouteContext(r.Context()); outer != nil {
		cc.routing = *outer.Clone()
	}
	cc.routing.Routes = c.matchAll
	cc.routing.RoutePath = ""
	c.first.ServeHTTP(w, r.WithContext(cc))
	cc.copyRouteTo(r)
}

// serveLast calls the last handler without the chain's routing context, which would mislead any chi router further in.
func (c *chain) serveLast(w http.ResponseWriter, r *http.Request) {
	cc, ok := r.Context().Value(c).(*chainContext)
	if !ok { // middleware has replaced the whole context
		c.last.ServeHTTP(w, r)
		return
	}
	if chi.RouteContext(r.Context()) == &cc.routing {
		outer := chi.RouteContext(cc.Context)
		r = r.WithContext(context.WithValue(r.Context(), chi.RouteCtxKey, outer))
	}
	if c.position == afterRouting {
		c.last.ServeHTTP(w, r)
		return
	}
	if cc.routing.RoutePath != "" {
		r = withRoutePath(r, cc.routing.RoutePath)
	}
	c.last.ServeHTTP(w, r)
	cc.mu.Lock()
	defer cc.mu.Unlock()
	cc.route = r.Pattern
}

// withRoutePath applies the path that middleware such as CleanPath has chosen. As in chi, it counts as escaped if the
// URL has a RawPath.
func withRoutePath(r *http.Request, path string) *http.Request {
	chosen := &url.URL{Path: path}
	if r.URL.RawPath != "" {
		chosen = &url.URL{Path: pattern.Unescape(path), RawPath: path}
	}
	r = new(*r)
	r.URL = pattern.WithPath(r.URL, pattern.PathOf(chosen))
	return r
}

// copyingRoute goes inside each middleware, and sets the route on the request that the middleware passed on.
func (c *chain) copyingRoute(next http.Handler) http.Handler {
	if c.position == afterRouting {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, r)
		if cc, ok := r.Context().Value(c).(*chainContext); ok {
			cc.copyRouteTo(r)
		}
	})
}

func (cc *chainContext) copyRouteTo(r *http.Request) {
	cc.mu.Lock()
	defer cc.mu.Unlock()
	if cc.route != "" && r.Pattern != cc.route {
		r.Pattern = cc.route
	}
}
