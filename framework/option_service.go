package framework

import (
	"slices"

	"github.com/structrpc/structrpc/binder"
)

// NameOption may be given to a service or to a method.
type NameOption interface {
	ServiceOption
	MethodOption
}

// naming is the public name of a service or a method, and its former names.
type naming struct {
	name    string
	aliases []string
}

// all returns the name, followed by the aliases.
func (n naming) all() []string { return slices.Concat([]string{n.name}, n.aliases) }

// serviceConfig is what the options of [Server.Register] set.
type serviceConfig struct {
	inherited
	naming
	only, except []string
	// hasOnly tells Only() with no names from no Only at all.
	hasOnly bool
	methods []methodOptions
}

// methodOptions is one use of [Method]. Its options are applied later, on top of all of the service's.
type methodOptions struct {
	goName string
	opts   []MethodOption
}

// methodConfig is what the options of [Method] set.
type methodConfig struct {
	inherited
	naming
	params []string
	// hasParams tells Params() with no names from no Params at all.
	hasParams bool
	edits     []paramEdit
	routes    []string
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
	return serviceOption(func(c *serviceConfig) {
		c.only = append(c.only, goNames...)
		c.hasOnly = true
	})
}

// Except leaves the named methods out.
func Except(goNames ...string) ServiceOption {
	return serviceOption(func(c *serviceConfig) { c.except = append(c.except, goNames...) })
}

// Params names a method's parameters, which reflection cannot see. List either all bound parameters, or all but one
// struct, whose fields are then parameters themselves. A parameter that is supplied, such as a context, gets no name.
func Params(names ...string) MethodOption {
	return methodOption(func(c *methodConfig) {
		c.params = names
		c.hasParams = true
	})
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
// A route may name its verb, as in "GET /orders/{id}", and then answers only that; GET includes HEAD. Among such routes
// the verb is part of the match: "DELETE /users/me" skips "GET /users/me" and reaches "DELETE /users/{id}".
func Route(pattern string) MethodOption {
	return methodOption(func(c *methodConfig) { c.routes = append(c.routes, pattern) })
}
