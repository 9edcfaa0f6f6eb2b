package mcp

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

// gate admits the callers whom the identifiers of some tool know. Messages such as initialize call no method, and
// identifiers run only within a call. So the gate calls an empty method of its own, which has them and nothing else.
type gate struct {
	// probes has one entry for each distinct list of identifiers. Joined into one list, an identifier could refuse
	// a token that is meant for another service's.
	probes []probe
}

type probe struct {
	identifiers []handler.Module
	relay       *relay.Relay
	target      relay.Target
}

// signIn is the service that a probe calls.
type signIn struct{}

// Connect has nothing to do: to reach it is the proof.
func (signIn) Connect() {}

// newGate takes the identifiers of those methods that accept bearer tokens.
func newGate(methods []*handler.Method) (*gate, error) {
	g := &gate{}
	for _, m := range methods {
		identifiers := identifiersOf(m)
		isProbed := slices.ContainsFunc(g.probes, func(p probe) bool { return slices.Equal(p.identifiers, identifiers) })
		if isProbed || !slices.ContainsFunc(auth.Challenges(m), isBearer) {
			continue
		}
		p, err := newProbe(identifiers)
		if err != nil {
			return nil, fmt.Errorf("mcp: OAuth cannot use the identifiers of %s: %w", m, err)
		}
		g.probes = append(g.probes, p)
	}
	if len(g.probes) == 0 && len(methods) > 0 { // without methods, Mount reports why there are none
		return nil, errors.New("mcp: OAuth has no way to check a token: " +
			"add framework.With(oidc.Bearer(issuer, resourceURL)) to the server or to the tools' services")
	}
	return g, nil
}

// identifiersOf picks out package auth's identifiers, which all have one type.
func identifiersOf(m *handler.Method) []handler.Module {
	identifier := reflect.TypeOf(auth.Identify(nil))
	return slices.DeleteFunc(m.Modules(), func(module handler.Module) bool { return reflect.TypeOf(module) != identifier })
}

// newProbe registers signIn on a server of its own, so that it is in none of the application's listings.
func newProbe(identifiers []handler.Module) (probe, error) {
	srv := framework.New(framework.With(identifiers...))
	if err := srv.Register(signIn{}, framework.Name("MCP"), framework.ReadOnly(), framework.With(auth.Require())); err != nil {
		return probe{}, err
	}
	calls := relay.New(srv, protocol)
	target, err := calls.Find("MCP", "Connect")
	return probe{identifiers, calls, target}, err
}

// refusal returns nil for a known caller. For any other it adds the challenges to header. A failure to judge the
// token outranks a 401, at which the client would throw away a token that may be good.
func (g *gate) refusal(r *http.Request, header http.Header) *handler.Problem {
	var refused relay.Reply
	for _, p := range g.probes {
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
