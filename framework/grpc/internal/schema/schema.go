// Package schema joins a server's methods with the numbers in a lock file, and describes the outcome to protobuf.
//
// Names do not count on the wire, and so do not count here. A Go type finds its entry in the lock by its place: the walk
// begins at a method, and follows the fields, each by its name or an alias. So a type may be renamed, split or merged,
// and every place where it is used keeps its numbers.
package schema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// Schema is the services of one server.
type Schema struct {
	Services []*Service
	// Definitions are in the order in which they were met.
	Definitions []*Definition
	// Lock is the lock file with all that the server adds to it.
	Lock *lock.File
	// Unnumbered names the fields whose numbers are not in the file that was given, and so must not be served.
	Unnumbered []string
	// LeftOut says of each method that cannot be carried why not.
	LeftOut []string

	lockedByRoute map[string]*lock.Method
}

// Service has at least one method.
type Service struct {
	Name, Doc string
	Methods   []*Method
}

// Method is a method with its messages.
type Method struct {
	*handler.Method
	// RPC is its name in the schema.
	RPC string
	// Targets has the method under each pair of names that leads here, keyed by [RouteOf].
	Targets  map[string]relay.Target
	Request  *layout.Type
	Response *layout.Value
	// In and Out have the numbers of the two.
	In, Out *Definition
	// IsHidden marks the messages of another method that this one has replaced, by taking its name as an alias.
	IsHidden bool

	// locked has the lock's lines for the names that lead here. They all have the same messages.
	locked []*lock.Method
}

// RouteOf returns the end of a call's path, in lower case.
func RouteOf(service, method string) string {
	return strings.ToLower(layout.Pascal(service) + "/" + layout.Pascal(method))
}

// Definition is a message or an enum with its numbers. It serves each layout.Type that is the same as its own.
type Definition struct {
	Name string
	Type *layout.Type
	// Fields are those of Type, in their order.
	Fields []Numbered
	// Former has the numbers of fields that another has replaced, by taking their names as aliases, and the position of
	// that one. Callers may still send them. The position is Unreadable if their types differ.
	Former map[int32]int

	// method is the first that uses the definition, and knows its documentation.
	method *handler.Method
	// entry is its place in the lock.
	entry *lock.Type
}

// Unreadable is the position of a former field whose values must be refused, and not skipped.
const Unreadable = -1

// Numbered is what the lock adds to a field.
type Numbered struct {
	Number int32
	// Label is the field's own, but stays Optional once it has been.
	Label layout.Label
	// Of is set for an enum or a message.
	Of *Definition
}

// New numbers the services that srv has now. Its error lists the changes that the lock does not allow.
func New(srv *framework.Server, door *relay.Relay, lockText string) (*Schema, error) {
	file, err := lock.Parse(lockText)
	if err != nil {
		return nil, err
	}
	s := &Schema{Lock: file, lockedByRoute: map[string]*lock.Method{}}
	for _, m := range file.Methods {
		s.lockedByRoute[RouteOf(m.Service, m.Name)] = m
	}
	services := srv.Services()
	slices.SortFunc(services, func(a, b *framework.Service) int { return cmp.Compare(a.Name(), b.Name()) })
	routes := map[string]*handler.Method{}
	for _, registered := range services {
		service := &Service{Name: layout.Pascal(registered.Name()), Doc: registered.Doc()}
		for _, m := range registered.Methods() {
			service.Methods = append(service.Methods, s.methodsOf(m, door, routes)...)
		}
		s.add(service)
	}
	return s, s.number()
}

// add joins two services whose names are the same once they are spelt for protobuf.
func (s *Schema) add(service *Service) {
	if i := slices.IndexFunc(s.Services, func(other *Service) bool { return other.Name == service.Name }); i >= 0 {
		s.Services[i].Methods = append(s.Services[i].Methods, service.Methods...)
	} else if len(service.Methods) > 0 {
		s.Services = append(s.Services, service)
	}
}

// methodsOf returns m, and then a hidden copy for each other method of the lock that one of its aliases names.
func (s *Schema) methodsOf(m *handler.Method, door *relay.Relay, routes map[string]*handler.Method) []*Method {
	var types layout.Builder
	name := layout.Pascal(m.Service()) + layout.Pascal(m.Name())
	current := &Method{Method: m, RPC: layout.Pascal(m.Name()), Targets: map[string]relay.Target{}}
	current.Request, current.Response = types.Request(name+"Request", m.Input()), types.Response(name+"Response", m.Output())
	if why := obstacle(m, door, types.Flaws, routes); why != "" {
		s.LeftOut = append(s.LeftOut, why)
		return nil
	}
	all := []*Method{current}
	for service, method := range relay.Names(m) {
		target, err := door.FindWithStreams(service, method)
		route := RouteOf(service, method)
		if err != nil || target.Method != m || routes[route] != nil {
			continue
		}
		locked := s.lockedByRoute[route]
		i := slices.IndexFunc(all, func(known *Method) bool { return known.continues(locked) })
		if i < 0 {
			i = len(all)
			all = append(all, &Method{Method: m, Targets: map[string]relay.Target{}, Request: current.Request, Response: current.Response, IsHidden: true})
		}
		routes[route], all[i].Targets[route] = m, target
		if locked != nil {
			all[i].locked = append(all[i].locked, locked)
		}
	}
	return all
}

// continues reports whether m's messages can serve the callers of a line, which may be nil.
func (m *Method) continues(line *lock.Method) bool {
	return line == nil || m.locked == nil || m.locked[0].Request == line.Request && m.locked[0].Response == line.Response
}

func obstacle(m *handler.Method, door *relay.Relay, flaws []string, routes map[string]*handler.Method) string {
	target, err := door.FindWithStreams(m.Service(), m.Name())
	switch other := routes[RouteOf(m.Service(), m.Name())]; {
	case err != nil:
		return handler.ProblemOf(err).Detail
	case target.Method != m:
		return fmt.Sprintf("%s.%s shares the name %s with the method that answers POST, and gRPC has no verbs", m.Service(), m.GoName(), m.Name())
	case len(flaws) > 0:
		return fmt.Sprintf("%s %s", m, flaws[0])
	case other != nil:
		return fmt.Sprintf("%s has the same name as %s once it is spelt for protobuf", m, other)
	}
	return ""
}
