package asmx

import (
	"errors"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/relay"
)

// protocol is the [handler.Call.Protocol] of every call that this package makes.
const protocol = "asmx"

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
	return srv.HandleMatch(isAddress, facts.Mount{Handler: relay.Compressing(s), Protocol: "ASMX", Facts: s.facts})
}

// WithoutZone returns a time with t's date and clock but no zone, like a DateTime of the kind Unspecified. Under [SOAP],
// XML shows it with no offset, and a time that a caller sends with no offset arrives as one. Everywhere else it is UTC.
func WithoutZone(t time.Time) time.Time { return mapping.WithoutZone(t) }
