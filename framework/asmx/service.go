package asmx

import (
	"cmp"
	"errors"
	"net/url"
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

// service is what a mount with SOAP works out once about a service. A service with aliases has one of these for each of its
// names, because each name has its own URL, and may have its own namespace, WSDL and script.
type service struct {
	// name is the service's name in the WSDL, and class the name of its proxy in the script.
	name, class string
	doc         string
	// namespaces are those that an envelope may use. The first belongs to this name, and the rest to the service's other names.
	namespaces []string
	// operations has each name of each method that SOAP can carry, in the order of the methods. byName is keyed by their xmlName.
	operations []*namedOperation
	byName     map[string]*namedOperation
	// limits has the highest body size and depth among the server and the methods. They apply until the method is known.
	limits binder.Limits
	// wsdl builds the document at its first call.
	wsdl func() *wsdl.Document
}

// namedOperation is a method under one of its names: the current one, or an alias. SOAP answers a call under the name
// that the caller used, so each name has its own formats.
type namedOperation struct {
	*operation
	target relay.Target
	// publicName is the name as it was declared, and xmlName that name with any characters escaped that XML forbids.
	publicName, xmlName string
	// formats has the format of replies for each of the service's namespaces.
	formats map[string]*handler.Format
}

func (op *namedOperation) isAlias() bool { return op.publicName != op.Name() }

// scope returns the schema of replies in one of the service's namespaces.
func (s *service) scope(namespace string) mapping.Scope {
	return mapping.Scope{Namespace: namespace, NameOf: s.typeName}
}

func (s *service) typeName(t *mapping.Type) string { return s.wsdl().TypeName(t) }

// prepare compiles the services that are registered already, so that their mistakes and warnings come at start-up.
func (s *server) prepare() error {
	if !s.hasSOAP {
		return nil
	}
	var errs []error
	for _, registered := range s.srv.Services() {
		for _, op := range s.serviceOf(registered.Name()).operations {
			if !op.isAlias() {
				errs = append(errs, op.err)
			}
		}
	}
	return errors.Join(errs...)
}

// serviceOf returns the service for a name or an alias, which it compiles at its first use. It returns nil for an unknown name.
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
	current := registered.Name()
	names := append([]string{current}, registered.Aliases()...)
	for _, name := range names {
		if strings.EqualFold(name, called) {
			called = name // in the letter case that was declared
			break
		}
	}
	key := strings.ToLower(called)
	svc := &service{
		name:       cmp.Or(s.serviceNames[key], mapping.EncodeName(called)),
		class:      cmp.Or(s.scriptClasses[key], s.scriptClasses[strings.ToLower(current)], className(called)),
		doc:        registered.Doc(),
		namespaces: []string{s.namespaceOf(called, current)},
		byName:     map[string]*namedOperation{},
		limits:     s.srv.Limits(),
	}
	for _, name := range names {
		if namespace := s.namespaceOf(name, current); !slices.Contains(svc.namespaces, namespace) {
			svc.namespaces = append(svc.namespaces, namespace)
		}
	}
	for _, m := range registered.Methods() {
		s.addOperations(svc, called, m)
	}
	svc.wsdl = sync.OnceValue(svc.describe)
	if called == current { // not again for each alias
		s.logLeftOut(registered)
		s.logWarnings(registered, svc)
	}
	return svc
}

// addOperations adds m under each name by which SOAP reaches it. Where methods share a name, SOAP reaches at most one.
func (s *server) addOperations(svc *service, called string, m *handler.Method) {
	for _, name := range namesOfMethod(m) {
		target, err := s.relay.Find(called, name)
		if err != nil || target.Method != m {
			continue
		}
		op := &namedOperation{
			operation:  s.operationOf(m),
			target:     target,
			publicName: name,
			xmlName:    mapping.EncodeName(name),
			formats:    map[string]*handler.Format{},
		}
		for _, namespace := range svc.namespaces {
			op.formats[namespace] = op.soapFormat(svc.scope(namespace))
		}
		svc.operations = append(svc.operations, op)
		svc.byName[op.xmlName] = op
		svc.limits.BodyBytes = max(svc.limits.BodyBytes, m.Limits().BodyBytes)
		svc.limits.Depth = max(svc.limits.Depth, m.Limits().Depth)
	}
}

// response describes the children of the element that answers a call by this name.
func (op *namedOperation) response() *mapping.Type {
	resultName := op.xmlName + "Result"
	if op.hasOutParams {
		return op.result.Type.WithMemberRenamed(op.isReturnValue, resultName)
	}
	content := &mapping.Type{Kind: mapping.Struct}
	if op.Output() != nil {
		content.Members = []*mapping.Member{mapping.Element(resultName, op.result)}
	}
	return content
}

// soapFormat writes the content of a reply's body, which is the same in both versions of SOAP.
func (op *namedOperation) soapFormat(scope mapping.Scope) *handler.Format {
	name := op.xmlName + "Response"
	content := op.response()
	mediaType := xmlTypeIn(scope) + "; message=" + url.QueryEscape(op.xmlName)
	return appendingFormat(mediaType, func(dst []byte, result any) ([]byte, error) {
		return op.mapper.AppendResponse(dst, scope, name, content, result)
	})
}
