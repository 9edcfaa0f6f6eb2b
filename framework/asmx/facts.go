package asmx

import (
	"cmp"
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

// This file and those named facts_*.go tell the contract check what callers rely on beyond the methods' JSON. The check
// itself compares names, rules and the ranges of values, so those are left out here.

// The beginnings of subjects in a contract snapshot. A method's JSON and forms are under a verb, as in "POST Add".
const (
	aboutService   = "service "
	aboutOperation = "operation "
	aboutEnum      = "enum "
)

// mounted returns the handler to serve.
func (s *server) mounted() facts.Mount {
	return facts.Mount{Handler: relay.Compressing(s), Protocol: "ASMX", Facts: s.facts}
}

// facts has SOAP at its root, since that chooses the mapping of all XML.
func (s *server) facts() facts.Fact {
	state, mend := "without SOAP", "add asmx.SOAP()"
	if s.hasSOAP {
		state, mend = "with SOAP", "remove asmx.SOAP(), which changes the XML and the nulls of replies to forms and JSON too"
	}
	root := facts.Fixed("", "it", state, func(string) string { return mend })
	for _, registered := range s.srv.Services() {
		root.Parts = append(root.Parts, s.serviceFact(registered, registered.Name()))
		for _, alias := range registered.Aliases() {
			root.Parts = append(root.Parts, s.serviceFact(registered, alias))
		}
	}
	root.Resolve = func(subject string) (*facts.Fact, facts.Change) {
		called := strings.TrimPrefix(subject, aboutService)
		registered := serviceNamed(s.srv.Services(), called)
		if registered == nil { // each of its methods is lost, unless the check has reported that already
			return &facts.Fact{Resolve: s.resolverOf(called, nil)}, facts.Change{}
		}
		return new(s.serviceFact(registered, called)), facts.Change{}
	}
	return root
}

// serviceFact describes a service as it is at the URL of one of its names.
func (s *server) serviceFact(registered *framework.Service, called string) facts.Fact {
	parts := []facts.Fact{facts.Fixed("namespace", "it", s.namespaceOf(called, registered.Name()), func(was string) string {
		return fmt.Sprintf("use asmx.Namespace(%q), or asmx.ServiceNamespace for single services", was)
	})}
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
	types := enumFacts(typesWithin(results))
	if s.hasSOAP {
		soap := s.serviceOf(called)
		parts = append(parts, soap.namingFacts(called)...)
		parts = append(parts, soap.operationFacts(called)...)
		types = append(types, soap.typeFacts()...)
	}
	if called != registered.Name() {
		types = implied(types)
	}
	return facts.Fact{Subject: aboutService + called, Parts: append(parts, types...), Resolve: s.resolverOf(called, types)}
}

// resolverOf returns the [facts.Fact.Resolve] of a service that has the facts about types.
func (s *server) resolverOf(called string, types []facts.Fact) func(string) (*facts.Fact, facts.Change) {
	return func(subject string) (*facts.Fact, facts.Change) {
		kind, name, _ := strings.Cut(subject, " ")
		switch {
		case strings.HasPrefix(subject, aboutOperation):
			return nil, s.lostOperation(called, name)
		case strings.HasPrefix(subject, aboutEnum):
			return cmp.Or(namesakeAmong(types, subject), s.renamedEnum(types)), facts.Change{}
		case kind == strings.ToUpper(kind): // a verb
			return s.resolveForm(called, kind, name)
		}
		return namesakeAmong(types, subject), facts.Change{}
	}
}

func implied(all []facts.Fact) []facts.Fact {
	all = slices.Clone(all)
	for i := range all {
		all[i].IsImplied = true
	}
	return all
}

// typesWithin lists the types, and all that they are made of.
func typesWithin(types []*mapping.Type) (all []*mapping.Type) {
	seen := map[*mapping.Type]bool{}
	for _, t := range types {
		t.Walk(seen, func(part *mapping.Type) { all = append(all, part) })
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

// resolveForm treats a recorded name as a call would. A verb that is dropped is the check's own to report.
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

// formFact holds the names of the types that show in m's reply to a form: "Order" for the root element or its items,
// and "Lines/Line" for those within a member. Under SOAP the latter are among the facts about types.
func (s *server) formFact(subject string, m *handler.Method) facts.Fact {
	var names []string
	if m.Output() != nil {
		names = s.namesInReply(s.operationOf(m).result.Type)
	}
	return facts.Fact{Subject: subject, Method: m, Values: names, Compare: func(was []string) facts.Change {
		came := without(names, was)
		for _, lost := range without(was, names) {
			member, name := cutLast(lost)
			for _, candidate := range came {
				if within, renamed := cutLast(candidate); within == member {
					return renamedType(name, renamed)
				}
			}
		}
		return facts.Change{}
	}}
}

func (s *server) namesInReply(root *mapping.Type) []string {
	if s.hasSOAP {
		return []string{innermost(root).Name}
	}
	names := namesOfContent("", root)
	if root.Kind != mapping.List && root.Kind != mapping.Union && root.Kind != mapping.Any {
		names = append(names, root.Name)
	}
	for _, t := range typesWithin([]*mapping.Type{root}) {
		for _, member := range t.Members {
			names = append(names, namesOfContent(member.Name+"/", member.Type)...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// namesOfContent returns the name of a list's items, and those of a union's variants, each after the prefix.
func namesOfContent(prefix string, t *mapping.Type) (names []string) {
	inner := innermost(t)
	if t.Kind == mapping.List {
		names = append(names, prefix+inner.Name)
	}
	for _, variant := range inner.Variants {
		names = append(names, prefix+variant.Name)
	}
	return names
}

// innermost returns the type after which a list, or a list of lists, is named. It returns any other type itself.
func innermost(t *mapping.Type) *mapping.Type {
	seen := map[*mapping.Type]bool{}
	for t.Kind == mapping.List && !seen[t] {
		seen[t] = true
		t = t.Item.Type
	}
	return t
}

// renamedType has the same words wherever the type shows, so that the check lists it once.
func renamedType(was, now string) facts.Change {
	return facts.Break(fmt.Sprintf("XML has the type %s where it had %s", now, was),
		fmt.Sprintf("go back to the type %s; with asmx.SOAP, a renamed struct may instead have a field XMLName with xml:%q", was, was))
}

// without returns the items of all that unwanted lacks.
func without(all, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(item string) bool { return slices.Contains(unwanted, item) })
}
