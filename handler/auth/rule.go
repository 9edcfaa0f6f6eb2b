package auth

import (
	"errors"
	"fmt"
	"slices"

	"github.com/structrpc/structrpc/handler"
)

// rule is the module behind [Require], [Users] and [Scopes].
type rule struct {
	// name is the constructor's name, for error messages.
	name   string
	admits func(*handler.Principal) bool
	// scopes is nil except in a rule made by [Scopes].
	scopes []string
	// configErr reports bad arguments to the constructor. Attach returns it, which fails the registration.
	configErr error
}

// Require admits callers who have any of the roles. Without roles it admits every known caller.
func Require(anyOfRoles ...string) handler.Module {
	roles := slices.Clone(anyOfRoles)
	r := &rule{name: "auth.Require"}
	r.admits = func(p *handler.Principal) bool {
		return len(roles) == 0 || slices.ContainsFunc(roles, p.HasRole)
	}
	if slices.Contains(roles, "") {
		r.configErr = errors.New("auth.Require has an empty role: name it")
	}
	return r
}

// Users admits the callers with these names, spelt exactly so.
func Users(names ...string) handler.Module {
	names = slices.Clone(names)
	r := &rule{name: "auth.Users"}
	r.admits = func(p *handler.Principal) bool { return slices.Contains(names, p.Name) }
	if len(names) == 0 || slices.Contains(names, "") {
		r.configErr = errors.New("auth.Users lacks a name: list who may call")
	}
	return r
}

func (r *rule) Attach(m *handler.Method, chain *handler.Chain) error {
	if r.configErr != nil {
		return r.configErr
	}
	// A rule that another module wraps is missing from m.Modules. Nothing shows whether it comes before or after an
	// Anonymous, so it always applies.
	if slices.Contains(m.Modules(), handler.Module(r)) {
		if !slices.Contains(rulesInForce(m), r) {
			return nil // Anonymous has lifted it
		}
		if len(identifiersOf(m)) == 0 {
			return fmt.Errorf("%s has no way to know the caller: add framework.With(auth.Identify(…)) to the server", r.name)
		}
	}
	refuse := r.refusal(m)
	chain.At(handler.Authorize, func(c *handler.Call, next handler.Step) error {
		switch p := c.Principal(); {
		case p == nil:
			return handler.Errorf(handler.Unauthenticated, "%s needs credentials", m)
		case !r.admits(p):
			return refuse(c)
		}
		return next(c)
	})
	return nil
}

// refusal returns the answer to a known caller whom the rule does not admit.
func (r *rule) refusal(m *handler.Method) handler.Step {
	if r.scopes != nil {
		return r.scopeRefusal(m)
	}
	return func(*handler.Call) error { return handler.Errorf(handler.PermissionDenied, "you may not call %s", m) }
}

// anonymous adds no hook. Rules and identifiers look for it among the method's modules.
type anonymous struct{}

// Anonymous lifts the rules that were given before it, so that one method of a guarded service, such as its sign-in,
// is open to all. Callers are still identified, but bad credentials count as none.
func Anonymous() handler.Module { return anonymous{} }

func (anonymous) Attach(*handler.Method, *handler.Chain) error { return nil }

// rulesInForce returns the method's rules that come after its last [Anonymous].
func rulesInForce(m *handler.Method) []*rule {
	var rules []*rule
	for _, module := range m.Modules() {
		switch module := module.(type) {
		case anonymous:
			rules = nil
		case *rule:
			rules = append(rules, module)
		}
	}
	return rules
}

// IsGuarded reports whether a rule of this package applies to the method.
func IsGuarded(m *handler.Method) bool { return len(rulesInForce(m)) > 0 }
