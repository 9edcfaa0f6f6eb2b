package wire

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// Field is the value of a header or a cookie field.
type Field struct {
	Name, Value string
	IsCookie    bool
	// IsZero marks a value that is sent only to keep a default from filling the field. Any other value wins over it.
	IsZero bool
}

// CheckHeader reports why a header would not arrive as given. It never quotes the value, which may be a secret.
func CheckHeader(name, value string) error {
	bodyHeaders := []string{"Content-Type", "Content-Length", "Content-Encoding", "Transfer-Encoding"}
	isControl := func(r rune) bool { return (r < ' ' && r != '\t') || r == 0x7f }
	switch {
	case !isToken(name):
		return errors.New("is no header name: use letters, digits and hyphens")
	case slices.Contains(bodyHeaders, http.CanonicalHeaderKey(name)):
		return errors.New("describes the body, which the client makes: leave it out")
	case strings.ContainsFunc(value, isControl), strings.Trim(value, " \t") != value:
		return errors.New("has a control character, or a space at one end, which a header cannot hold")
	}
	return nil
}

// isToken reports whether name is a valid header or cookie name. net/http exports its test only through cookies.
func isToken(name string) bool { return (&http.Cookie{Name: name}).Valid() == nil } //nolint:gosec // it is never sent

// addHeaderField adds a header or cookie field, at whatever depth it lies.
func (e *encoder) addHeaderField(f *shape.Property, v reflect.Value) error {
	if v.IsZero() && !f.HasDefault {
		return nil // it arrives as zero anyway, and the client's own headers may have a value
	}
	text, ok, err := e.text(f.Node, v)
	if !ok || err != nil {
		return err
	}
	if f.Header != "" {
		name := http.CanonicalHeaderKey(f.Header)
		if err := CheckHeader(name, text); err != nil {
			return err
		}
		return e.mergeHeaderField(Field{Name: name, Value: text, IsZero: v.IsZero()})
	}
	cookie := &http.Cookie{Name: f.Cookie, Value: text} //nolint:gosec // a request's cookie has no attributes
	if err := cookie.Valid(); err != nil {
		return fmt.Errorf("cannot be a cookie: %w", err)
	}
	return e.mergeHeaderField(Field{Name: f.Cookie, Value: text, IsCookie: true, IsZero: v.IsZero()})
}

// mergeHeaderField keeps one value for each header or cookie, which several fields may name.
func (e *encoder) mergeHeaderField(added Field) error {
	fields := e.message.Fields
	i := slices.IndexFunc(fields, func(f Field) bool { return f.Name == added.Name && f.IsCookie == added.IsCookie })
	switch {
	case i < 0:
		e.message.Fields = append(e.message.Fields, added)
	case fields[i].IsZero:
		fields[i] = added
	case !added.IsZero && fields[i].Value != added.Value:
		return errors.New("has another value in another field, and a request has room for one")
	}
	return nil
}
