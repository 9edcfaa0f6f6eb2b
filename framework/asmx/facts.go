package asmx

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// The files facts*.go tell the contract check what ASMX callers rely on. The check itself compares the methods' JSON: names,
// rules and the ranges of values. The facts add what only ASMX shows, such as namespaces and the order of elements.
//
// They form this tree of subjects, which a snapshot stores together with their values:
//
//	(whether the mount has SOAP)
//	  service Desk                          one for each name and alias
//	    namespace
//	    POST Find                           the names of types in the reply to a form
//	    enum Color                          facts_enum.go
//	    name in the WSDL, script class      from here on, only with SOAP: facts_soap.go
//	    operation Find
//	      request, reply                    their members: facts_member.go
//	      headers, reply headers, script
//	    request type Stay, reply type Stay  and likewise for variants and enums
//
// In all of these files "was" is what the snapshot has recorded, and "now" is what the server has.

// The beginnings of subjects. They are stored in snapshots: do not change them.
const (
	aboutService   = "service "
	aboutOperation = "operation "
	aboutEnum      = "enum "
)

// facts returns the root of the tree. That says whether the mount has SOAP, because the option chooses the mapping of all XML.
func (s *server) facts() facts.Fact {
	state := "without SOAP"
	fix := "add asmx.SOAP()"
	if s.hasSOAP {
		state = "with SOAP"
		fix = "remove asmx.SOAP(), which changes the XML and the nulls of replies to forms and JSON too"
	}
	root := facts.Fixed("", "it", state, func(string) string { return fix })
	for _, registered := range s.srv.Services() {
		root.Parts = append(root.Parts, s.serviceFact(registered, registered.Name()))
		for _, alias := range registered.Aliases() {
			root.Parts = append(root.Parts, s.serviceFact(registered, alias))
		}
	}
	root.Resolve = func(subject string) (*facts.Fact, facts.Change) {
		called := strings.TrimPrefix(subject, aboutService)
		registered := serviceNamed(s.srv.Services(), called)
		if registered == nil {
			// The service is gone. Go on to its methods, and report each that the check has not reported itself.
			return &facts.Fact{Resolve: s.resolverOf(called, nil)}, facts.Change{}
		}
		return new(s.serviceFact(registered, called)), facts.Change{}
	}
	return root
}

// serviceFact describes a service as it is at the URL of one of its names.
func (s *server) serviceFact(registered *framework.Service, called string) facts.Fact {
	fixNamespace := func(was string) string {
		return fmt.Sprintf("use asmx.Namespace(%q), or asmx.ServiceNamespace for single services", was)
	}
	parts := []facts.Fact{facts.Fixed("namespace", "it", s.namespaceOf(called, registered.Name()), fixNamespace)}
	var results []*mapping.Type
	for _, m := range registered.Methods() {
		for _, name := range append(m.Aliases(), m.Name()) {
			verb := s.formVerb(m, called, name)
			if verb != "" {
				parts = append(parts, s.formFact(verb+" "+name, m))
				results = append(results, s.operationOf(m).result.Type)
			}
		}
	}
	types := enumFacts(mapping.Reachable(results...))
	if s.hasSOAP {
		soap := s.serviceOf(called)
		parts = append(parts, soap.namingFacts(called)...)
		parts = append(parts, soap.operationFacts(called)...)
		types = append(types, soap.typeFacts()...)
	}
	if called != registered.Name() { // the snapshot has the types once, under the current name
		types = implied(types)
	}
	return facts.Fact{Subject: aboutService + called, Parts: append(parts, types...), Resolve: s.resolverOf(called, types)}
}

// resolverOf returns a service's [facts.Fact.Resolve], which is asked about each recorded subject that the service lacks.
// types are the service's facts about types.
func (s *server) resolverOf(called string, types []facts.Fact) func(string) (*facts.Fact, facts.Change) {
	return func(subject string) (*facts.Fact, facts.Change) {
		firstWord, name, _ := strings.Cut(subject, " ")
		isVerb := firstWord == strings.ToUpper(firstWord)
		switch {
		case strings.HasPrefix(subject, aboutOperation):
			return nil, s.lostOperation(called, name)
		case isVerb:
			return s.resolveForm(called, firstWord, name)
		}
		substitute := unnumberedFact(types, subject)
		if substitute == nil && strings.HasPrefix(subject, aboutEnum) && !s.hasSOAP {
			substitute = renamedEnumFact(types)
		}
		return substitute, facts.Change{}
	}
}

