package asmx

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/asmx/internal/wsdl"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// service is what the mount works out once about a service that takes SOAP, for one of its names.
type service struct {
	// name is the WSDL's, and class the script's.
	name, class, doc string
	// namespaces begins with the one for this name. The others are those of the service's other names.
	namespaces []string
	// messages has each name of each method that SOAP can carry, in the order of the methods.
	messages []*message
	byName   map[string]*message
	// limits has the highest body size and depth among the methods, which hold until the method is known.
	limits binder.Limits
	wsdl   func() *wsdl.Document
}

// message is one name of a method.
type message struct {
	*operation
	target relay.Target
	// publicName is the name or the alias as it was declared, and name what XML makes of it.
	publicName, name string
	// formats has the format of replies for each of the service's namespaces.
	formats map[string]*handler.Format
}

func (m *message) isAlias() bool { return m.publicName != m.Name() }

// scope returns what XML in one of the service's namespaces must keep to.
func (s *service) scope(namespace string) mapping.Scope {
	return mapping.Scope{Namespace: namespace, NameOf: s.typeName}
}

func (s *service) typeName(t *mapping.Type) string { return s.wsdl().TypeName(t) }

// prepare compiles the services that are registered, so that mistakes and warnings come at start-up.
func (s *server) prepare() error {
	if !s.hasSOAP {
		return nil
	}
	var errs []error
	for _, registered := range s.srv.Services() {
		for _, m := range s.serviceOf(registered.Name()).messages {
			if !m.isAlias() {
				errs = append(errs, m.err)
			}
		}
	}
	return errors.Join(errs...)
}

// serviceOf returns nil for a name that is unknown.
func (s *server) serviceOf(called string) *service {
	key := strings.ToLower(called)
	known, ok := s.services.Load(key)
	if !ok {
		registered := serviceNamed(s.srv.Services(), key)
		if registered == nil {
			return nil
		}
		known, _ = s.services.LoadOrStore(key, s.newService(registered, called))
	}
	found, _ := known.(*service)
	return found
}

func (s *server) newService(registered *framework.Service, called string) *service {
	names := slices.Concat([]string{registered.Name()}, registered.Aliases())
	called = names[slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, called) })]
	key := strings.ToLower(called)
	made := &service{
		name: cmp.Or(s.serviceNames[key], mapping.EncodeName(called)), doc: registered.Doc(),
		class:  cmp.Or(s.scriptClasses[key], s.scriptClasses[strings.ToLower(registered.Name())], className(called)),
		byName: map[string]*message{}, limits: s.srv.Limits(),
	}
	for _, name := range slices.Concat([]string{called}, names) {
		if namespace := s.namespaceOf(name, registered.Name()); !slices.Contains(made.namespaces, namespace) {
			made.namespaces = append(made.namespaces, namespace)
		}
	}
	for _, m := range registered.Methods() {
		s.addMessages(made, called, m)
	}
	made.wsdl = sync.OnceValue(made.describe)
	if called == registered.Name() {
		s.warnAbout(registered, made)
	}
	return made
}

func (s *server) addMessages(to *service, called string, m *handler.Method) {
	for _, name := range slices.Concat([]string{m.Name()}, m.Aliases()) {
		target, err := s.relay.Find(called, name)
		if err != nil || target.Method != m {
			continue
		}
		added := &message{
			operation: s.operationOf(m), target: target, publicName: name, name: mapping.EncodeName(name), formats: map[string]*handler.Format{},
		}
		for _, namespace := range to.namespaces {
			added.formats[namespace] = added.soapFormat(added.name, to.scope(namespace))
		}
		to.messages, to.byName[added.name] = append(to.messages, added), added
		to.limits.BodyBytes = max(to.limits.BodyBytes, m.Limits().BodyBytes)
		to.limits.Depth = max(to.limits.Depth, m.Limits().Depth)
	}
}

// warnAbout logs what SOAP does not serve as its author may expect.
func (s *server) warnAbout(registered *framework.Service, made *service) {
	logger, seen := s.srv.Logger(), map[*mapping.Type]bool{}
	var leftOut []string
	for _, m := range registered.Methods() {
		if _, err := s.relay.Find(registered.Name(), m.Name()); err != nil {
			leftOut = append(leftOut, handler.ProblemOf(err).Detail)
		}
	}
	if len(leftOut) > 0 {
		logger.Warn("SOAP leaves methods out", "service", registered.Name(), "reasons", strings.Join(leftOut, "; "))
	}
	flaws := map[string]bool{}
	collect := func(t *mapping.Type) {
		for _, flaw := range t.Flaws() {
			flaws[flaw] = true
		}
	}
	for _, m := range made.messages {
		m.request.Walk(seen, collect)
		m.result.Type.Walk(seen, collect)
		if clash := made.clashOf(m); clash != "" {
			flaws[fmt.Sprintf("the WSDL leaves out %s, since its element has the name of %s: rename one", m.name, clash)] = true
		}
	}
	for _, flaw := range slices.Sorted(maps.Keys(flaws)) {
		logger.Warn("SOAP cannot follow a declaration", "service", registered.Name(), "reason", flaw)
	}
}

// clashOf names what else in the schema has the name of m's request, if anything does.
func (s *service) clashOf(m *message) string {
	if other, ok := strings.CutSuffix(m.name, "Response"); ok && s.byName[other] != nil {
		return "the response of " + other
	}
	for _, other := range s.messages {
		isClash := func(t *mapping.Type) bool { return t.Name == m.name || t.Name == m.name+"Response" }
		if slices.ContainsFunc(other.headerTypes(), isClash) || slices.ContainsFunc(other.replyHeaders, isClash) {
			return "a header"
		}
	}
	return ""
}

// describe lists an alias as an operation of its own, since many clients read the WSDL each time that they start.
func (s *service) describe() *wsdl.Document {
	described := wsdl.Service{Name: s.name, Namespace: s.namespaces[0], Doc: s.doc}
	for _, m := range s.messages {
		op := wsdl.Operation{
			Name: mapping.EncodeName(m.GoName()), Message: m.name, Action: actionPrefix(described.Namespace) + m.name, Doc: m.Doc(),
			Request: m.request, Response: m.response(m.name), Headers: m.headerTypes(), ReplyHeaders: m.replyHeaders,
		}
		if m.isAlias() {
			op.Name, op.Doc = m.name, "Deprecated: this is a former name of "+m.Name()+"."
		}
		isTaken := m.isAlias() && slices.ContainsFunc(s.messages, func(other *message) bool { return other.GoName() == op.Name })
		if !isTaken && s.clashOf(m) == "" {
			described.Operations = append(described.Operations, op)
		}
	}
	return wsdl.New(described)
}

// actionPrefix is what stands before a method's name in its action.
func actionPrefix(namespace string) string { return strings.TrimSuffix(namespace, "/") + "/" }
