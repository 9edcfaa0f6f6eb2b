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
func (s *toolset) findService(services []*framework.Service, name string) *framework.Service {
	for _, service := range services {
		if !publicname.Matches(name, service.Name(), service.Aliases()) {
			continue
		}
		if !slices.Contains(s.services, service) {
			s.services = append(s.services, service)
		}
		return service
	}
	s.addMistake("there is no service %q: give its public name, and register it before Mount", name)
	return nil
}

// offerService offers what [Services] names: every method that can be a tool. A call to any other says why it cannot.
func (s *toolset) offerService(service *framework.Service) {
	var reasons []string
	for _, m := range service.Methods() {
		for serviceName, methodName := range relay.Names(m) {
			target, err := s.relay.Find(serviceName, methodName)
			s.addName(toolName(serviceName, methodName), entry{target, err})
		}
		target, err := s.relay.Find(service.Name(), m.Name())
		if err != nil {
			reasons = append(reasons, err.Error()+fileHint(m))
		} else if target.Method == m { // else it shares its name with one that answers POST
			s.addTool(m)
		}
	}
	if !slices.ContainsFunc(service.Methods(), s.offers) {
		s.addMistake("%s has no method that can be a tool, so leave it out of Services (%s)",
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
func (s *toolset) offerTool(services []*framework.Service, name string) {
	serviceName, methodName, ok := publicname.Split(name)
	if !ok {
		s.addMistake(`Tools(%q): give a service and a method, as in "Orders.Get", or use Services for a whole service`, name)
		return
	}
	if s.findService(services, serviceName) == nil {
		return
	}
	target, err := s.relay.FindWithFiles(serviceName, methodName)
	if err != nil {
		s.addMistake("Tools(%q): name a method that can be a tool (%w)", name, err)
		return
	}
	m := target.Method
	if current, _ := s.relay.FindWithFiles(m.Service(), m.Name()); current.Method != m {
		s.addMistake("Tools(%q): the method shares the name %s with another: give it a Name of its own", name, m)
		return
	}
	s.addOwnNames(m)
	s.addTool(m)
}

// addOwnNames adds each name that leads to m. An alias that m shares with a method which answers POST leads to that
// method, which Tools has not named.
func (s *toolset) addOwnNames(m *handler.Method) {
	for serviceName, methodName := range relay.Names(m) {
		if target, _ := s.relay.FindWithFiles(serviceName, methodName); target.Method == m {
			s.addName(toolName(serviceName, methodName), entry{target: target})
		}
	}
}
