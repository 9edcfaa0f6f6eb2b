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

// Caller adds the principal's name, or for an anonymous caller the Authorization and Cookie headers. For a principal
// with no name, it also adds the headers that the method's auth.APIKey modules read.
func (d *Digest) Caller(c *handler.Call) {
	if !IsAnonymous(c) {
		d.Strings("principal", c.Principal().Name)
		return
	}
	d.Strings("credentials")
	d.Strings(c.Request().Header["Authorization"]...)
	d.Strings(c.Request().Header["Cookie"]...)
	if c.Principal() != nil {
		d.Headers(c.Request(), DeclaredKeyHeaders(c.Method()))
	}
}

// Roles adds the caller's roles and scopes, sorted. If there are no scopes it adds nothing for them, not even an
// empty list: stored digests depend on that.
func (d *Digest) Roles(c *handler.Call) {
	who := c.Principal()
	if who == nil {
		return
	}
	d.Strings(slices.Sorted(slices.Values(who.Roles))...)
	if len(who.Scopes) > 0 {
		d.Strings("scopes")
		d.Strings(slices.Sorted(slices.Values(who.Scopes))...)
	}
}

// Headers adds the named headers of r. With no names it adds nothing.
func (d *Digest) Headers(r *http.Request, names []string) {
	for _, name := range names {
		d.Strings("header", name)
		d.Strings(r.Header[name]...)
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

// keyEndings are the endings by which [KeyHeaders] knows a header, in lower case and without "-" and "_". Stored digests
// depend on the list: after a change, a retry that carries an affected header would get 422.
const keyEndings = "apikey apitoken apisecret authkey authtoken accesskey accesstoken appkey applicationkey clientkey " +
	"clientsecret secretkey subscriptionkey functionskey privatetoken sessiontoken xauthorization xtoken"

func carriesKey(header string) bool {
	name := strings.ReplaceAll(header, "-", "")
	name = strings.ReplaceAll(name, "_", "")
	name = strings.ToLower(name)
	for ending := range strings.FieldsSeq(keyEndings) {
		if strings.HasSuffix(name, ending) {
			return true
		}
	}
	return false
}
