package schema

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// routeOf returns the end of a call's path in lower case, such as "orders/get".
func routeOf(service, method string) string {
	return strings.ToLower(layout.Pascal(service) + "/" + layout.Pascal(method))
}

// Route returns the key of m.Targets for the method's current name.
func (m *Method) Route() string { return routeOf(m.Service(), m.Name()) }

// collector fills Schema.Services and Schema.LeftOut.
type collector struct {
	*Schema
	relay *relay.Relay
	// owners has the method that each route leads to. Different names can give one route, as my-bank and my_bank do.
	// The first method to ask for a route gets it.
	owners map[string]*handler.Method
}

func (s *Schema) addServices(srv *framework.Server, r *relay.Relay) {
	c := collector{Schema: s, relay: r, owners: map[string]*handler.Method{}}
	services := srv.Services()
	slices.SortFunc(services, func(a, b *framework.Service) int { return cmp.Compare(a.Name(), b.Name()) })
	for _, registered := range services {
		service := &Service{Name: layout.Pascal(registered.Name()), Doc: registered.Doc()}
		for _, m := range registered.Methods() {
			service.Methods = append(service.Methods, c.methodsOf(m)...)
		}
		c.add(service)
	}
}

// add drops a service without methods, and joins services that have the same name in protobuf.
func (c collector) add(service *Service) {
	for _, other := range c.Services {
		if other.Name == service.Name {
			other.Methods = append(other.Methods, service.Methods...)
			return
		}
	}
	if len(service.Methods) > 0 {
		c.Services = append(c.Services, service)
	}
}

// methodsOf returns the Method for m, followed by any hidden ones. It returns nil if gRPC cannot carry m.
func (c collector) methodsOf(m *handler.Method) []*Method {
	var types layout.Builder
	name := layout.Pascal(m.Service()) + layout.Pascal(m.Name())
	request := types.Request(name+"Request", m.Input())
	response := types.Response(name+"Response", m.Output())
	if reason := c.whyLeftOut(m, types.Unsupported); reason != "" {
		c.LeftOut = append(c.LeftOut, reason)
		return nil
	}
	newMethod := func(isHidden bool) *Method {
		return &Method{
			Method:   m,
			RPC:      layout.Pascal(m.Name()),
			Targets:  map[string]relay.Target{},
			Request:  request,
			Response: response,
			IsHidden: isHidden,
		}
	}
	all := []*Method{newMethod(false)}
	for service, method := range relay.Names(m) {
		route := routeOf(service, method)
		target, err := c.relay.FindWithStreams(service, method)
		if err != nil || target.Method != m || c.owners[route] != nil {
			continue // this alias leads elsewhere
		}
		line := c.lockedByRoute[route]
		i := slices.IndexFunc(all, func(known *Method) bool { return known.hasMessagesOf(line) })
		if i < 0 {
			i = len(all)
			all = append(all, newMethod(true))
		}
		c.owners[route] = m
		all[i].Targets[route] = target
		if line != nil {
			all[i].locked = append(all[i].locked, line)
		}
	}
	return all
}

// hasMessagesOf reports whether m can serve the clients of a line. The line is nil for a name that the lock file lacks.
func (m *Method) hasMessagesOf(line *lock.Method) bool {
	if line == nil || m.locked == nil {
		return true
	}
	return m.locked[0].Request == line.Request && m.locked[0].Response == line.Response
}

// whyLeftOut returns the reason why gRPC cannot carry m, or "" if it can.
func (c collector) whyLeftOut(m *handler.Method, unsupported reflect.Type) string {
	target, err := c.relay.FindWithStreams(m.Service(), m.Name())
	owner := c.owners[routeOf(m.Service(), m.Name())]
	switch {
	case err != nil:
		return handler.ProblemOf(err).Detail
	case target.Method != m:
		return fmt.Sprintf("%s.%s shares the name %s with the method that answers POST, and gRPC has no verbs",
			m.Service(), m.GoName(), m.Name())
	case unsupported != nil:
		return fmt.Sprintf("%s has a %s, for which protobuf has no type", m, unsupported)
	case owner != nil:
		return fmt.Sprintf("%s has the same name as %s once it is spelt for protobuf", m, owner)
	}
	return ""
}
