package grpc

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connecthttp"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/wire"
	"github.com/structrpc/structrpc/framework/internal/facts"
)

// endpoint serves the methods of one protobuf package.
type endpoint struct {
	*description
	// prefix is what each of its paths begins with, such as "/shop.v1.".
	prefix string
	// procedures is keyed by the rest of the path in lower case, such as "orders/get".
	procedures  map[string]*procedure
	errorWriter *connecthttp.ErrorWriter
}

func newEndpoint(d *description) *endpoint {
	e := &endpoint{
		description: d,
		prefix:      "/" + d.packageName() + ".",
		procedures:  map[string]*procedure{},
		errorWriter: connecthttp.NewErrorWriter(),
	}
	for _, m := range d.Methods() {
		codec := wire.Compile(m)
		for route, target := range m.Targets {
			e.procedures[route] = newProcedure(d, m, codec, target)
		}
	}
	return e
}

// mount adds a package to the server's routes and to its reflection.
func mount(srv *framework.Server, d *description) error {
	e := newEndpoint(d)
	shared, err := discoveryOf(srv)
	if err != nil {
		return err
	}
	if err := shared.add(d.file); err != nil {
		return err
	}
	// The match answers for the package's other paths, such as an unknown service. The contract check finds the facts on it.
	hasPrefix := func(path string) bool { return strings.HasPrefix(path, e.prefix) }
	withFacts := facts.Mount{Handler: e, Protocol: "gRPC " + d.packageName(), Facts: e.facts}
	return errors.Join(e.addRoutes(srv), srv.HandleMatch(hasPrefix, withFacts))
}

// addRoutes gives each service a pattern, because routing tries a program's own wildcard, such as "/{path...}", before a
// match. It also gives each method its exact path, which routing finds more quickly than a pattern.
func (e *endpoint) addRoutes(srv *framework.Server) error {
	var errs []error
	for _, name := range e.serviceNames() {
		errs = append(errs, srv.Handle(e.prefix+name+"/{method}", e))
	}
	for _, service := range e.Services {
		for _, m := range service.Methods {
			if !m.IsHidden {
				errs = append(errs, srv.Handle(e.prefix+service.Name+"/"+m.RPC, e.procedures[m.Route()]))
			}
		}
	}
	return errors.Join(errs...)
}

// serviceNames returns the names and aliases of the services as protobuf spells them, each once.
func (e *endpoint) serviceNames() []string {
	var names []string
	for _, m := range e.Methods() {
		names = append(names, layout.Pascal(m.Service()))
		for _, alias := range m.ServiceAliases() {
			names = append(names, layout.Pascal(alias))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// ServeHTTP serves the paths that have no route of their own: aliases, other letter cases, and unknown methods.
func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	_, route, _ := strings.Cut(r.URL.Path, e.prefix) // the server itself may be mounted below some path
	if p := e.procedures[strings.ToLower(route)]; p != nil {
		p.ServeHTTP(w, r)
		return
	}
	prepareHeader(w.Header(), r)
	unknown := connect.Errorf(connect.CodeUnimplemented, "there is no method %.200q", r.URL.Path)
	_ = e.errorWriter.Write(w, r, unknown) // the caller may have left
}

// facts tells the contract check which routes callers rely on. The lock file guards what is within the messages.
func (e *endpoint) facts() facts.Fact {
	root := facts.Fact{Resolve: func(string) (*facts.Fact, facts.Change) { // a recorded route is missing
		return nil, facts.OutOfReach(errors.New("gRPC no longer carries it; the log of grpc.Mount says why"))
	}}
	for _, m := range e.Methods() {
		for route := range m.Targets {
			root.Parts = append(root.Parts, facts.Fact{Subject: "method " + route, Method: m.Method})
		}
	}
	return root
}
