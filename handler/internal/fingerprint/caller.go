package fingerprint

import (
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

// IsAnonymous reports whether the call has no principal with a name. The method or some middleware may still know its
// caller, by the request's headers.
func IsAnonymous(c *handler.Call) bool {
	who := c.Principal()
	return who == nil || who.Name == ""
}

// Caller adds the principal's name, or for an anonymous caller the Authorization and Cookie headers. A principal
// with no name is also told from others by the headers that auth.APIKey reads.
func (p *Print) Caller(c *handler.Call) {
	if !IsAnonymous(c) {
		p.Texts("principal", c.Principal().Name)
		return
	}
	p.Texts("credentials")
	p.Texts(c.Request().Header["Authorization"]...)
	p.Texts(c.Request().Header["Cookie"]...)
	if c.Principal() != nil {
		p.Headers(c.Request(), DeclaredKeyHeaders(c.Method()))
	}
}

// Roles adds the caller's roles and scopes, in whatever order they come. A caller with no scopes adds nothing for
// them, so that stored keys stay valid.
func (p *Print) Roles(c *handler.Call) {
	who := c.Principal()
	if who == nil {
		return
	}
	p.Texts(slices.Sorted(slices.Values(who.Roles))...)
	if len(who.Scopes) > 0 {
		p.Texts("scopes")
		p.Texts(slices.Sorted(slices.Values(who.Scopes))...)
	}
}

// Headers adds the named headers of r. With no names it adds nothing.
func (p *Print) Headers(r *http.Request, names []string) {
	for _, name := range names {
		p.Texts("header", name)
		p.Texts(r.Header[name]...)
	}
}

// KeyHeaders returns the sorted names of r's headers that carry an API key or a token, other than Authorization.
func KeyHeaders(r *http.Request) []string {
	var names []string
	for name := range r.Header {
		if carriesKey(name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// DeclaredKeyHeaders returns the canonical names of the headers that m's auth.APIKey modules read.
func DeclaredKeyHeaders(m *handler.Method) []string {
	var names []string
	for _, scheme := range auth.Schemes(m) {
		if scheme.KeyHeader != "" {
			names = append(names, http.CanonicalHeaderKey(scheme.KeyHeader))
		}
	}
	return names
}

// keyEndings are how the names of such headers end, in lower case and without punctuation. Stored digests depend on
// them: a change makes a retry that carries the header a 422.
const keyEndings = "apikey apitoken apisecret authkey authtoken accesskey accesstoken appkey applicationkey clientkey " +
	"clientsecret secretkey subscriptionkey functionskey privatetoken sessiontoken xauthorization xtoken"

func carriesKey(header string) bool {
	name := strings.ToLower(strings.ReplaceAll(strings.ReplaceAll(header, "-", ""), "_", ""))
	for ending := range strings.FieldsSeq(keyEndings) {
		if strings.HasSuffix(name, ending) {
			return true
		}
	}
	return false
}
