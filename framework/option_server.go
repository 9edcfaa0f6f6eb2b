package framework

import (
	"log/slog"
	"strings"
)

// serverConfig is what the options of [New] set.
type serverConfig struct {
	inherited
	prefix         string
	rewrites       []*rewrite
	methodOverride bool
	origins        trustedOrigins
	anyOrigin      bool
	h2c            bool
	maxInFlight    int
	logger         *slog.Logger
	timeouts       Timeouts
}

type serverOption func(*serverConfig)

func (o serverOption) applyServer(c *serverConfig) { o(c) }

// Prefix sets the path under which services are served. The default is /service; "/" serves them at the root.
func Prefix(prefix string) ServerOption {
	return serverOption(func(c *serverConfig) {
		if strings.ContainsAny(prefix, "{}*?#% ") || strings.Contains(prefix, "//") {
			c.addErrorf(`Prefix(%q): use a plain path, such as "/api"`, prefix)
			return
		}
		c.prefix = strings.TrimSuffix("/"+strings.Trim(prefix, "/"), "/")
	})
}

// Rewrite serves the URLs that match from as if they were to. Placeholders in to are filled from the path, else from
// the query, and the rest of the caller's query is kept:
//
//	Rewrite("/product/{id}", "/service/Catalog/Get?id={id}")
//	Rewrite("/MyService.axd", "/service/{sc}/{op}") // serves ?sc=Calc&op=Add
//
// The result is not rewritten again.
func Rewrite(from, to string) ServerOption {
	return serverOption(func(c *serverConfig) {
		if parsed, err := parseRewrite(from, to); err != nil {
			c.addErrorf("Rewrite(%q, %q): %w", from, to, err)
		} else {
			c.rewrites = append(c.rewrites, parsed)
		}
	})
}

// MethodOverride lets a POST become a PUT, PATCH or DELETE, by the header X-HTTP-Method-Override or by ?_method=.
// It applies before any middleware, so that guards see the verb that counts.
func MethodOverride() ServerOption {
	return serverOption(func(c *serverConfig) { c.methodOverride = true })
}

// TrustOrigins lets pages of the given origins, such as "https://app.example.com", call any method with the user's
// cookies, and answers CORS for them.
//
// "https://*.example.com" stands for every subdomain, at any depth, with that scheme and port. It leaves out
// example.com itself. Use it only for a domain whose subdomains are all yours.
func TrustOrigins(origins ...string) ServerOption {
	return serverOption(func(c *serverConfig) {
		for _, origin := range origins {
			if parsed, err := parseTrustedOrigin(origin); err != nil {
				c.addErrorf("TrustOrigins(%q): %w", origin, err)
			} else {
				c.origins = append(c.origins, parsed)
			}
		}
	})
}

// AnyOrigin makes the server a public API: a page of any site may call any method and read the reply.
//
// Such a page must not act as the user, so a request for which [Server.IsCrossSite] holds loses the credentials that a
// browser adds by itself, before any middleware: cookies, the client certificate, and an Authorization of the schemes
// Basic, Digest, NTLM and Negotiate. Its reply loses Set-Cookie and Clear-Site-Data. Bearer tokens and API keys stay,
// and the origins of [TrustOrigins] lose nothing.
//
// Do not use it on a server that trusts callers for their address or network, which a page shares with its user.
func AnyOrigin() ServerOption {
	return serverOption(func(c *serverConfig) { c.anyOrigin = true })
}

// MaxInFlight answers 503 with Retry-After while n calls are running. Open streams count.
func MaxInFlight(n int) ServerOption {
	return serverOption(func(c *serverConfig) {
		c.maxInFlight = n
		if n <= 0 {
			c.addErrorf("MaxInFlight(%d): give a limit above zero", n)
		}
	})
}

// Logger sets where failures are logged. The default is slog's.
func Logger(logger *slog.Logger) ServerOption {
	return serverOption(func(c *serverConfig) { c.logger = logger })
}

// ConnTimeouts sets the timeouts of [Server.ListenAndServe], [Server.ListenAndServeTLS] and [Server.Serve].
func ConnTimeouts(t Timeouts) ServerOption {
	return serverOption(func(c *serverConfig) {
		c.timeouts = t
		if min(t.Header, t.Read, t.Write, t.Idle, t.Drain) < 0 {
			c.addErrorf("ConnTimeouts has a negative duration: give a positive one, or zero for the default")
		}
	})
}

// H2C lets [Server.ListenAndServe] and [Server.Serve] speak HTTP/2 without TLS, beside HTTP/1.1 on the same port. The
// caller must begin with HTTP/2, as proxies and gRPC clients do: a request with "Upgrade: h2c" is served by HTTP/1.1.
func H2C() ServerOption {
	return serverOption(func(c *serverConfig) { c.h2c = true })
}
