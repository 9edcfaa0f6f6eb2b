package oidc

import (
	"errors"
	"net/http"
	"time"
)

type settings struct {
	rolesClaim string
	namePrefix string
	client     *http.Client
	now        func() time.Time
	// configErr collects bad arguments to the options. It fails the registration.
	configErr error
}

// Option changes how [Bearer] works. The zero Option changes nothing.
type Option struct{ apply func(*settings) }

func newSettings(opts []Option) settings {
	s := settings{client: http.DefaultClient, now: time.Now}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	return s
}

// RolesFrom names the claim that holds the caller's roles, as a list or as one string. Dots lead into objects, as in
// "realm_access.roles"; names that have dots themselves, such as URLs, work too. By default callers have no roles.
func RolesFrom(claim string) Option {
	return Option{func(s *settings) {
		s.rolesClaim = claim
		if claim == "" {
			s.configErr = errors.Join(s.configErr, errors.New(`oidc.RolesFrom(""): name a claim, such as "groups"`))
		}
	}}
}

// NamePrefix puts prefix before the subject in the principal's name. Give each of several issuers its own: a subject is
// unique only within its issuer, and auth.Users, caches and idempotency keys tell callers apart by name.
func NamePrefix(prefix string) Option {
	return Option{func(s *settings) { s.namePrefix = prefix }}
}

// HTTPClient sets the client that asks the issuer for its keys, for a private certificate authority, say.
// The default is http.DefaultClient. Whatever the client, a fetch ends after 5 seconds.
func HTTPClient(client *http.Client) Option {
	return Option{func(s *settings) {
		s.client = client
		if client == nil {
			s.configErr = errors.Join(s.configErr, errors.New("oidc.HTTPClient(nil): give it a client, or leave it out"))
		}
	}}
}
