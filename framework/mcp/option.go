package mcp

import (
	"cmp"
	"slices"
)

// Option is an option for [Mount]. The zero Option changes nothing.
type Option struct{ apply func(*config) }

type config struct {
	services, tools             []string
	name, version, instructions string
	// resource is nil without [OAuth].
	resource *protectedResource
}

func configure(opts []Option) config {
	var c config
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&c)
		}
	}
	c.name = cmp.Or(c.name, "API")
	c.version = cmp.Or(c.version, "0.0.0")
	return c
}

// Services names the services whose methods become tools. Mount needs this option or [Tools].
func Services(names ...string) Option {
	names = slices.Clone(names)
	return Option{func(c *config) { c.services = append(c.services, names...) }}
}

// Tools names single methods that become tools, as in "Orders.Get", beside or in place of [Services]. If the
// method's own name has a dot, write "Orders/v2.Get".
//
// Only a method that is named here may return a handler.File, of up to 4 MiB. The client gets it as an image, as audio
// or as an embedded resource, by its media type.
func Tools(methods ...string) Option {
	methods = slices.Clone(methods)
	return Option{func(c *config) { c.tools = append(c.tools, methods...) }}
}

// OAuth makes clients sign in at one of the issuers. resourceURL is the endpoint's URL as clients use it, which they
// ask the issuer to make the token's audience.
//
// Mount then serves the RFC 9728 metadata, at /.well-known/oauth-protected-resource followed by resourceURL's path.
// Every message, even initialize, gets a 401 that points to the metadata, unless one of the tools' identifiers knows the
// caller. So the tools need an identifier that checks bearer tokens, such as oidc.Bearer(issuer, resourceURL).
func OAuth(resourceURL string, issuers ...string) Option {
	resource := &protectedResource{resourceURL, slices.Clone(issuers)}
	return Option{func(c *config) { c.resource = resource }}
}

// Name sets the name that the server gives to clients. The default is "API".
func Name(name string) Option { return Option{func(c *config) { c.name = name }} }

// Version sets the version that the server gives to clients. The default is "0.0.0".
func Version(version string) Option { return Option{func(c *config) { c.version = version }} }

// Instructions tells a model how to use the tools. The default is the services' doc comments.
func Instructions(text string) Option { return Option{func(c *config) { c.instructions = text }} }
