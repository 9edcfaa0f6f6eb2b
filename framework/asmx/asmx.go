// Package asmx serves a server's methods to the callers of an ASP.NET .asmx service, at
// /<any folder>/<Service>.asmx/<Method>:
//
//	err := asmx.Mount(srv, asmx.Namespace("http://example.com/shop/"))
//
// A request whose Content-Type is application/json is answered with {"d":…}, and any other in XML. Each call passes
// the same guards, limits and modules as one to the method's own URL, with "asmx" as its protocol.
//
// SOAP, WSDL, the /js proxy and the help page are not served: a request for one is told so.
package asmx

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/result"
	"github.com/structrpc/structrpc/framework/internal/relay"
)

// Mount serves all of srv's services, those registered later included, behind the server's middleware. Call it once
// for a server. Its error lists every mistake in opts.
func Mount(srv *framework.Server, opts ...Option) error {
	c := config{namespace: "http://tempuri.org/", namespaces: map[string]string{}}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&c)
		}
	}
	if err := c.check(srv); err != nil {
		return err
	}
	return srv.HandleMatch(isAddress, relay.Compressing(&server{c, relay.New(srv, "asmx"), result.Encoders{}}))
}

// Option is an option for [Mount]. Of two that set the same thing, the later one wins.
type Option struct{ apply func(*config) }

// Namespace sets the namespace of XML replies, as [WebService(Namespace = …)] does. The default is
// http://tempuri.org/.
func Namespace(uri string) Option { return Option{func(c *config) { c.namespace = uri }} }

// ServiceNamespace is [Namespace] for one service, which must be registered before [Mount]. If service is an alias,
// it holds only for calls by that alias.
func ServiceNamespace(service, uri string) Option {
	return Option{func(c *config) { c.namespaces[strings.ToLower(service)] = uri }}
}

type config struct {
	namespace string
	// namespaces is keyed by a service's name or alias in lower case.
	namespaces map[string]string
}

func (c config) check(srv *framework.Server) error {
	if srv == nil {
		return errors.New("asmx: the server is nil: pass the result of framework.New")
	}
	known := map[string]bool{}
	for _, service := range srv.Services() {
		for _, name := range append(service.Aliases(), service.Name()) {
			known[strings.ToLower(name)] = true
		}
	}
	errs := []error{checkNamespace(c.namespace)}
	for _, name := range slices.Sorted(maps.Keys(c.namespaces)) {
		if errs = append(errs, checkNamespace(c.namespaces[name])); !known[name] {
			errs = append(errs, fmt.Errorf("asmx.ServiceNamespace: there is no service %q: correct the name, "+
				"or register the service before Mount", name))
		}
	}
	return errors.Join(errs...)
}

func checkNamespace(uri string) error {
	if !utf8.ValidString(uri) || strings.ContainsFunc(uri, func(c rune) bool { return !unicode.IsPrint(c) }) {
		return fmt.Errorf("asmx: the namespace %q has a character that cannot be printed: remove it", uri)
	}
	return nil
}

// namespaceOf takes the name by which the caller knows a service, and the current one.
func (c config) namespaceOf(called, current string) string {
	for _, name := range []string{called, current} {
		if uri, ok := c.namespaces[strings.ToLower(name)]; ok {
			return uri
		}
	}
	return c.namespace
}
