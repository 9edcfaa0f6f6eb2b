// Package auth decides who may call a method, before the request's body is read.
//
// [Identify] finds out who calls. [Require] and [Users] are rules: an anonymous caller who breaks one gets 401 with
// WWW-Authenticate, and a known caller 403. All the rules of the server, the service and the method must hold.
package auth

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/handler"
)

type identifier struct {
	identify  func(*http.Request) (*handler.Principal, error)
	challenge string
}

// Option changes how [Identify] works.
type Option struct{ apply func(*identifier) }

// Challenge sets the WWW-Authenticate header of a 401, such as `Basic realm="shop"`. The default is "Bearer".
func Challenge(challenge string) Option {
	return Option{func(id *identifier) { id.challenge = challenge }}
}

// Identify returns the module that names the caller. identify returns nil for an anonymous caller, and for bad
// credentials an error with the code handler.Unauthenticated. An error with no code is a 500, as anywhere.
//
// It is asked only while the caller is unknown, so of several the first to recognise the caller wins.
func Identify(identify func(*http.Request) (*handler.Principal, error), opts ...Option) handler.Module {
	id := &identifier{identify: identify, challenge: "Bearer"}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(id)
		}
	}
	return id
}

func (id *identifier) Attach(m *handler.Method, chain *handler.Chain) error {
	if id.identify == nil {
		return errors.New("auth.Identify(nil): give it a function")
	}
	if strings.TrimSpace(id.challenge) == "" || strings.ContainsFunc(id.challenge, unicode.IsControl) {
		return fmt.Errorf(`auth.Challenge(%q): give a scheme on one line, such as "Bearer"`, id.challenge)
	}
	challenges := Challenges(m)
	isOpen := !IsGuarded(m) && slices.Contains(m.Modules(), Anonymous())
	chain.At(handler.Authenticate, func(c *handler.Call, next handler.Step) error {
		err := id.run(c)
		if err == nil || isOpen && handler.CodeOf(err) == handler.Unauthenticated {
			err = next(c)
		}
		isRefused := handler.CodeOf(err) == handler.Unauthenticated || err == nil && c.Status() == http.StatusUnauthorized
		if isRefused && c.Header().Get("WWW-Authenticate") == "" {
			for _, challenge := range challenges {
				c.Header().Add("WWW-Authenticate", challenge)
			}
		}
		return err
	})
	return nil
}

func (id *identifier) run(c *handler.Call) error {
	if c.Principal() != nil {
		return nil
	}
	principal, err := id.identify(c.Request().WithContext(c.Context()))
	if err == nil {
		c.SetPrincipal(principal)
	}
	return err
}

// Challenges returns the WWW-Authenticate values of a method's [Identify] modules.
func Challenges(m *handler.Method) []string {
	var challenges []string
	for _, module := range m.Modules() {
		if id, ok := module.(*identifier); ok && !slices.Contains(challenges, id.challenge) {
			challenges = append(challenges, id.challenge)
		}
	}
	return challenges
}
