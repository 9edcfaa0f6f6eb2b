package handler

import (
	"context"
	"slices"
)

type (
	callKey      struct{}
	arrivalKey   struct{}
	principalKey struct{}
)

// callContext carries a Call. It hides the call's Arrival and Exchange, so that a request which the method itself serves
// with this context is a plain call, and not a part of the same protocol's.
type callContext struct {
	context.Context //nolint:containedctx // it is a context
	call            *Call
}

func (c *callContext) Value(key any) any {
	switch key.(type) {
	case callKey:
		return c.call
	case arrivalKey, exchangeKey:
		return nil
	}
	return c.Context.Value(key)
}

// CallFrom returns the call that a method's context belongs to, or nil for any other context.
func CallFrom(ctx context.Context) *Call {
	c, _ := ctx.Value(callKey{}).(*Call)
	return c
}

// Principal is a known caller.
type Principal struct {
	// Name identifies the caller. Caches and idempotency keys tell callers apart by it.
	Name  string
	Roles []string
	// Scopes are what the caller's credentials allow, which may be less than the caller could do. See auth.Scopes.
	Scopes []string `json:"-"`
	// Value is for the application: its own record of the user, or a token's claims. It tells callers apart
	// only for a method that takes a supplied parameter: see framework.VariesBy.
	Value any `json:"-"`
}

// HasRole reports whether p has the role. A nil p, the anonymous caller, has none.
func (p *Principal) HasRole(role string) bool { return p != nil && slices.Contains(p.Roles, role) }

// WithPrincipal returns a context whose requests are made by p. It lets plain middleware, or a test, name the caller.
func WithPrincipal(ctx context.Context, p *Principal) context.Context {
	return context.WithValue(ctx, principalKey{}, p)
}

// Arrival says how a request found its method. Routers and protocols set it; the zero value is a plain call.
type Arrival struct {
	// Protocol names the protocol that the call was translated from, such as "jsonrpc".
	Protocol string
	// Format, if set, encodes the result whatever Accept says.
	Format *Format
	// Aliases are the former names of the service and the method that the caller used.
	Aliases []Alias
}

// Alias is a former name that a caller used.
type Alias struct {
	// Kind is "service", "method" or "parameter".
	Kind string
	// Name is spelt as it was declared.
	Name string
}

// WithArrival returns a context whose request arrived as described.
func WithArrival(ctx context.Context, a Arrival) context.Context {
	return context.WithValue(ctx, arrivalKey{}, &a)
}

// ArrivalFrom returns what [WithArrival] put in a request's context.
func ArrivalFrom(ctx context.Context) Arrival {
	if a, ok := ctx.Value(arrivalKey{}).(*Arrival); ok {
		return *a
	}
	return Arrival{}
}
