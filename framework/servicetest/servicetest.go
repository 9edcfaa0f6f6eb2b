package servicetest

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

// Call calls a method, such as "Calc.Add", and returns its result. If the call fails, it ends the test.
//
// The name is a public name, an alias or a Go name. args are the method's arguments in order, without those that the
// server supplies; optional ones may be left off the end. A context and any [client.CallOption], such as [As], may
// stand anywhere among them. T is as for [client.Call].
func Call[T any](tb testing.TB, srv *framework.Server, name string, args ...any) T {
	tb.Helper()
	c := newCall(tb, srv, name, args)
	result := reflect.TypeFor[T]()
	must(tb, c.checkResult(result))
	out := c.run(tb, result, reflect.TypeFor[error]())
	err, _ := reflect.TypeAssert[error](out[1])
	must(tb, err)
	value, _ := reflect.TypeAssert[T](out[0]) // it fails only for a nil interface
	return value
}

// Fail is [Call] for a call that the server must refuse, and returns the refusal. Any other outcome ends the test.
// A stream is read until it fails.
func Fail(tb testing.TB, srv *framework.Server, name string, args ...any) *client.Error {
	tb.Helper()
	c := newCall(tb, srv, name, args)
	var err error
	if c.method.Reply() == handler.StreamReply {
		for _, itemErr := range streamOf[any](tb, c) {
			err = itemErr // only the last pair can have one
		}
	} else {
		out := c.run(tb, reflect.TypeFor[error]())
		err, _ = reflect.TypeAssert[error](out[0])
	}
	refusal, isRefusal := errors.AsType[*client.Error](err)
	if err == nil {
		tb.Fatalf("servicetest: %s succeeded, but was meant to fail", c.method)
	} else if !isRefusal {
		must(tb, err)
	}
	return refusal
}

// Stream is [Call] for a method that streams items of type E. The method runs when the sequence is ranged over, in
// step with the loop. An error is the last pair, as with [client.Stream].
func Stream[E any](tb testing.TB, srv *framework.Server, name string, args ...any) iter.Seq2[E, error] {
	tb.Helper()
	c := newCall(tb, srv, name, args)
	if c.method.Reply() != handler.StreamReply {
		tb.Fatalf("servicetest: %s does not stream: use servicetest.Call", c.method)
	}
	return streamOf[E](tb, c)
}

func streamOf[E any](tb testing.TB, c *call) iter.Seq2[E, error] {
	tb.Helper()
	out := c.run(tb, reflect.TypeFor[iter.Seq2[E, error]]())
	items, _ := reflect.TypeAssert[iter.Seq2[E, error]](out[0])
	return items
}

// Client returns a client that is wired to srv, which must have its services already.
// Calls that are still open when the test ends are canceled and waited for.
func Client(tb testing.TB, srv *framework.Server, opts ...client.Option) *client.Client {
	tb.Helper()
	return newClient(tb, srv, srv, opts...)
}

// newClient returns a client for srv whose requests go to h.
func newClient(tb testing.TB, srv *framework.Server, h http.Handler, opts ...client.Option) *client.Client {
	tb.Helper()
	prefix, err := prefixOf(srv)
	must(tb, err)
	defaults := []client.Option{
		client.HTTPClient(&http.Client{Transport: newTransport(tb, h)}),
		client.Prefix(prefix),
		typesOf(srv),
	}
	c, err := client.New("http://servicetest.invalid", append(defaults, opts...)...)
	must(tb, err)
	return c
}

// prefixOf takes the server's prefix from the path of its first method.
func prefixOf(srv *framework.Server) (string, error) {
	for _, service := range srv.Services() {
		for _, m := range service.Methods() {
			return strings.TrimSuffix(m.Path(), "/"+m.Service()+"/"+m.Name()), nil
		}
	}
	return "", errors.New("the server has no services: register them first")
}

// As makes calls come from the given principal, in place of the one that auth.Identify would find. Rules such as
// auth.Require still apply to it. It has no effect on a client that sends requests over a network.
func As(name string, roles ...string) client.Option {
	roles = slices.Clone(roles)
	return client.Use(func(next http.RoundTripper) http.RoundTripper {
		return roundTripFunc(func(r *http.Request) (*http.Response, error) {
			principal := &handler.Principal{Name: name, Roles: slices.Clone(roles)}
			return next.RoundTrip(r.WithContext(context.WithValue(r.Context(), principalKey{}, principal)))
		})
	})
}

// principalKey carries the principal of [As] to the transport, which gives it to the server.
type principalKey struct{}

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// must ends the test if err is not nil.
func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatalf("servicetest: %v", err)
	}
}

// typesOf gives a client the declarations of all of srv's methods.
func typesOf(srv *framework.Server) client.Option {
	var declarations []shape.Declaration
	for _, service := range srv.Services() {
		for _, m := range service.Methods() {
			for _, d := range m.Input().Model().Declarations() {
				if !slices.Contains(declarations, d) {
					declarations = append(declarations, d)
				}
			}
		}
	}
	return client.Types(declarations...)
}
