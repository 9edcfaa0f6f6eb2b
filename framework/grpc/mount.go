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
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/framework/grpc/internal/wire"
	"github.com/structrpc/structrpc/framework/internal/facts"
)

// endpoint serves the methods of one package.
type endpoint struct {
	*description
	// prefix is what each of its paths begins with, as in "/shop.v1.".
	prefix string
	// procedures is keyed by schema.RouteOf, and also by each path as the schema spells it.
	procedures map[string]*procedure
	refusals   *connecthttp.ErrorWriter
}

// mount claims a pattern for each service, since a program's own wildcard would come before the match that carries the facts.
func mount(srv *framework.Server, d *description) error {
	e := newEndpoint(d)
	shared, err := discoveryOf(srv)
	if err != nil {
		return err
	}
	if err := shared.add(d.file); err != nil {
		return err
	}
	isOwn := func(path string) bool { return strings.HasPrefix(path, e.prefix) }
	return errors.Join(e.claim(srv), srv.HandleMatch(isOwn, facts.Mount{Handler: e, Protocol: "gRPC " + string(d.file.Package()), Facts: e.facts}))
}

func (e *endpoint) claim(srv *framework.Server) error {
	var names []string
	for _, service := range e.Services {
		names = append(names, service.Name)
		for _, m := range service.Methods {
			for _, alias := range m.ServiceAliases() {
				names = append(names, layout.Pascal(alias))
			}
		}
	}
	slices.Sort(names)
	var errs []error
	for _, name := range slices.Compact(names) {
		errs = append(errs, srv.Handle(e.prefix+name+"/{method}", e))
	}
	for name, p := range e.procedures {
		if name != strings.ToLower(name) { // as the schema spells it; routing finds a whole path more quickly
			errs = append(errs, srv.Handle(e.prefix+name, p))
		}
	}
	return errors.Join(errs...)
}

func newEndpoint(d *description) *endpoint {
	e := &endpoint{
		description: d, prefix: "/" + string(d.file.Package()) + ".", procedures: map[string]*procedure{}, refusals: connecthttp.NewErrorWriter(),
	}
	for _, service := range d.Services {
		for _, m := range service.Methods {
			codec := wire.Compile(m)
			for route, target := range m.Targets {
				e.procedures[route] = newProcedure(d, m, codec, target)
			}
			if !m.IsHidden {
				e.procedures[service.Name+"/"+m.RPC] = e.procedures[schema.RouteOf(m.Service(), m.Name())]
			}
		}
	}
	return e
}

// find takes a path that ends in the package, the service and the method.
func (e *endpoint) find(path string) *procedure {
	_, name, _ := strings.Cut(path, e.prefix)
	if p := e.procedures[name]; p != nil {
		return p
	}
	return e.procedures[strings.ToLower(name)]
}

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if p := e.find(r.URL.Path); p != nil {
		p.ServeHTTP(w, r)
		return
	}
	prepareHeader(w.Header(), r)
	_ = e.refusals.Write(w, r, connect.Errorf(connect.CodeUnimplemented, "there is no method %.200q", r.URL.Path)) // the caller may have left
}

// facts has the names that callers use. What is within the messages is the lock file's to guard.
func (e *endpoint) facts() facts.Fact {
	const about = "method "
	root := facts.Fact{Resolve: func(subject string) (*facts.Fact, facts.Change) {
		if p := e.find(e.prefix + strings.TrimPrefix(subject, about)); p != nil {
			return &facts.Fact{Subject: subject, Method: p.Method.Method}, facts.Change{}
		}
		return nil, facts.OutOfReach(errors.New("gRPC no longer carries it; the log of grpc.Mount says why"))
	}}
	for _, service := range e.Services {
		for _, m := range service.Methods {
			for route := range m.Targets {
				root.Parts = append(root.Parts, facts.Fact{Subject: about + route, Method: m.Method})
			}
		}
	}
	return root
}
