// Package asmx serves a server's methods to the callers of an ASP.NET .asmx service:
//
//	err := asmx.Mount(srv, asmx.Namespace("http://example.com/shop/"), asmx.SOAP())
//
// A call to /<any folder>/<Service>.asmx/<Method> is answered with {"d":…} if its Content-Type is application/json, and
// in XML if it is a form or a query. With [SOAP], <Service>.asmx itself takes envelopes, and serves its WSDL and its
// script proxy.
//
// Each call passes the same guards, limits and modules as one to the method's own URL, with "asmx" as its protocol.
package asmx

import (
	"errors"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/relay"
)

// Mount serves all of srv's services, those registered later included, behind the server's middleware. Call it once
// for a server. A service that an option names must be registered first. The error lists every mistake in opts.
func Mount(srv *framework.Server, opts ...Option) error {
	if srv == nil {
		return errors.New("asmx: the server is nil: pass the result of framework.New")
	}
	c := newConfig(opts)
	if err := c.check(srv); err != nil {
		return err
	}
	s := &server{config: c, srv: srv, relay: relay.New(srv, protocol), mapper: mapping.New(c.hasSOAP)}
	if err := s.prepare(); err != nil {
		return err
	}
	return srv.HandleMatch(isAddress, s.mounted())
}

const protocol = "asmx"

// WithoutZone returns the time that has t's date and clock, and that XML under [SOAP] shows with no zone, as it does
// a DateTime of the kind Unspecified. A time that a caller sends with no zone is one too. To all else it is UTC.
func WithoutZone(t time.Time) time.Time { return mapping.WithoutZone(t) }
