package asmx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/asmx/internal/wsdl"
	"github.com/structrpc/structrpc/handler"
)

// describe builds the service's WSDL. An alias is an operation of its own there, because many clients read the WSDL each
// time that they start, and would otherwise lose the name that they call.
func (s *service) describe() *wsdl.Document {
	described := wsdl.Service{Name: s.name, Namespace: s.namespaces[0], Doc: s.doc}
	for _, op := range s.operations {
		if s.clashOf(op) != "" || op.isAlias() && s.hasGoMethod(op.xmlName) {
			continue
		}
		operation := wsdl.Operation{
			Name:         mapping.EncodeName(op.GoName()),
			Message:      op.xmlName,
			Action:       actionPrefix(described.Namespace) + op.xmlName,
			Doc:          op.Doc(),
			Request:      op.request,
			Response:     op.response(),
			Headers:      op.headerTypes(),
			ReplyHeaders: op.replyHeaders,
		}
		if op.isAlias() {
			operation.Name = op.xmlName
			operation.Doc = "Deprecated: this is a former name of " + op.Name() + "."
		}
		described.Operations = append(described.Operations, operation)
	}
	return wsdl.New(described)
}

// actionPrefix is what stands before a method's name in its action.
func actionPrefix(namespace string) string { return strings.TrimSuffix(namespace, "/") + "/" }

// hasGoMethod reports whether a name is taken in the WSDL, where an operation has the name of its Go method.
func (s *service) hasGoMethod(name string) bool {
	return slices.ContainsFunc(s.operations, func(op *namedOperation) bool { return op.GoName() == name })
}

// clashOf says what else in the schema has the name of one of op's elements, or returns "". A schema cannot have both.
func (s *service) clashOf(op *namedOperation) string {
	if other, ok := strings.CutSuffix(op.xmlName, "Response"); ok && s.byName[other] != nil {
		return "the response of " + other
	}
	for _, other := range s.operations {
		for _, header := range slices.Concat(other.headerTypes(), other.replyHeaders) {
			if header.Name == op.xmlName || header.Name == op.xmlName+"Response" {
				return "a header"
			}
		}
	}
	return ""
}

// logLeftOut logs the methods that SOAP cannot carry, such as those that take an upload.
func (s *server) logLeftOut(registered *framework.Service) {
	var reasons []string
	for _, m := range registered.Methods() {
		if _, err := s.relay.Find(registered.Name(), m.Name()); err != nil {
			reasons = append(reasons, handler.ProblemOf(err).Detail)
		}
	}
	if len(reasons) > 0 {
		s.srv.Logger().Warn("SOAP leaves methods out", "service", registered.Name(), "reasons", strings.Join(reasons, "; "))
	}
}

// logWarnings logs each type, tag and name that the XML or the WSDL cannot have as it was declared.
func (s *server) logWarnings(registered *framework.Service, svc *service) {
	var warnings []string
	var types []*mapping.Type
	for _, op := range svc.operations {
		types = append(types, op.request, op.result.Type)
		if clash := svc.clashOf(op); clash != "" {
			warnings = append(warnings,
				fmt.Sprintf("the WSDL leaves out %s, since its element has the name of %s: rename one", op.xmlName, clash))
		}
	}
	for _, t := range mapping.Reachable(types...) {
		warnings = append(warnings, t.Warnings()...)
	}
	slices.Sort(warnings)
	for _, warning := range slices.Compact(warnings) {
		s.srv.Logger().Warn("SOAP cannot follow a declaration", "service", registered.Name(), "reason", warning)
	}
}
