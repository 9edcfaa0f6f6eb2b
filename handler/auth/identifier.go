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

// identifier is the module behind [Identify], [APIKey] and [Basic].
type identifier struct {
	identify func(*http.Request) (*handler.Principal, error)
	scheme   Scheme
	// header is the canonical name of the header that identify reads, or "" if that is not known.
	header string
	// configErr reports bad arguments to the constructor. Attach returns it, which fails the registration.
	configErr error
}

// Option changes how [Identify] works.
type Option struct{ apply func(*identifier) }

// Challenge sets the WWW-Authenticate header of a 401, such as `Basic realm="shop"`. The default is "Bearer".
func Challenge(challenge string) Option {
	return Option{func(id *identifier) { id.scheme.Challenge = challenge }}
}

// OpenIDConnect declares that the function given to [Identify] takes bearer tokens from the issuer with the given
// discovery document. OpenAPI then names that document, and a refused token gets a challenge with
// error="invalid_token". Package oidc sets this option. Set it yourself if you ask an issuer about opaque tokens.
func OpenIDConnect(discoveryURL string) Option {
	return Option{func(id *identifier) {
		id.scheme.DiscoveryURL = discoveryURL
		id.header = "Authorization"
		if discoveryURL == "" {
			id.configErr = errors.New(`auth.OpenIDConnect(""): give the URL of the issuer's discovery document`)
		}
	}}
}

// Identify returns a module that finds out who the caller is by calling identify. That function returns nil for an
// anonymous caller, and an error with the code handler.Unauthenticated for bad credentials. An error with no code is
// a 500, as anywhere.
//
// identify is called only while the caller is unknown, so the first of several identifiers to recognise the caller wins.
func Identify(identify func(*http.Request) (*handler.Principal, error), opts ...Option) handler.Module {
	id := &identifier{identify: identify, scheme: Scheme{Challenge: "Bearer"}}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(id)
		}
	}
	switch challenge := id.scheme.Challenge; {
	case identify == nil:
		id.configErr = errors.New("auth.Identify(nil): give it a function")
	case strings.TrimSpace(challenge) == "" || strings.ContainsFunc(challenge, unicode.IsControl):
		id.configErr = fmt.Errorf(`auth.Challenge(%q): give a scheme on one line, such as "Bearer"`, challenge)
	}
	return id
}

func (id *identifier) Attach(m *handler.Method, chain *handler.Chain) error {
	if id.configErr != nil {
		return id.configErr
	}
	fallbacks := id.fallbacks(m)
	challenges := Challenges(m)
	badTokenChallenges := withInvalidToken(challenges, append([]*identifier{id}, fallbacks...))
	// A caller whose token has expired must still be able to reach the method that signs them in.
	ignoresBadCredentials := !IsGuarded(m) && slices.Contains(m.Modules(), Anonymous())

	chain.At(handler.Authenticate, func(c *handler.Call, next handler.Step) error {
		err := id.runWithFallbacks(c, fallbacks)
		switch {
		case err == nil, ignoresBadCredentials && isUnauthenticated(err):
			err = next(c)
		case isUnauthenticated(err) && isBearer(c.Request().Header.Get("Authorization")):
			addChallenges(c, badTokenChallenges)
		}
		// Every 401 needs a challenge, whether it comes from this identifier, from a rule or from the method.
		hasStatus401 := err == nil && c.Status() == http.StatusUnauthorized
		if isUnauthenticated(err) || hasStatus401 {
			addChallenges(c, challenges)
		}
		return err
	})
	return nil
}

// fallbacks returns the identifiers after id that read the same header, such as one for a second issuer.
// One of them may accept credentials that id refuses.
func (id *identifier) fallbacks(m *handler.Method) []*identifier {
	all := identifiersOf(m)
	position := slices.Index(all, id)
	if id.header == "" || position < 0 {
		return nil
	}
	return slices.DeleteFunc(all[position+1:], func(other *identifier) bool { return other.header != id.header })
}

// runWithFallbacks runs id, and then each fallback in turn if id refuses the credentials. It returns id's refusal,
// unless a fallback recognises the caller or fails with another kind of error.
func (id *identifier) runWithFallbacks(c *handler.Call, fallbacks []*identifier) error {
	firstErr := id.run(c)
	if !isUnauthenticated(firstErr) {
		return firstErr
	}
	for _, fallback := range fallbacks {
		err := fallback.run(c)
		if err != nil && !isUnauthenticated(err) {
			return err
		}
		if c.Principal() != nil {
			return err
		}
	}
	return firstErr
}

// run sets the call's principal, unless it has one already.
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

func isUnauthenticated(err error) bool { return handler.CodeOf(err) == handler.Unauthenticated }

func identifiersOf(m *handler.Method) []*identifier {
	var identifiers []*identifier
	for _, module := range m.Modules() {
		if id, ok := module.(*identifier); ok {
			identifiers = append(identifiers, id)
		}
	}
	return identifiers
}
