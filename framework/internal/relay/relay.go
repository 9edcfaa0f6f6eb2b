// Package relay carries a call that came by another protocol to its method and back, through a handler.Exchange
// and the routing that plain calls pass. A protocol only translates: guards, binding, limits and modules are the method's own.
package relay

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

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
	*facts
	// Verb is the HTTP method that the method's middleware and modules see.
	Verb string
	// MaxFileBytes is the most content that the method's file may have.
	MaxFileBytes int
	// service and name are those that the caller gave, in lower case, so that the use of an alias is noticed.
	service, name string
}

// facts is what is worked out once about a method.
type facts struct {
	verbs       []string
	escapedPath string
	json        *handler.Format
	// obstacle says why no protocol can carry the method. A download is none, since some can.
	obstacle string
}

// index is the services as they were at one time. Registration only adds to them.
type index struct {
	services int
	// methods is keyed by each name and alias in lower case: first the service's, then the method's.
	methods      map[string]map[string][]Target
	maxBodyBytes int64
}

func (r *Relay) current() *index {
	if known := r.index.Load(); known != nil && known.services == r.srv.NumServices() {
		return known
	}
	services := r.srv.Services()
	x := &index{services: len(services), maxBodyBytes: r.srv.Limits().BodyBytes, methods: map[string]map[string][]Target{}}
	for _, service := range services {
		x.add(service)
	}
	r.index.Store(x)
	return x
}

func (x *index) add(service *framework.Service) {
	for _, m := range service.Methods() {
		path := url.URL{Path: m.Path()}
		known := &facts{verbs: m.Verbs(), escapedPath: path.EscapedPath(), json: new(m.JSON()), obstacle: obstacle(m)}
		for _, serviceName := range append(service.Aliases(), service.Name()) {
			for _, name := range append(m.Aliases(), m.Name()) {
				x.addTarget(Target{Method: m, facts: known, service: strings.ToLower(serviceName), name: strings.ToLower(name)})
			}
		}
		if known.obstacle == "" && m.Reply() != handler.FileReply {
			x.maxBodyBytes = max(x.maxBodyBytes, m.Limits().BodyBytes)
		}
	}
}

func (x *index) addTarget(t Target) {
	if x.methods[t.service] == nil {
		x.methods[t.service] = map[string][]Target{}
	}
	x.methods[t.service][t.name] = append(x.methods[t.service][t.name], t)
}

func obstacle(m *handler.Method) string {
	switch {
	case m.TakesWriter():
		return "writes its own reply"
	case m.Input().Holds(shape.File):
		return "takes an upload"
	case m.Reply() == handler.StreamReply:
		return answersWithStream
	}
	return ""
}

// MaxBodyBytes returns the most that a protocol should read before it knows the method: the server's limit, or the
// highest of a method that can be carried. The method's own limit then applies to its parameters.
func (r *Relay) MaxBodyBytes() int64 { return r.current().maxBodyBytes }

// Find returns the method that a name or alias means to a protocol that has no verbs: the one that answers POST, else
// the only one, by its first verb. The error is NotFound, and says why a method that exists is out of reach.
func (r *Relay) Find(service, method string) (Target, error) {
	t, err := r.find(service, method)
	if err != nil {
		return Target{}, err
	}
	return t.carried()
}

// FindWithStreams is [Relay.Find] for a protocol that gives its messages a [Stream].
func (r *Relay) FindWithStreams(service, method string) (Target, error) {
	t, err := r.find(service, method)
	if err != nil || t.obstacle == answersWithStream {
		return t, err
	}
	return t.carried()
}

const answersWithStream = "answers with a stream"

func (r *Relay) find(service, method string) (Target, error) {
	named, err := r.named(service, method)
	if err != nil {
		return Target{}, err
	}
	if i := answering(named, http.MethodPost); i >= 0 {
		return named[i].by(http.MethodPost), nil
	}
	if len(named) > 1 {
		return Target{}, handler.Errorf(handler.NotFound,
			"%s stands for several methods, none of which answers POST: call %s", named[0], addressOf(named[0].Method))
	}
	return named[0].by(named[0].verbs[0]), nil
}

func (t Target) by(verb string) Target {
	t.Verb = verb
	return t
}

// FindByVerb is Find for a protocol whose callers choose the verb. Where no method of that name answers it, the error
// is a [*WrongVerb].
func (r *Relay) FindByVerb(service, method, verb string) (Target, error) {
	named, err := r.named(service, method)
	if err != nil {
		return Target{}, err
	}
	if i := answering(named, verb); i >= 0 {
		return named[i].by(verb).carried()
	}
	wrong := &WrongVerb{method: named[0].Method, verb: verb}
	for _, t := range named {
		wrong.Allowed = append(wrong.Allowed, t.verbs...)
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

// named returns the methods that share a name.
func (r *Relay) named(service, method string) ([]Target, error) {
	methods, ok := lookUp(r.current().methods, service)
	if !ok {
		return nil, handler.Errorf(handler.NotFound, "there is no service %.64q", service)
	}
	named, ok := lookUp(methods, method)
	if !ok {
		return nil, handler.Errorf(handler.NotFound, "the service %s has no method %.64q", service, method)
	}
	return named, nil
}

// lookUp spares the usual short ASCII name an allocation for its lower case.
func lookUp[V any](byLowerCase map[string]V, name string) (V, bool) {
	lower := make([]byte, 0, 64)
	for _, char := range name {
		lower = utf8.AppendRune(lower, unicode.ToLower(char))
	}
	found, ok := byLowerCase[string(lower)]
	return found, ok
}

func answering(named []Target, verb string) int {
	return slices.IndexFunc(named, func(t Target) bool { return slices.Contains(t.verbs, verb) })
}

func (t Target) carried() (Target, error) {
	why := t.obstacle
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
