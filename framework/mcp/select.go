package mcp

import (
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// findService returns nil, having noted the mistake, if no service has the name.
func (b *toolbox) findService(services []*framework.Service, name string) *framework.Service {
	for _, service := range services {
		if !publicname.Matches(name, service.Name(), service.Aliases()) {
			continue
		}
		if !slices.Contains(b.services, service) {
			b.services = append(b.services, service)
		}
		return service
	}
	b.refuse("there is no service %q: give its public name, and register it before Mount", name)
	return nil
}

// offerService offers what [Services] names: every method that can be a tool. A call to any other says why it cannot.
func (b *toolbox) offerService(service *framework.Service) {
	var reasons []string
	for _, m := range service.Methods() {
		for serviceName, methodName := range relay.Names(m) {
			target, err := b.relay.Find(serviceName, methodName)
			b.addRoute(toolName(serviceName, methodName), route{target, err})
		}
		target, err := b.relay.Find(service.Name(), m.Name())
		if err != nil {
			reasons = append(reasons, err.Error()+fileHint(m))
		} else if target.Method == m { // else it shares its name with one that answers POST
			b.list(m)
		}
	}
	if !slices.ContainsFunc(service.Methods(), b.offers) {
		b.refuse("%s has no method that can be a tool, so leave it out of Services (%s)",
			service.Name(), strings.Join(slices.Compact(reasons), "; "))
	}
}

func fileHint(m *handler.Method) string {
	if m.Reply() != handler.FileReply {
		return ""
	}
	return ", or name it in mcp.Tools"
}

// offerTool offers what [Tools] names: one method, which may return a file.
func (b *toolbox) offerTool(services []*framework.Service, name string) {
	serviceName, methodName, ok := publicname.Split(name)
	if !ok {
		b.refuse(`Tools(%q): give a service and a method, as in "Orders.Get", or use Services for a whole service`, name)
		return
	}
	if b.findService(services, serviceName) == nil {
		return
	}
	target, err := b.relay.FindWithFiles(serviceName, methodName)
	if err != nil {
		b.refuse("Tools(%q): name a method that can be a tool (%w)", name, err)
		return
	}
	m := target.Method
	if current, _ := b.relay.FindWithFiles(m.Service(), m.Name()); current.Method != m {
		b.refuse("Tools(%q): the method shares the name %s with another: give it a Name of its own", name, m)
		return
	}
	b.addOwnRoutes(m)
	b.list(m)
}

// addOwnRoutes leaves out a former name that m shares with a method which answers POST, since that one is not offered.
func (b *toolbox) addOwnRoutes(m *handler.Method) {
	for serviceName, methodName := range relay.Names(m) {
		if target, _ := b.relay.FindWithFiles(serviceName, methodName); target.Method == m {
			b.addRoute(toolName(serviceName, methodName), route{target: target})
		}
	}
}
