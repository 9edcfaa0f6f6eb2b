package framework

import (
	"net/http"
	"slices"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// NameOption may be given to a service or to a method.
type NameOption interface {
	ServiceOption
	MethodOption
}

type naming struct {
	name    string
	aliases []string
}

type serviceConfig struct {
	inherited
	naming
	only, except []string
	hasOnly      bool
	methods      []methodOptions
}

type methodOptions struct {
	goName string
	opts   []MethodOption
}

type methodConfig struct {
	inherited
	naming
	params    []string
	hasParams bool
	edits     []paramEdit
	routes    []string
}

// servedVerbs takes GET and HEAD from a RoutesOnly method whose routes lack them. Otherwise a link could run a method
// whose only route is DELETE, through a protocol or [Server.Handler].
func (c *methodConfig) servedVerbs() []string {
	if !c.routesOnly {
		return c.verbs
	}
	var routed []string
	for _, route := range c.routes {
		named, _ := pattern.CutVerb(route)
		routed = append(routed, pattern.Verbs(named, c.verbs)...)
	}
	return slices.DeleteFunc(slices.Clone(c.verbs), func(verb string) bool {
		return (verb == http.MethodGet || verb == http.MethodHead) && !slices.Contains(routed, verb)
	})
}

// paramEdit is an option that refers to a parameter by name.
type paramEdit struct {
	option, param string
	apply         func(*binder.Param)
}

type nameOption func(*naming)

func (o nameOption) applyService(c *serviceConfig) { o(&c.naming) }
func (o nameOption) applyMethod(c *methodConfig)   { o(&c.naming) }

type serviceOption func(*serviceConfig)

func (o serviceOption) applyService(c *serviceConfig) { o(c) }

type methodOption func(*methodConfig)

func (o methodOption) applyMethod(c *methodConfig) { o(c) }

// Name sets the public name, which is the Go name by default. Methods may share a name if their verbs do not overlap.
func Name(name string) NameOption { return nameOption(func(n *naming) { n.name = name }) }

// Alias adds former names, which keep working.
func Alias(former ...string) NameOption {
	return nameOption(func(n *naming) { n.aliases = append(n.aliases, former...) })
}

// Method gives options to the method with the given Go name.
func Method(goName string, opts ...MethodOption) ServiceOption {
	return serviceOption(func(c *serviceConfig) { c.methods = append(c.methods, methodOptions{goName, opts}) })
}

// Only serves just the named methods. It is also the way to serve a promoted method, or one such as Close or String.
func Only(goNames ...string) ServiceOption {
	return serviceOption(func(c *serviceConfig) { c.only, c.hasOnly = append(c.only, goNames...), true })
}

// Except leaves the named methods out.
func Except(goNames ...string) ServiceOption {
	return serviceOption(func(c *serviceConfig) { c.except = append(c.except, goNames...) })
}

// Params names a method's parameters, which reflection cannot see. List either all bound parameters, or all but one
// struct, whose fields are then parameters themselves. A parameter that is supplied, such as a context, gets no name.
func Params(names ...string) MethodOption {
	return methodOption(func(c *methodConfig) { c.params, c.hasParams = names, true })
}

func editParam(option, param string, apply func(*binder.Param)) MethodOption {
	return methodOption(func(c *methodConfig) { c.edits = append(c.edits, paramEdit{option, param, apply}) })
}

// ParamAlias adds former names of a parameter, as the alias tag does for a field.
func ParamAlias(param string, former ...string) MethodOption {
	return editParam("ParamAlias", param, func(p *binder.Param) { p.Aliases = append(p.Aliases, former...) })
}

// Default gives the text that fills a parameter when it is absent, as the default tag does for a field.
func Default(param, text string) MethodOption {
	return editParam("Default", param, func(p *binder.Param) { p.Default, p.HasDefault = text, true })
}

// Example gives a value for documentation, written as for [Default], as the example tag does for a field.
func Example(param, text string) MethodOption {
	return editParam("Example", param, func(p *binder.Param) { p.Example = text })
}

// Validate adds rules for a parameter, as the validate tag does for a field.
func Validate(param, rules string) MethodOption {
	return editParam("Validate", param, func(p *binder.Param) {
		if p.Rules != "" {
			p.Rules += ","
		}
		p.Rules += rules
	})
}

// Route gives a method one more URL, such as "/orders/{id}". Each placeholder fills the parameter of its name.
// {id:[0-9]+} restricts what it matches, and a last {path...} takes the rest of the URL.
//
// A route may name its verb, as in "GET /orders/{id}", and then answers only that; GET brings HEAD. Among routes that are
// written so, one that lacks a request's verb gives way to a wider one that has it.
func Route(pattern string) MethodOption {
	return methodOption(func(c *methodConfig) { c.routes = append(c.routes, pattern) })
}
