package handler

import (
	"cmp"
	"errors"
	"log/slog"
	"net/http"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// boundHeaders names the request headers that fill fields at any depth, or on which supplied parameters depend.
func boundHeaders(m *Method) []string {
	headers, _ := m.VariesBy() // those that are known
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

func bindsPrincipal(m *Method) bool {
	for n := range m.Input().All() {
		isOwned := func(f *shape.Property) bool { return f.Owner == reflect.TypeFor[Principal]() } // also when embedded
		if slices.ContainsFunc(n.Fields, isOwned) {
			return true
		}
	}
	return false
}

// checkSupplied looks for types that a method may have meant to be supplied. A Principal within an argument is only
// warned about, because a method that manages users may take one as data.
func checkSupplied(m *Method) error {
	if bindsPrincipal(m) {
		m.logger().Warn("a handler.Principal within an argument is filled from the request, and says nothing about who calls: "+
			"for the caller, take a *handler.Principal as a parameter of its own", "method", m.String())
	}
	if slices.ContainsFunc(m.spec.Args, isCallByValue) {
		return errors.New("it takes a handler.Call by value: take a *handler.Call")
	}
	return nil
}

func isCallByValue(arg binder.Param) bool { return arg.Type == reflect.TypeFor[Call]() }

func (m *Method) logger() *slog.Logger { return cmp.Or(m.spec.Logger, slog.Default()) }
