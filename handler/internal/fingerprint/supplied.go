package fingerprint

import (
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// VariesBy returns the headers on which m's supplied parameters depend. If a Supply has not declared them, no digest can
// tell callers apart, and VariesBy returns the error with which the named module fails the registration.
func VariesBy(module string, m *handler.Method) ([]string, error) {
	headers, err := m.VariesBy()
	if err != nil {
		return nil, fmt.Errorf("%s could give one caller's reply to another, since %w", module, err)
	}
	return headers, nil
}

// Varying adds the headers of [VariesBy]. With none it adds nothing.
func (d *Digest) Varying(r *http.Request, names []string) {
	for _, name := range names {
		d.Headers(r, []string{name})
		if name == "Host" { // net/http takes it out of the header
			d.Strings(r.Host)
		}
	}
}

// Metadata adds what a protocol's message holds beside the arguments, such as SOAP headers. With none it adds nothing.
func (d *Digest) Metadata(c *handler.Call) error {
	metadata := c.Metadata()
	if len(metadata) == 0 {
		return nil
	}
	d.Strings("metadata")
	if err := d.value(reflect.ValueOf(&metadata).Elem(), 0); err != nil {
		return fmt.Errorf("fingerprint the message's headers: %w", err)
	}
	return nil
}

// refreshedClaims are the claims that change when a caller's token is refreshed.
const refreshedClaims = "exp iat nbf jti auth_time nonce sid at_hash c_hash aio rh uti"

// PrincipalValue adds the Value of the call's principal, from which a supplied parameter may be made. Of a token's claims
// it leaves out those that a refresh changes. With no Value it adds nothing. It fails on one that is not plain data.
func (d *Digest) PrincipalValue(c *handler.Call) error {
	who := c.Principal()
	if who == nil || who.Value == nil {
		return nil
	}
	value := who.Value
	if claims, ok := value.(map[string]any); ok {
		claims = maps.Clone(claims)
		for name := range strings.FieldsSeq(refreshedClaims) {
			delete(claims, name)
		}
		value = claims
	}
	d.Strings("value")
	if err := d.value(reflect.ValueOf(&value).Elem(), 0); err != nil {
		return fmt.Errorf("the principal's Value, a %T, must be plain data to tell callers apart: %w", value, err)
	}
	return nil
}
