// Package relay carries a call that came by another protocol to its method and back, through the door that plain
// calls use. A protocol only translates: guards, binding, limits and modules are the method's own.
package relay

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

// Relay serves one protocol on one server. It sees services that are registered later, and is safe for concurrent use.
type Relay struct {
	srv      *framework.Server
	protocol string
	index    atomic.Pointer[index]
}

// New returns the relay whose calls have the given [handler.Call.Protocol].
func New(srv *framework.Server, protocol string) *Relay { return &Relay{srv: srv, protocol: protocol} }

// Target is a method, and the way in which a caller reaches it.
type Target struct {
	*handler.Method
	// Verb is the HTTP method that the method's middleware and modules see.
	Verb string
	// MaxFileBytes is the most content that the method's file may have.
	MaxFileBytes int
	// service and name are as the caller gave them, so that the use of an alias is noticed.
	service, name string
}

// index is the services as they were at one time. Registration only adds to them.
type index struct {
	services int
	// methods is keyed by each name and alias in lower case: first the service's, then the method's.
	methods map[string]map[string][]*handler.Method
	// obstacles says why no protocol can carry a method. A download is none, since some can.
	obstacles    map[*handler.Method]string
	maxBodyBytes int64
}

func (r *Relay) current() *index {
	services := r.srv.Services()
	if known := r.index.Load(); known != nil && known.services == len(services) {
		return known
	}
	x := &index{
		services: len(services), maxBodyBytes: r.srv.Limits().BodyBytes,
		methods: map[string]map[string][]*handler.Method{}, obstacles: map[*handler.Method]string{},
	}
	for _, service := range services {
		x.add(service)
	}
	r.index.Store(x)
	return x
}

func (x *index) add(service *framework.Service) {
	methods := map[string][]*handler.Method{}
	for _, name := range append(service.Aliases(), service.Name()) {
		x.methods[strings.ToLower(name)] = methods
	}
	for _, m := range service.Methods() {
		for _, name := range append(m.Aliases(), m.Name()) {
			methods[strings.ToLower(name)] = append(methods[strings.ToLower(name)], m)
		}
		x.obstacles[m] = obstacle(m)
		if x.obstacles[m] == "" && m.Reply() != handler.FileReply {
			x.maxBodyBytes = max(x.maxBodyBytes, m.Limits().BodyBytes)
		}
	}
}

func obstacle(m *handler.Method) string {
	switch {
	case m.Reply() == handler.StreamReply:
		return "answers with a stream"
	case m.TakesWriter():
		return "writes its own reply"
	case m.Input().Holds(shape.File):
		return "takes an upload"
	}
	return ""
}

// MaxBodyBytes returns the most that a protocol should read before it knows the method: the server's limit, or the
// highest of a method that can be carried. The method's own limit then applies to its parameters.
func (r *Relay) MaxBodyBytes() int64 { return r.current().maxBodyBytes }

// Find returns the method that a name or alias means to a protocol that has no verbs: the one that answers POST, else
// the only one, by its first verb. The error is NotFound, and says why a method that exists is out of reach.
func (r *Relay) Find(service, method string) (Target, error) {
	x := r.current()
	t, err := x.find(service, method)
	if err != nil {
		return Target{}, err
	}
	return x.carried(t)
}

func (x *index) find(service, method string) (Target, error) {
	named, err := x.named(service, method)
	if err != nil {
		return Target{}, err
	}
	if m := answering(named, http.MethodPost); m != nil {
		return Target{Method: m, Verb: http.MethodPost, service: service, name: method}, nil
	}
	if len(named) > 1 {
		return Target{}, handler.Errorf(handler.NotFound,
			"%s stands for several methods, none of which answers POST: call %s", named[0], addressOf(named[0]))
	}
	return Target{Method: named[0], Verb: named[0].Verbs()[0], service: service, name: method}, nil
}

// FindByVerb is Find for a protocol whose callers choose the verb. Where no method of that name answers it, the error
// is a [*WrongVerb].
func (r *Relay) FindByVerb(service, method, verb string) (Target, error) {
	x := r.current()
	named, err := x.named(service, method)
	if err != nil {
		return Target{}, err
	}
	if m := answering(named, verb); m != nil {
		return x.carried(Target{Method: m, Verb: verb, service: service, name: method})
	}
	wrong := &WrongVerb{method: named[0], verb: verb}
	for _, m := range named {
		wrong.Allowed = append(wrong.Allowed, m.Verbs()...)
	}
	return Target{}, wrong
}

// WrongVerb is an error with the code MethodNotAllowed.
type WrongVerb struct {
	// Allowed lists the verbs that methods of the name do answer.
	Allowed []string
	method  *handler.Method
	verb    string
}

func (e *WrongVerb) Error() string {
	return fmt.Sprintf("%s does not answer %.64q; use %s", e.method, e.verb, strings.Join(e.Allowed, ", "))
}

func (e *WrongVerb) Unwrap() error { return handler.Errorf(handler.MethodNotAllowed, "%s", e.Error()) }

func (x *index) named(service, method string) ([]*handler.Method, error) {
	methods, ok := x.methods[strings.ToLower(service)]
	if !ok {
		return nil, handler.Errorf(handler.NotFound, "there is no service %.64q", service)
	}
	named, ok := methods[strings.ToLower(method)]
	if !ok {
		return nil, handler.Errorf(handler.NotFound, "the service %s has no method %.64q", service, method)
	}
	return named, nil
}

func answering(methods []*handler.Method, verb string) *handler.Method {
	for _, m := range methods {
		if slices.Contains(m.Verbs(), verb) {
			return m
		}
	}
	return nil
}

func (x *index) carried(t Target) (Target, error) {
	why := x.obstacles[t.Method]
	if t.Reply() == handler.FileReply {
		why = cmp.Or(why, "answers with a download")
	}
	return t.unless(why)
}

// unless returns t, or an error if there is a reason why it cannot be carried.
func (t Target) unless(why string) (Target, error) {
	if why != "" {
		return Target{}, handler.Errorf(handler.NotFound, "%s %s, which this protocol cannot carry: call %s", t.Method, why, addressOf(t.Method))
	}
	return t, nil
}

func addressOf(m *handler.Method) string {
	if m.RoutesOnly() {
		return m.Routes()[0]
	}
	return m.Path()
}
