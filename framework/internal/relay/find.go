package relay

import (
	"fmt"
	"iter"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// Target is a method, together with the name and the verb by which a caller reaches it.
type Target struct {
	*handler.Method
	*methodInfo
	// Verb is the HTTP method that the method's middleware and modules see.
	Verb string
	// MaxFileBytes is the largest download that the call may return. A protocol that uses [Relay.FindWithFiles] sets it.
	MaxFileBytes int
	// service and name are those that the caller gave, in lower case, so that the server notices the use of an alias.
	service, name string
}

// Find returns the method that a name or an alias stands for, in any letter case. It is for a protocol that has no
// verbs. Of methods that share the name it picks the one that answers POST. A method that has the name to itself and
// does not answer POST is called with its first verb.
//
// Find refuses a method that takes an upload or a ResponseWriter, or returns a stream or a download. Every error has
// the code NotFound, and for a method that exists it says why that cannot be called.
func (r *Relay) Find(service, method string) (Target, error) {
	return r.find(service, method, noFeature)
}

// FindWithStreams is [Relay.Find] for a protocol that gives its messages a [Stream].
func (r *Relay) FindWithStreams(service, method string) (Target, error) {
	return r.find(service, method, streaming)
}

// FindWithFiles is [Relay.Find] for a protocol that can carry a download. A method's file then comes as [Reply.File].
// A file of more than [Target.MaxFileBytes] is not read further, and fails the call with TooLarge.
func (r *Relay) FindWithFiles(service, method string) (Target, error) {
	return r.find(service, method, download)
}

func (r *Relay) find(service, method string, supported feature) (Target, error) {
	named, err := r.targetsNamed(service, method)
	if err != nil {
		return Target{}, err
	}
	if i := indexByVerb(named, http.MethodPost); i >= 0 {
		return named[i].callable(http.MethodPost, supported)
	}
	first := named[0]
	if len(named) > 1 {
		return Target{}, handler.Errorf(handler.NotFound,
			"%s stands for several methods, none of which answers POST: call %s", first, plainURL(first.Method))
	}
	return first.callable(first.verbs[0], supported)
}

// FindByVerb is [Relay.Find] for a protocol whose callers choose the verb. If the name exists but none of its methods
// answers the verb, the error is a [*WrongVerb].
func (r *Relay) FindByVerb(service, method, verb string) (Target, error) {
	named, err := r.targetsNamed(service, method)
	if err != nil {
		return Target{}, err
	}
	if i := indexByVerb(named, verb); i >= 0 {
		return named[i].callable(verb, noFeature)
	}
	wrong := &WrongVerb{method: named[0].Method, verb: verb}
	for _, t := range named {
		wrong.Allowed = append(wrong.Allowed, t.verbs...)
	}
	return Target{}, wrong
}

func indexByVerb(targets []Target, verb string) int {
	return slices.IndexFunc(targets, func(t Target) bool { return slices.Contains(t.verbs, verb) })
}

// callable returns t with its verb set, or an error if the method needs a feature other than the supported one.
func (t Target) callable(verb string, supported feature) (Target, error) {
	if t.needs != noFeature && t.needs != supported {
		return Target{}, handler.Errorf(handler.NotFound,
			"%s %s, which this protocol cannot carry: call %s", t.Method, t.needs, plainURL(t.Method))
	}
	t.Verb = verb
	return t, nil
}

// plainURL returns where m can be called without any protocol.
func plainURL(m *handler.Method) string {
	if m.RoutesOnly() {
		return m.Routes()[0]
	}
	return m.Path()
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

// Names yields each pair of a service's name and a method's name by which m is known, the current pair first.
func Names(m *handler.Method) iter.Seq2[string, string] {
	return func(yield func(service, method string) bool) {
		for _, service := range append([]string{m.Service()}, m.ServiceAliases()...) {
			for _, method := range append([]string{m.Name()}, m.Aliases()...) {
				if !yield(service, method) {
					return
				}
			}
		}
	}
}
