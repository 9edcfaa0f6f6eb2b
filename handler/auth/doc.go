// Package auth decides who may call a method, before the request's body is read.
//
// It has two kinds of module. An identifier finds out who the caller is, at the Authenticate stage, and records a
// [handler.Principal]. The identifiers are [Identify], [APIKey], [Basic] and package oidc's Bearer. A rule then checks
// that principal, at the Authorize stage. The rules are [Require], [Users] and [Scopes].
//
//	srv := framework.New(framework.With(auth.APIKey("X-API-Key", lookUpKey)))
//	srv.MustRegister(Admin{}, framework.With(auth.Require("staff")),
//		framework.Method("Hours", framework.With(auth.Anonymous())))
//
// A caller must pass all the rules of the server, the service and the method, unless [Anonymous] lifts them. An
// anonymous caller who fails a rule gets 401, with a challenge: a WWW-Authenticate header that says which credentials
// to send. A known caller who fails one gets 403.
//
// Tools such as package openapi learn what a method needs from [Schemes], [IsGuarded] and [RequiredScopes].
//
// In the source, identifier.go runs every identifier, and apikey.go and basic.go each read one kind of credentials.
// rule.go runs every rule, scopes.go adds what is particular to scopes, and challenge.go writes WWW-Authenticate.
package auth
