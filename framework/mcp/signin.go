package mcp

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

// signInCheck admits a caller whom the identifiers of any tool know. An identifier is a module made by auth.Identify.
//
// OAuth clients expect a 401 for their first message, initialize. That message calls no method, and identifiers run only
// within a call. So the check calls an empty method of its own, MCP.Connect, which has the identifiers and requires a
// known caller.
type signInCheck struct {
	// probes has one entry for each distinct list of identifiers. If the lists were joined, one service's identifier
	// could refuse a token that is meant for another's.
	probes []probe
}

// probe is the empty method, registered with one list of identifiers.
type probe struct {
	identifiers []handler.Module
	relay       *relay.Relay
	target      relay.Target
}

type probeService struct{}

// Connect does nothing. A caller who reaches it has signed in.
func (probeService) Connect() {}

// newSignInCheck uses the identifiers of those methods that accept bearer tokens.
func newSignInCheck(methods []*handler.Method, logger *slog.Logger) (*signInCheck, error) {
	c := &signInCheck{}
	for _, m := range methods {
		identifiers := identifiersOf(m)
		hasProbe := slices.ContainsFunc(c.probes, func(p probe) bool { return slices.Equal(p.identifiers, identifiers) })
		takesBearer := slices.ContainsFunc(auth.Challenges(m), isBearer)
		if hasProbe || !takesBearer {
			continue
		}
		p, err := newProbe(identifiers, logger)
		if err != nil {
			return nil, fmt.Errorf("mcp: OAuth cannot use the identifiers of %s: %w", m, err)
		}
		c.probes = append(c.probes, p)
	}
	if len(c.probes) == 0 && len(methods) > 0 { // without methods, Mount reports why there are none
		return nil, errors.New("mcp: OAuth has no way to check a token: " +
			"add framework.With(oidc.Bearer(issuer, resourceURL)) to the server or to the tools' services")
	}
	return c, nil
}

// identifiersOf picks out package auth's identifiers, which all have one type.
func identifiersOf(m *handler.Method) []handler.Module {
	identifier := reflect.TypeOf(auth.Identify(nil))
	return slices.DeleteFunc(m.Modules(), func(module handler.Module) bool { return reflect.TypeOf(module) != identifier })
}

// newProbe registers the method on a server of its own, so that it is in none of the application's listings.
func newProbe(identifiers []handler.Module, logger *slog.Logger) (probe, error) {
	if logger == slog.Default() {
		logger = nil // like a server that was given no logger, follow any later slog.SetDefault
	}
	srv := framework.New(framework.Logger(logger), framework.With(identifiers...))
	err := srv.Register(probeService{}, framework.Name("MCP"), framework.ReadOnly(), framework.With(auth.Require()))
	if err != nil {
		return probe{}, err
	}
	calls := relay.New(srv, protocol)
	target, err := calls.Find("MCP", "Connect")
	return probe{identifiers, calls, target}, err
}

// refusal returns nil for a known caller. For any other it returns the problem, and adds the challenges to header.
//
// If one probe could not check the token, as when its issuer is down, that problem wins over another probe's 401. At a
// 401 the client would throw away a token that may be good.
func (c *signInCheck) refusal(r *http.Request, header http.Header) *handler.Problem {
	var refused relay.Reply
	for _, p := range c.probes {
		reply := p.relay.Call(r, header, p.target, strings.NewReader("{}"), nil)
		if reply.Problem == nil {
			return nil
		}
		if refused.Problem == nil || reply.Problem.Status != http.StatusUnauthorized {
			refused = reply
		}
	}
	refused.AmendHeader(header)
	return refused.Problem
}
