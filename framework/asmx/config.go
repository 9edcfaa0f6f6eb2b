package asmx

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// config is what the options of one mount have set.
type config struct {
	hasSOAP   bool
	namespace string
	// publicURL is nil without the option, which is not the same as an empty URL.
	publicURL *string
	// These are keyed by a service's name or alias in lower case.
	namespaces, serviceNames, scriptClasses map[string]string
	outParams                               []string
	headers                                 []headerOption
}

func newConfig(opts []Option) config {
	c := config{
		namespace:     "http://tempuri.org/",
		namespaces:    map[string]string{},
		serviceNames:  map[string]string{},
		scriptClasses: map[string]string{},
	}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&c)
		}
	}
	return c
}

// namespaceOf returns a service's namespace. called is the name or alias that the caller used, and current the service's name.
func (c config) namespaceOf(called, current string) string {
	for _, name := range []string{called, current} {
		if uri, ok := c.namespaces[strings.ToLower(name)]; ok {
			return uri
		}
	}
	return c.namespace
}

// headerOption is one use of [Header] or [ReplyHeader].
type headerOption struct {
	// pointer is the type *T, for the header's struct T.
	pointer reflect.Type
	methods []string
	isReply bool
}

func (h headerOption) String() string {
	if h.isReply {
		return fmt.Sprintf("ReplyHeader[%s]", h.pointer.Elem())
	}
	return fmt.Sprintf("Header[%s]", h.pointer.Elem())
}

func (h headerOption) appliesTo(m *handler.Method) bool {
	return len(h.methods) == 0 || selects(h.methods, m)
}

// selects reports whether one of the names in an option is m's "Service" or "Service.Method". A Go name or an alias will do.
func selects(names []string, m *handler.Method) bool {
	var accepted []string
	for _, service := range append(m.ServiceAliases(), m.Service()) {
		accepted = append(accepted, service)
		for _, method := range append(m.Aliases(), m.Name(), m.GoName()) {
			accepted = append(accepted, service+"."+method)
		}
	}
	return slices.ContainsFunc(names, func(name string) bool { return publicname.Matches(name, m.String(), accepted) })
}

// serviceNamed returns the service that has a name or an alias, in any letter case, or nil.
func serviceNamed(services []*framework.Service, name string) *framework.Service {
	for _, s := range services {
		if publicname.Matches(name, s.Name(), s.Aliases()) {
			return s
		}
	}
	return nil
}
