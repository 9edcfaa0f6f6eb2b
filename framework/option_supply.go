package framework

import (
	"context"
	"net/http"
	"reflect"
	"slices"
	"strings"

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
