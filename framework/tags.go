package framework

import (
	"cmp"
	"log/slog"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
)

// warnOfForeignOptions logs, once for each struct, the options in its json tags that nothing here reads. Other
// frameworks keep defaults and rules there, as in json:"size,default=5,range=[1:9]".
func (s *Server) warnOfForeignOptions(m *handler.Method) {
	var owners []reflect.Type
	found := map[reflect.Type][]string{}
	for _, graph := range []*shape.Node{m.Input(), m.Output()} {
		for f := range graph.Properties() {
			text := f.GoName + ": " + strings.Join(slices.DeleteFunc(slices.Clone(f.Options), isKnownOption), ",")
			if !strings.HasSuffix(text, ": ") && !slices.Contains(found[f.Owner], text) {
				owners, found[f.Owner] = append(owners, f.Owner), append(found[f.Owner], text)
			}
		}
	}
	for _, owner := range owners {
		if _, isKnown := s.warnedOf.LoadOrStore(owner, true); !isKnown {
			cmp.Or(s.config.logger, slog.Default()).Warn("json tags have options that are ignored: "+
				"write a default in a default tag, and rules in a validate tag",
				"type", owner.String(), "options", strings.Join(found[owner], "; "))
		}
	}
}

// warnOfWrappedTags logs, once for each wrapper, that the aliases and defaults within it do not apply to JSON.
func (s *Server) warnOfWrappedTags(m *handler.Method) {
	for n := range m.Input().All() {
		if !n.IsOpaque() || !shape.IsGeneric(n.Type) || !n.Look().IsWrapper || !n.Look().Like.HasBindingTags() {
			continue
		}
		if _, isKnown := s.warnedOf.LoadOrStore(n.Type, true); !isKnown {
			cmp.Or(s.config.logger, slog.Default()).Warn("a type reads its own JSON, so the alias and default tags within it "+
				"do not apply: use a pointer or binder.Optional", "type", n.Type.String())
		}
	}
}

// warnOfBadExamples logs, once for each field, an example that no request could give. Documents leave it out.
func (s *Server) warnOfBadExamples(m *handler.Method) {
	for f := range m.Input().Properties() {
		if f.Example == "" || trial.For(m).Example(f).IsValid() {
			continue
		}
		if _, isKnown := s.warnedOf.LoadOrStore([2]string{f.String(), f.Example}, true); !isKnown {
			cmp.Or(s.config.logger, slog.Default()).Warn("an example does not fit its type or its rules, and is left out: "+
				"write it as a default would be", "method", m.String(), "of", f.String(), "example", f.Example)
		}
	}
}

func isKnownOption(option string) bool {
	return slices.Contains([]string{"", "omitempty", "omitzero", "string", "embed"}, option)
}
