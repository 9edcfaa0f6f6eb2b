package relay

import (
	"iter"

	"github.com/structrpc/structrpc/handler"
)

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
