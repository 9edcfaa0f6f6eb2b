package asmx

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

type config struct {
	hasSOAP   bool
	namespace string
	publicURL *string
	// These are keyed by a service's name or alias in lower case.
	namespaces, serviceNames, scriptClasses map[string]string
	outParams                               []string
	headers                                 []headerOption
}

type headerOption struct {
	// pointer is to the header's struct.
	pointer reflect.Type
	methods []string
	isReply bool
}

func newConfig(opts []Option) config {
	c := config{
		namespace: "http://tempuri.org/", namespaces: map[string]string{}, serviceNames: map[string]string{}, scriptClasses: map[string]string{},
	}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&c)
		}
	}
	return c
}

func (c config) check(srv *framework.Server) error {
	services := srv.Services()
	errs := []error{
		c.checkNamespace(c.namespace), c.checkPublicURL(),
		checkByService("ServiceNamespace", c.namespaces, services, c.checkNamespace),
		checkByService("ServiceName", c.serviceNames, services, checkServiceName),
		checkByService("ScriptClass", c.scriptClasses, services, checkScriptClass),
		checkMethods("OutParams", c.outParams, services),
	}
	for _, h := range c.headers {
		errs = append(errs, checkMethods(h.String(), h.methods, services))
		if t := h.pointer.Elem(); shape.Input(t) != shape.Struct || shape.Output(t) != shape.Struct || t.Name() == "" {
			errs = append(errs, fmt.Errorf("asmx.%s: a header is named after its type: give a struct that has a name, and no pointer", h))
		}
	}
	if !c.hasSOAP && (len(c.serviceNames)+len(c.scriptClasses)+len(c.outParams)+len(c.headers) > 0 || c.publicURL != nil) {
		errs = append(errs, errors.New("asmx: ServiceName, ScriptClass, OutParams, Header, ReplyHeader and PublicURL "+
			"have no effect without SOAP: add asmx.SOAP()"))
	}
	return errors.Join(errs...)
}

func (h headerOption) String() string {
	if h.isReply {
		return fmt.Sprintf("ReplyHeader[%s]", h.pointer.Elem())
	}
	return fmt.Sprintf("Header[%s]", h.pointer.Elem())
}

func (h headerOption) holdsFor(m *handler.Method) bool {
	return len(h.methods) == 0 || namesMethod(h.methods, m)
}

// namesMethod reports whether one of names is m's service, or Service.Method. A Go name or an alias will do.
func namesMethod(names []string, m *handler.Method) bool {
	var spellings []string
	for _, service := range append(m.ServiceAliases(), m.Service()) {
		spellings = append(spellings, service)
		for _, method := range append(m.Aliases(), m.Name(), m.GoName()) {
			spellings = append(spellings, service+"."+method)
		}
	}
	return slices.ContainsFunc(names, func(name string) bool { return publicname.Matches(name, m.String(), spellings) })
}

func checkMethods(option string, names []string, services []*framework.Service) error {
	var errs []error
	for _, name := range names {
		isNamed := func(m *handler.Method) bool { return namesMethod([]string{name}, m) }
		if !slices.ContainsFunc(services, func(s *framework.Service) bool { return slices.ContainsFunc(s.Methods(), isNamed) }) {
			errs = append(errs, fmt.Errorf("asmx.%s: there is no method %q: write it as Service.Method, "+
				"and register the service before Mount", option, name))
		}
	}
	return errors.Join(errs...)
}

func checkByService(option string, values map[string]string, services []*framework.Service, check func(string) error) error {
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(values)) {
		errs = append(errs, check(values[name]))
		if serviceNamed(services, name) == nil {
			errs = append(errs, fmt.Errorf("asmx.%s: there is no service %q: correct the name, or register the service before Mount", option, name))
		}
	}
	return errors.Join(errs...)
}

func serviceNamed(services []*framework.Service, name string) *framework.Service {
	for _, s := range services {
		if publicname.Matches(name, s.Name(), s.Aliases()) {
			return s
		}
	}
	return nil
}

func (c config) checkNamespace(uri string) error {
	switch {
	case !utf8.ValidString(uri) || strings.ContainsFunc(uri, func(c rune) bool { return !unicode.IsPrint(c) }):
		return fmt.Errorf("asmx: the namespace %q has a character that cannot be printed: remove it", uri)
	case uri == "" && c.hasSOAP:
		return errors.New("asmx: a WSDL needs a namespace: give one that is not empty")
	}
	return nil
}

func checkServiceName(name string) error {
	if name == "" || mapping.EncodeName(name) != name {
		return fmt.Errorf("asmx.ServiceName: XML does not allow the name %q: give the one in the old WSDL's service element", name)
	}
	return nil
}

func checkScriptClass(name string) error {
	if className(name) != name {
		return fmt.Errorf(`asmx.ScriptClass: %q is no name of a class: give identifiers with dots between them, such as "Legacy.Depot"`, name)
	}
	return nil
}

func (c config) checkPublicURL() error {
	if c.publicURL == nil {
		return nil
	}
	base, err := url.Parse(*c.publicURL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.User != nil ||
		strings.ContainsAny(*c.publicURL, "?#") {
		return fmt.Errorf(`asmx.PublicURL(%q): give a scheme, a host and any path, such as "https://example.com/legacy"`, *c.publicURL)
	}
	return nil
}

// namespaceOf takes the name by which the caller knows a service, and the current one.
func (c config) namespaceOf(called, current string) string {
	for _, name := range []string{called, current} {
		if uri, ok := c.namespaces[strings.ToLower(name)]; ok {
			return uri
		}
	}
	return c.namespace
}
