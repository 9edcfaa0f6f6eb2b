package framework

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
)

// The warnings here are for what is probably a mistake, but may be meant, and so cannot fail a registration.

// warnOnce logs a warning, unless one has been logged under the same key.
func (s *Server) warnOnce(key any, message string, args ...any) {
	if _, seen := s.warned.LoadOrStore(key, true); !seen {
		s.Logger().Warn(message, args...)
	}
}

// warnOfIgnoredOptions logs, once for each struct, the options in its json tags that nothing here reads. Other
// frameworks keep defaults and rules there, as in json:"size,default=5,range=[1:9]".
func (s *Server) warnOfIgnoredOptions(m *handler.Method) {
	var owners []reflect.Type // in the order in which they are met
	found := map[reflect.Type][]string{}
	for _, graph := range []*shape.Node{m.Input(), m.Output()} {
		for f := range graph.Properties() {
			ignored := slices.DeleteFunc(slices.Clone(f.Options), isKnownOption)
			text := f.GoName + ": " + strings.Join(ignored, ",")
			if len(ignored) > 0 && !slices.Contains(found[f.Owner], text) {
				owners = append(owners, f.Owner)
				found[f.Owner] = append(found[f.Owner], text)
			}
		}
	}
	for _, owner := range owners {
		s.warnOnce(owner, "json tags have options that are ignored: write a default in a default tag, and rules in a validate tag",
			"type", owner.String(), "options", strings.Join(found[owner], "; "))
	}
}

func isKnownOption(option string) bool {
	return slices.Contains([]string{"", "omitempty", "omitzero", "string", "embed"}, option)
}

// warnOfWrappedTags logs, once for each generic wrapper such as Option[T], that the aliases and defaults within T do not
// apply to JSON. The wrapper's UnmarshalJSON reads T, and knows nothing of those tags.
func (s *Server) warnOfWrappedTags(m *handler.Method) {
	for n := range m.Input().All() {
		isWrapper := n.IsOpaque() && shape.IsGeneric(n.Type) && n.Look().IsWrapper
		if isWrapper && n.Look().Like.HasBindingTags() {
			s.warnOnce(n.Type, "a type reads its own JSON, so the alias and default tags within it do not apply: "+
				"use a pointer or binder.Optional", "type", n.Type.String())
		}
	}
}

// warnOfBadExamples logs, once for each field, an example that no request could give. Documents leave it out.
func (s *Server) warnOfBadExamples(m *handler.Method) {
	type key struct{ field, example string }
	for f := range m.Input().Properties() {
		if f.Example != "" && !trial.For(m).Example(f).IsValid() {
			s.warnOnce(key{f.String(), f.Example},
				"an example does not fit its type or its rules, and is left out: write it as a default would be",
				"method", m.String(), "of", f.String(), "example", f.Example)
		}
	}
}

// warnOfBoundSupplies logs, once for each service, a type that it binds from requests although some other method has it
// supplied. The Supply may have been forgotten, and if the type is the current user, a caller could then choose who they are.
func (s *Server) warnOfBoundSupplies() {
	type key struct {
		service *Service
		goType  reflect.Type
	}
	services := s.registry.load().services
	for _, t := range suppliedTypes(services) {
		for _, service := range services {
			i := slices.IndexFunc(service.endpoints, func(e *endpoint) bool { return e.method.Binds(t) })
			if i >= 0 {
				s.warnOnce(key{service, t}, "a request can fill a type that is supplied to other methods: "+
					"give the Supply to this one too, or bind a type of another name",
					"method", service.endpoints[i].String(), "type", t.String())
			}
		}
	}
}

func suppliedTypes(services []*Service) (types []reflect.Type) {
	for _, service := range services {
		for _, e := range service.endpoints {
			for _, supply := range e.supplies {
				if t := shape.Deref(supply.Type); !slices.Contains(types, t) {
					types = append(types, t)
				}
			}
		}
	}
	return types
}
