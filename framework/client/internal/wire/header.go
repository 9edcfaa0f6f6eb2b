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
	// IsZero marks a value that is sent only to keep a default from filling the field. It yields to any other.
	IsZero bool
}

// CheckHeader reports why a header would not arrive as given. It never quotes the value, which may be a secret.
func CheckHeader(name, value string) error {
	isControl := func(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }
	switch {
	case !isToken(name):
		return errors.New("is no header name: use letters, digits and hyphens")
	case slices.Contains([]string{"Content-Type", "Content-Length", "Content-Encoding", "Transfer-Encoding"},
		http.CanonicalHeaderKey(name)):
		return errors.New("describes the body, which the client makes: leave it out")
	case strings.ContainsFunc(value, isControl), strings.Trim(value, " \t") != value:
		return errors.New("has a control character, or a space at one end, which a header cannot hold")
	}
	return nil
}

func isToken(name string) bool { return (&http.Cookie{Name: name}).Valid() == nil } //nolint:gosec // it is never sent

// addField notes a header or cookie field, at whatever depth it lies.
func (e *encoder) addField(f *shape.Property, v reflect.Value) error {
	if v.IsZero() && !f.HasDefault {
		return nil // it arrives as zero anyway, and the client's own headers may have a value
	}
	text, ok, err := e.text(f.Node, v)
	if !ok || err != nil {
		return err
	}
	added := Field{Name: f.Cookie, Value: text, IsCookie: true, IsZero: v.IsZero()}
	if f.Header != "" {
		added.Name, added.IsCookie = http.CanonicalHeaderKey(f.Header), false
		err = CheckHeader(added.Name, text)
	} else if invalid := (&http.Cookie{Name: f.Cookie, Value: text}).Valid(); invalid != nil { //nolint:gosec // as above
		err = fmt.Errorf("cannot be a cookie: %w", invalid)
	}
	if err != nil {
		return err
	}
	return e.mergeField(added)
}

func (e *encoder) mergeField(added Field) error {
	fields := e.message.Fields
	switch i := slices.IndexFunc(fields, func(f Field) bool { return f.Name == added.Name && f.IsCookie == added.IsCookie }); {
	case i < 0:
		e.message.Fields = append(e.message.Fields, added)
	case fields[i].IsZero:
		fields[i] = added
	case !added.IsZero && fields[i].Value != added.Value:
		return errors.New("has another value in another field, and a request has room for one")
	}
	return nil
}
