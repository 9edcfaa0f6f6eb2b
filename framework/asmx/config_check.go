package asmx

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/handler"
)

// check returns every mistake in the options. [server.prepare] finds those that show only once a method is compiled.
func (c config) check(srv *framework.Server) error {
	services := srv.Services()
	errs := []error{
		c.checkNamespace(c.namespace),
		c.checkPublicURL(),
		checkByService("ServiceNamespace", c.namespaces, services, c.checkNamespace),
		checkByService("ServiceName", c.serviceNames, services, checkServiceName),
		checkByService("ScriptClass", c.scriptClasses, services, checkScriptClass),
		checkMethods("OutParams", c.outParams, services),
	}
	for _, h := range c.headers {
		errs = append(errs, checkMethods(h.String(), h.methods, services), h.checkType())
	}
	if !c.hasSOAP && c.needsSOAP() {
		errs = append(errs, errors.New("asmx: ServiceName, ScriptClass, OutParams, Header, ReplyHeader and PublicURL "+
			"have no effect without SOAP: add asmx.SOAP()"))
	}
	return errors.Join(errs...)
}

// needsSOAP reports whether an option was given that only SOAP, the WSDL or the script uses.
func (c config) needsSOAP() bool {
	given := len(c.serviceNames) + len(c.scriptClasses) + len(c.outParams) + len(c.headers)
	return given > 0 || c.publicURL != nil
}

func (h headerOption) checkType() error {
	t := h.pointer.Elem()
	if shape.Input(t) != shape.Struct || shape.Output(t) != shape.Struct || t.Name() == "" {
		return fmt.Errorf("asmx.%s: a header is named after its type: give a struct that has a name, and no pointer", h)
	}
	return nil
}

// checkMethods checks that each of the names in an option selects at least one method.
func checkMethods(option string, names []string, services []*framework.Service) error {
	var methods []*handler.Method
	for _, s := range services {
		methods = append(methods, s.Methods()...)
	}
	var errs []error
	for _, name := range names {
		isSelected := func(m *handler.Method) bool { return selects([]string{name}, m) }
		if !slices.ContainsFunc(methods, isSelected) {
			errs = append(errs, fmt.Errorf("asmx.%s: there is no method %q: write it as Service.Method, "+
				"and register the service before Mount", option, name))
		}
	}
	return errors.Join(errs...)
}

// checkByService checks an option that gives a value to a service: both the value, and that the service exists.
func checkByService(option string, values map[string]string, services []*framework.Service, checkValue func(string) error) error {
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(values)) {
		errs = append(errs, checkValue(values[name]))
		if serviceNamed(services, name) == nil {
			errs = append(errs, fmt.Errorf("asmx.%s: there is no service %q: correct the name, "+
				"or register the service before Mount", option, name))
		}
	}
	return errors.Join(errs...)
}

func (c config) checkNamespace(uri string) error {
	isUnprintable := func(char rune) bool { return !unicode.IsPrint(char) }
	switch {
	case !utf8.ValidString(uri) || strings.ContainsFunc(uri, isUnprintable):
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
		return fmt.Errorf(`asmx.ScriptClass: %q is no name of a class: `+
			`give identifiers with dots between them, such as "Legacy.Depot"`, name)
	}
	return nil
}

func (c config) checkPublicURL() error {
	if c.publicURL != nil && !isBaseURL(*c.publicURL) {
		return fmt.Errorf(`asmx.PublicURL(%q): give a scheme, a host and any path, such as "https://example.com/legacy"`, *c.publicURL)
	}
	return nil
}

// isBaseURL reports whether text is an HTTP URL with a host, and with no user, query or fragment.
func isBaseURL(text string) bool {
	base, err := url.Parse(text)
	if err != nil || strings.ContainsAny(text, "?#") {
		return false
	}
	isHTTP := base.Scheme == "http" || base.Scheme == "https"
	return isHTTP && base.Host != "" && base.User == nil
}
