package framework

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// SupplyOption is an option for [Supply].
type SupplyOption struct{ apply func(*handler.Supply) }

// Supply has a function make the parameters of type T, such as the current user or a tenant. They get no name and are in
// no listing, and no request can fill them: a method that would bind a T fails registration.
//
// The function runs once for each call of a method that takes a T, after authorization and binding and within any
// transaction, so again if that is retried. Its error is the call's. Of two for one type the closer wins.
func Supply[T any](supply func(context.Context) (T, error), opts ...SupplyOption) Option {
	s := handler.Supply{Type: reflect.TypeFor[T](), Make: func(ctx context.Context) (reflect.Value, error) {
		value, err := supply(ctx)
		return reflect.ValueOf(&value).Elem(), err
	}}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	return anyLevel(func(in *inherited) {
		switch bad := slices.IndexFunc(s.VariesBy, isNoHeaderName); {
		case supply == nil:
			in.refuse("Supply[%s](nil): give it a function", s.Type)
		case handler.IsSupplied(s.Type):
			in.refuse("Supply[%s]: every method can take one already: remove the option", s.Type)
		case bad >= 0:
			in.refuse(`VariesBy(%q): give one header's name for each argument, such as "X-Tenant"`, s.VariesBy[bad])
		default:
			others := slices.DeleteFunc(slices.Clone(in.supplies), func(other handler.Supply) bool { return other.Type == s.Type })
			in.supplies = slices.Concat(others, []handler.Supply{s})
		}
	})
}

// VariesBy promises that a supplied value depends only on these request headers, and on the principal's Name, Roles,
// Scopes and Value. A method that takes a value without this promise can have no cache.For, cache.MaxAge or
// idempotency.Keys.
//
// All of those join the cache's key, and the headers join Vary. An idempotency key belongs to the Name and the headers;
// a retry with other Roles, Scopes or Value gets 422. Value is compared by content, so it must be plain data that nothing
// changes during the call. Of a map[string]any, the claims that a token's refresh changes, such as exp, do not count.
func VariesBy(headers ...string) SupplyOption {
	return SupplyOption{func(s *handler.Supply) {
		s.IsKeyed = true
		for _, name := range headers {
			s.VariesBy = append(s.VariesBy, http.CanonicalHeaderKey(name))
		}
	}}
}

func isNoHeaderName(name string) bool {
	return name == "" || strings.ContainsFunc(name, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}*`, r)
	})
}

func (in *inherited) isSupplied(t reflect.Type) bool {
	return handler.IsSupplied(t) || slices.ContainsFunc(in.supplies, func(s handler.Supply) bool { return s.Type == t })
}

// boundSupply is a service that binds a type which is supplied elsewhere.
type boundSupply struct {
	service *Service
	goType  reflect.Type
}

// warnOfBoundSupplies logs, once for each service, a type that it binds and that another method is supplied with.
// The option may have been forgotten, and a caller could then choose who they are.
func (s *Server) warnOfBoundSupplies() {
	services := s.registry.load().services
	for _, t := range suppliedTypes(services) {
		for _, service := range services {
			i := slices.IndexFunc(service.endpoints, func(e *endpoint) bool { return e.method.Binds(t) })
			if i < 0 {
				continue
			}
			if _, isKnown := s.warnedOf.LoadOrStore(boundSupply{service, t}, true); !isKnown {
				cmp.Or(s.config.logger, slog.Default()).Warn("a request can fill a type that is supplied to other methods: "+
					"give the Supply to this one too, or bind a type of another name",
					"method", service.endpoints[i].String(), "type", t.String())
			}
		}
	}
}

func suppliedTypes(services []*Service) (types []reflect.Type) {
	for _, service := range services {
		for _, e := range service.endpoints {
			for _, supply := range e.supplies {
				if t := shape.Deref(supply.Type); !slices.Contains(types, t) {
					types = append(types, t)
				}
			}
		}
	}
	return types
}
