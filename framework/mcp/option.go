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
	c.name, c.version = cmp.Or(c.name, "API"), cmp.Or(c.version, "0.0.0")
	return c
}

// Services names the services whose methods become tools. This or [Tools] is needed, and nothing else can be reached.
func Services(names ...string) Option {
	names = slices.Clone(names)
	return Option{func(c *config) { c.services = append(c.services, names...) }}
}

// Tools names single methods that become tools, as in "Orders.Get", beside or in place of [Services]. Where the
// method's name has a dot, put a slash after the service's.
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
// Every message, from the first on, gets a 401 that names it, unless an identifier of the tools knows the caller.
// So the tools need one that checks bearer tokens, such as oidc.Bearer(issuer, resourceURL).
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
