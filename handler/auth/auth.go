// Package auth decides who may call a method, before the request's body is read.
//
// [Identify], [APIKey] and [Basic] are identifiers: they find out who calls. [Require], [Users] and [Scopes] are rules:
// an anonymous caller who breaks one gets 401 with WWW-Authenticate, and a known caller 403. All the rules of the
// server, the service and the method must hold.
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
	identify func(*http.Request) (*handler.Principal, error)
	scheme   Scheme
	// header is the canonical name of the header that identify reads, or "" if that is not known.
	header  string
	mistake error
}

// Option changes how [Identify] works.
type Option struct{ apply func(*identifier) }

// Challenge sets the WWW-Authenticate header of a 401, such as `Basic realm="shop"`. The default is "Bearer".
func Challenge(challenge string) Option {
	return Option{func(id *identifier) { id.scheme.Challenge = challenge }}
}

// OpenIDConnect says that the function takes bearer tokens from the issuer that has the given discovery document.
// OpenAPI names that document, and the challenge to a token that the function refuses has error="invalid_token".
// Package oidc sets it; so might a function that asks the issuer about opaque tokens.
func OpenIDConnect(discoveryURL string) Option {
	return Option{func(id *identifier) {
		id.scheme.DiscoveryURL = discoveryURL
		id.header = "Authorization"
		if discoveryURL == "" {
			id.mistake = errors.New(`auth.OpenIDConnect(""): give the URL of the issuer's discovery document`)
		}
	}}
}

// Identify returns the module that names the caller. identify returns nil for an anonymous caller, and for bad
// credentials an error with the code handler.Unauthenticated. An error with no code is a 500, as anywhere.
//
// It is asked only while the caller is unknown, so of several the first to recognise the caller wins.
func Identify(identify func(*http.Request) (*handler.Principal, error), opts ...Option) handler.Module {
	id := &identifier{identify: identify, scheme: Scheme{Challenge: "Bearer"}}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(id)
		}
	}
	switch challenge := id.scheme.Challenge; {
	case identify == nil:
		id.mistake = errors.New("auth.Identify(nil): give it a function")
	case strings.TrimSpace(challenge) == "" || strings.ContainsFunc(challenge, unicode.IsControl):
		id.mistake = fmt.Errorf(`auth.Challenge(%q): give a scheme on one line, such as "Bearer"`, challenge)
	}
	return id
}

func (id *identifier) Attach(m *handler.Method, chain *handler.Chain) error {
	if id.mistake != nil {
		return id.mistake
	}
	readers := append([]*identifier{id}, id.laterReaders(m)...)
	challenges := Challenges(m)
	toBadToken := challengesToBadToken(challenges, readers)
	isOpen := !IsGuarded(m) && slices.Contains(m.Modules(), Anonymous())
	chain.At(handler.Authenticate, func(c *handler.Call, next handler.Step) error {
		err := identifyBy(c, readers)
		switch {
		case err == nil, isOpen && isUnauthenticated(err):
			err = next(c)
		case isUnauthenticated(err) && isBearer(c.Request().Header.Get("Authorization")):
			addChallenges(c, toBadToken)
		}
		if isUnauthenticated(err) || err == nil && c.Status() == http.StatusUnauthorized {
			addChallenges(c, challenges)
		}
		return err
	})
	return nil
}

// laterReaders returns the identifiers after id that read the same header, such as one for a second issuer.
// Credentials that id refuses may be theirs.
func (id *identifier) laterReaders(m *handler.Method) []*identifier {
	all := identifiersOf(m)
	position := slices.Index(all, id)
	if id.header == "" || position < 0 {
		return nil
	}
	return slices.DeleteFunc(all[position+1:], func(other *identifier) bool { return other.header != id.header })
}

// identifyBy asks the first of the readers who calls. If that refuses the credentials, it asks the others in turn,
// and the refusal stands unless one of them recognises the caller or fails.
func identifyBy(c *handler.Call, readers []*identifier) error {
	refusal := readers[0].run(c)
	if !isUnauthenticated(refusal) {
		return refusal
	}
	for _, reader := range readers[1:] {
		err := reader.run(c)
		if c.Principal() != nil || err != nil && !isUnauthenticated(err) {
			return err
		}
	}
	return refusal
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
