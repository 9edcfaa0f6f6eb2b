package schema

import (
	"fmt"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// Schema holds the services of one server, with their numbered messages.
type Schema struct {
	// Services are sorted by their registered names.
	Services []*Service
	// Definitions has every message and enum.
	Definitions []*Definition
	// Lock is the lock file as it should be: the given one, updated for the server's methods and types.
	Lock *lock.File
	// Unnumbered names the fields that the given file lacks. They have numbers here, but until those are in the file
	// another build could choose others, so the schema must not be served.
	Unnumbered []string
	// LeftOut has one sentence for each method that gRPC cannot carry, which says why.
	LeftOut []string

	// lockedByRoute has the method lines of the given file, keyed by routeOf.
	lockedByRoute map[string]*lock.Method
}

// Service is a protobuf service. It has at least one method.
type Service struct {
	Name, Doc string
	Methods   []*Method
}

// Method is a method together with one pair of messages.
type Method struct {
	*handler.Method
	// RPC is the method's name in the schema.
	RPC string
	// Targets has an element for each name and alias that uses these messages. Its key is the route: the end of a call's
	// path in lower case, such as "orders/get".
	Targets map[string]relay.Target
	// Request and Response are the layouts of the messages, and In and Out their numbers.
	Request  *layout.Type
	Response *layout.Value
	In, Out  *Definition
	// IsHidden marks a second Method for the same Go method, which is served but not listed. It arises when Find takes
	// over Look by the alias "Look": the clients of Look still send the numbers of Look's messages.
	IsHidden bool

	// locked has the lock file's lines for Targets. They all name the same messages.
	locked []*lock.Method
}

// IsStream reports whether the method answers with a stream.
func (m *Method) IsStream() bool { return m.Reply() == handler.StreamReply }

// isWrapped reports whether the result is a field of the response, and not the response itself.
func (m *Method) isWrapped() bool { return m.Output() != nil && m.Response.Type.Node == nil }

// Definition is a message or an enum with its final name and its numbers. Equal layout.Types may share one.
type Definition struct {
	Name string
	Type *layout.Type
	// Fields has one element for each of Type.Fields, in the same order.
	Fields []Numbered
	// Merged is for removed fields whose names another field has taken as aliases, as when Phone gets the alias
	// "Mobile". Old clients still send Mobile's number. The map leads from that number to the index of Phone in Fields,
	// or to [Unreadable] if the two differ in type.
	Merged map[int32]int

	// method is the first one that uses the definition. It supplies the doc comments, and is named in errors.
	method *handler.Method
	// entry is what Schema.Lock will have under Name.
	entry *lock.Type
}

// Unreadable marks a number in [Definition.Merged] whose values must be refused. Skipping them would lose data silently.
const Unreadable = -1

// Numbered is what the lock file adds to a layout.Field.
type Numbered struct {
	Number int32
	// Label is the layout's, except that a field which has once been Optional stays so.
	Label layout.Label
	// Of is the definition of the field's type, if that is an enum or a message.
	Of *Definition
}

// New numbers the services that srv has now. Its error lists all the changes that the lock file does not allow.
func New(srv *framework.Server, r *relay.Relay, lockText string) (*Schema, error) {
	file, err := lock.Parse(lockText)
	if err != nil {
		return nil, err
	}
	s := &Schema{Lock: file, lockedByRoute: map[string]*lock.Method{}}
	for _, m := range file.Methods {
		s.lockedByRoute[routeOf(m.Service, m.Name)] = m
	}
	s.addServices(srv, r)
	return s, s.number()
}

// Methods returns the methods of all services, hidden ones included.
func (s *Schema) Methods() []*Method {
	var all []*Method
	for _, service := range s.Services {
		all = append(all, service.Methods...)
	}
	return all
}

// SomeUnnumbered names the first few of Unnumbered, for an error message.
func (s *Schema) SomeUnnumbered() string {
	const most = 8
	if more := len(s.Unnumbered) - most; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(s.Unnumbered[:most], ", "), more)
	}
	return strings.Join(s.Unnumbered, ", ")
}
