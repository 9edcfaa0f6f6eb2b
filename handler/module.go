package handler

import (
	"errors"
	"fmt"
)

// Stage is a point in a call at which modules can run.
type Stage uint8

// The stages, in the order in which a call passes them. A stage's modules run before its own work.
const (
	Begin        Stage = iota // sees every outcome
	Authenticate              // finds out who calls
	Authorize                 // decides whether they may
	Bind                      // reads the body and binds the arguments, which later stages can see
	Cache                     // may answer in the method's place
	Acquire                   // opens what the method needs; then makes a per-call service
	Invoke                    // calls the method and encodes its result
)

// String returns the stage's name.
func (s Stage) String() string {
	if s > Invoke {
		return fmt.Sprintf("Stage(%d)", s)
	}
	return [...]string{"Begin", "Authenticate", "Authorize", "Bind", "Cache", "Acquire", "Invoke"}[s]
}

// Step is the rest of a call. Panics and bind errors come back from it as errors, coded where a code applies.
type Step func(c *Call) error

// Hook wraps the rest of a call. Not calling next ends the call, with an error or with a result that the hook sets.
// A hook must not call next from another goroutine, or after it has returned.
type Hook func(c *Call, next Step) error

// Module adds behaviour to methods.
type Module interface {
	// Attach is called at registration, once for each method that the module was given for. It adds hooks with
	// chain.At, adds none to leave the method alone, or returns an error to fail the registration.
	Attach(m *Method, chain *Chain) error
}

// ModuleFunc is a function that serves as a [Module].
type ModuleFunc func(m *Method, chain *Chain) error

// Attach calls f.
func (f ModuleFunc) Attach(m *Method, chain *Chain) error { return f(m, chain) }

// At returns a module that runs hook at the given stage of every method.
func At(stage Stage, hook Hook) Module {
	return ModuleFunc(func(_ *Method, chain *Chain) error {
		chain.At(stage, hook)
		return nil
	})
}

// Chain collects the hooks of one method while it is being registered.
type Chain struct {
	hooks [Invoke + 1][]Hook
	errs  []error
}

// At adds a hook, to run after those that the stage has already.
func (c *Chain) At(stage Stage, hook Hook) {
	switch {
	case stage > Invoke:
		c.errs = append(c.errs, fmt.Errorf("a module uses %s: use a stage from Begin to Invoke", stage))
	case hook == nil:
		c.errs = append(c.errs, fmt.Errorf("a module has a nil hook at %s: give it a function", stage))
	default:
		c.hooks[stage] = append(c.hooks[stage], hook)
	}
}

// attachAll asks each of the method's modules for its hooks.
func attachAll(m *Method) (*Chain, error) {
	chain := new(Chain)
	for _, module := range m.spec.Modules {
		if module == nil {
			chain.errs = append(chain.errs, errors.New("a module is nil: remove it"))
		} else if err := module.Attach(m, chain); err != nil {
			chain.errs = append(chain.errs, err)
		}
	}
	return chain, errors.Join(chain.errs...)
}
