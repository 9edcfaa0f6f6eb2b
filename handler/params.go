package handler

import (
	"errors"
	"net/http"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
)

// boundHeaders names the request headers that fill fields at any depth, or on which supplied parameters depend.
func boundHeaders(m *Method) []string {
	headers, _ := m.VariesBy() // the error only says that there may be more
	for f := range m.Input().Properties() {
		header := http.CanonicalHeaderKey(f.Header)
		if f.Cookie != "" {
			header = "Cookie"
		}
		if header != "" && !slices.Contains(headers, header) {
			headers = append(headers, header)
		}
	}
	return headers
}

// warnOfBoundPrincipal looks for a Principal within an argument, which the author may take for the caller. It is no error,
// because a method that manages users may take one as data.
func warnOfBoundPrincipal(m *Method) {
	isOfPrincipal := func(f *shape.Property) bool { return f.Owner == reflect.TypeFor[Principal]() } // also when embedded
	for n := range m.Input().All() {
		if slices.ContainsFunc(n.Fields, isOfPrincipal) {
			m.logger().Warn("a handler.Principal within an argument is filled from the request, and says nothing about who calls: "+
				"for the caller, take a *handler.Principal as a parameter of its own", "method", m.String())
			return
		}
	}
}

func checkCallByValue(m *Method) error {
	for _, arg := range m.spec.Args {
		if arg.Type == reflect.TypeFor[Call]() {
			return errors.New("it takes a handler.Call by value: take a *handler.Call")
		}
	}
	return nil
}