// implied returns copies of the facts that are left out of the snapshot, but still compared with any that it has.
func implied(all []facts.Fact) []facts.Fact {
	all = slices.Clone(all)
	for i := range all {
		all[i].IsImplied = true
	}
	return all
}

// formVerb returns a verb by which JSON and forms reach m under the names, POST if it can, or "" if none does.
func (s *server) formVerb(m *handler.Method, service, name string) string {
	for _, verb := range append([]string{http.MethodPost}, m.Verbs()...) {
		target, err := s.relay.FindByVerb(service, name, verb)
		if err == nil && target.Method == m {
			return verb
		}
	}
	return ""
}

// resolveForm looks a recorded name up as a call would. It does not report a verb that was dropped, because the check does.
func (s *server) resolveForm(service, verb, name string) (*facts.Fact, facts.Change) {
	target, err := s.relay.FindByVerb(service, name, verb)
	_, isWrongVerb := errors.AsType[*relay.WrongVerb](err)
	switch {
	case isWrongVerb:
		return nil, facts.Change{}
	case err != nil:
		return nil, facts.OutOfReach(err)
	}
	return new(s.formFact(verb+" "+name, target.Method)), facts.Change{}
}

// formFact has the names of the types that show in m's reply to a form.
func (s *server) formFact(subject string, m *handler.Method) facts.Fact {
	var names []string
	if m.Output() != nil {
		names = s.typeNamesInReply(s.operationOf(m).result.Type)
	}
	compare := func(was []string) facts.Change { return compareTypeNames(was, names) }
	return facts.Fact{Subject: subject, Method: m, Values: names, Compare: compare}
}

// compareTypeNames reports a name that another has replaced at the same place. A name that is simply gone means that
// its member is gone, which the check reports itself.
func compareTypeNames(was, now []string) facts.Change {
	added := without(now, was)
	for _, lost := range without(was, now) {
		oldPlace, oldName := cutLastSegment(lost)
		for _, candidate := range added {
			if newPlace, newName := cutLastSegment(candidate); newPlace == oldPlace {
				return renamedType(oldName, newName)
			}
		}
	}
	return facts.Change{}
}

// typeNamesInReply lists "Order" for the type of the root element or of its items, and "Lines/Line" for a type within
// the member Lines. Under SOAP it lists only the former, because [service.typeFacts] covers the rest.
func (s *server) typeNamesInReply(root *mapping.Type) []string {
	if s.hasSOAP {
		return []string{innermostItem(root).Name}
	}
	names := namesOfContent("", root)
	if root.Kind != mapping.List && root.Kind != mapping.Union && root.Kind != mapping.Any {
		names = append(names, root.Name)
	}
	for _, t := range mapping.Reachable(root) {
		for _, member := range t.Members {
			names = append(names, namesOfContent(member.Name+"/", member.Type)...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// namesOfContent returns the name of a list's items, and those of a union's variants, each after the prefix.
func namesOfContent(prefix string, t *mapping.Type) (names []string) {
	inner := innermostItem(t)
	if t.Kind == mapping.List {
		names = append(names, prefix+inner.Name)
	}
	for _, variant := range inner.Variants {
		names = append(names, prefix+variant.Name)
	}
	return names
}

// innermostItem returns the T of []T or [][]T, after which such a list is named. It returns any other type itself.
func innermostItem(t *mapping.Type) *mapping.Type {
	seen := map[*mapping.Type]bool{}
	for t.Kind == mapping.List && !seen[t] { // a list may be its own item
		seen[t] = true
		t = t.Item.Type
	}
	return t
}

// renamedType does not say where the type shows, so that the check can merge all the reports about one type.
func renamedType(was, now string) facts.Change {
	return facts.Break(fmt.Sprintf("XML has the type %s where it had %s", now, was),
		fmt.Sprintf("go back to the type %s; with asmx.SOAP, a renamed struct may instead have a field XMLName with xml:%q", was, was))
}

// without returns the items of all that unwanted lacks.
func without(all, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(item string) bool { return slices.Contains(unwanted, item) })
}
