// Package oidc identifies callers by the JWT access tokens of an OpenID Connect issuer.
//
// [Bearer] is an identifier like those of package auth. It turns a valid token into a [handler.Principal], whose roles
// and scopes the rules of package auth then check:
//
//	srv := framework.New(framework.With(oidc.Bearer("https://id.example.com", "shop-api", oidc.RolesFrom("groups"))))
//	srv.MustRegister(Account{}, framework.With(auth.Require("customer"), auth.Scopes("email")))
//
// Tokens are verified in this process. The issuer is contacted only for its public keys, which are cached.
//
// In the source, oidc.go hands a token to go-oidc, which checks its issuer, audience and expiry. go-oidc asks
// signature.go to check the signature, with the keys that keys.go caches and discovery.go downloads. claims.go then
// makes the principal.
package oidc
