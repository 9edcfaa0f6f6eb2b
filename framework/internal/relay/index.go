package relay

import (
	"net/url"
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

// New returns a relay whose calls report protocol as their [handler.Call.Protocol].
func New(srv *framework.Server, protocol string) *Relay { return &Relay{srv: srv, protocol: protocol} }

// MaxBodyBytes returns the most that a protocol should read before it knows the method. That is the server's body limit,
// or the highest limit of a method that [Relay.Find] accepts if that is higher. The method's own limit then applies to
// its parameters.
func (r *Relay) MaxBodyBytes() int64 { return r.currentIndex().maxBodyBytes }

// index holds the methods that the server had at one time. It never changes once it is built.
type index struct {
	numServices int
	// methods is keyed by each name and alias in lower case: first the service's, then the method's. Several methods
	// share a name if they answer different verbs.
	methods      map[string]map[string][]Target
	maxBodyBytes int64
}

// methodInfo is what the relay works out once about a method. All of the method's targets share it.
type methodInfo struct {
	verbs       []string
	escapedPath string
	jsonFormat  *handler.Format
	// needs is empty for a method that takes values and returns a value or nothing.
	needs feature
}

// feature is something that a method needs and that not every protocol can carry. Its text follows the method's name
// in an error.
type feature string

const (
	noFeature feature = ""
	ownReply  feature = "writes its own reply"
	upload    feature = "takes an upload"
	streaming feature = "answers with a stream"
	download  feature = "answers with a download"
)

// featureOf looks first for the two features that no protocol carries.
func featureOf(m *handler.Method) feature {
	switch {
	case m.TakesWriter():
		return ownReply
	case m.Input().Holds(shape.File):
		return upload
	case m.Reply() == handler.StreamReply:
		return streaming
	case m.Reply() == handler.FileReply:
		return download
	}
	return noFeature
}

// currentIndex builds the index again if a service has been registered since the last time. Services are never removed,
// so their number tells. Two goroutines may both build it, which wastes a little work and does no harm.
func (r *Relay) currentIndex() *index {
	if known := r.index.Load(); known != nil && known.numServices == r.srv.NumServices() {
		return known
	}
	services := r.srv.Services()
	x := &index{
		numServices:  len(services),
		methods:      map[string]map[string][]Target{},
		maxBodyBytes: r.srv.Limits().BodyBytes,
	}
	for _, service := range services {
		for _, m := range service.Methods() {
			x.add(m)
		}
	}
	r.index.Store(x)
	return x
}

func (x *index) add(m *handler.Method) {
	path := url.URL{Path: m.Path()}
	info := &methodInfo{
		verbs:       m.Verbs(),
		escapedPath: path.EscapedPath(),
		jsonFormat:  new(m.JSON()),
		needs:       featureOf(m),
	}
	for service, name := range Names(m) {
		service, name = strings.ToLower(service), strings.ToLower(name)
		if x.methods[service] == nil {
			x.methods[service] = map[string][]Target{}
		}
		target := Target{Method: m, methodInfo: info, service: service, name: name}
		x.methods[service][name] = append(x.methods[service][name], target)
	}
	if info.needs == noFeature {
		x.maxBodyBytes = max(x.maxBodyBytes, m.Limits().BodyBytes)
	}
}

// targetsNamed returns the methods that share a name: at least one, or else an error.
func (r *Relay) targetsNamed(service, method string) ([]Target, error) {
	methods, ok := lookUp(r.currentIndex().methods, service)
	if !ok {
		return nil, handler.Errorf(handler.NotFound, "there is no service %.64q", service)
	}
	named, ok := lookUp(methods, method)
	if !ok {
		return nil, handler.Errorf(handler.NotFound, "the service %s has no method %.64q", service, method)
	}
	return named, nil
}

// lookUp is byLowerCase[strings.ToLower(name)], without an allocation for a name of up to 64 bytes.
func lookUp[V any](byLowerCase map[string]V, name string) (V, bool) {
	lower := make([]byte, 0, 64)
	for _, char := range name {
		lower = utf8.AppendRune(lower, unicode.ToLower(char))
	}
	found, ok := byLowerCase[string(lower)]
	return found, ok
}
