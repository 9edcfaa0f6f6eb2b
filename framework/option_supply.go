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

// Supply has a function make the parameters of type T, such as the current user or a tenant. They need no name, appear in
// no document, and cannot be filled from a request: a method that would bind a T fails registration.
//
// The function runs once for each call of a method that takes a T, after authorization and binding and within any
// transaction, so again if that is retried. If it returns an error, the call fails with that. Where two are given for one
// type, the one closer to the method wins.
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
		bad := slices.IndexFunc(s.VariesBy, isInvalidHeaderName)
		switch {
		case supply == nil:
			in.addErrorf("Supply[%s](nil): give it a function", s.Type)
		case handler.IsSupplied(s.Type):
			in.addErrorf("Supply[%s]: every method can take one already: remove the option", s.Type)
		case bad >= 0:
			in.addErrorf(`VariesBy(%q): give one header's name for each argument, such as "X-Tenant"`, s.VariesBy[bad])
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

// isInvalidHeaderName also refuses an asterisk, which in a Vary header means "anything".
func isInvalidHeaderName(name string) bool {
	return name == "" || strings.ContainsFunc(name, func(r rune) bool {
		isVisibleASCII := r > ' ' && r <= '~'
		return !isVisibleASCII || strings.ContainsRune(`"(),/:;<=>?@[\]{}*`, r)
	})
}

// isSupplied reports whether the server makes the parameters of type t, so that no request fills them.
func (in *inherited) isSupplied(t reflect.Type) bool {
	return handler.IsSupplied(t) || slices.ContainsFunc(in.supplies, func(s handler.Supply) bool { return s.Type == t })
}
