// Package framework serves plain structs as HTTP services. This is the package that main imports.
//
//	type Calc struct{}
//
//	func (Calc) Add(a, b int) int { return a + b }
//
//	srv := framework.New()
//	srv.MustRegister(Calc{}, framework.Method("Add", framework.Params("a", "b")))
//	err := srv.ListenAndServe(ctx, "127.0.0.1:8080") // GET /service/Calc/Add?a=1&b=2 answers 3
//
// # Methods
//
// A method may take any data, which package binder fills from the request. It may also take a context.Context, an
// *http.Request, an http.ResponseWriter, a *handler.Call, a *handler.Principal and any type given to [Supply]; the server
// supplies those. It returns nothing, an error, a value, or a value and an error.
//
// # Options
//
// An option's type says where it may stand: a [ServerOption] in [New], a [ServiceOption] in [Server.Register], a
// [MethodOption] in [Method], and an [Option] in all three. An option of the server or of a service holds for everything
// below it. Register reports every mistake in a service or an option, with its fix.
//
// # How it works
//
// Register finds a service's methods, gathers the options of each into a handler.Spec, and has package handler compile
// that into an http.Handler. It then adds the method's URLs to the routing table.
//
// A request passes CORS, the method override and the server's middleware, and is then routed. However it finds its method,
// it passes one function that checks the verb and the origin, then the service's and the method's middleware. Package
// handler does the rest.
//
// The files, by subject:
//
//   - The server: server.go. Its options: option*.go and describer.go.
//   - Registration: register.go (a service), discover.go (which methods), endpoint.go (one method), params.go (names of
//     parameters), warnings.go, and service.go (descriptors, PerCall and Interface).
//   - The routing table: table.go builds it, lookup.go searches it, and registry.go shares it between goroutines.
//   - Serving a request: middleware.go, route.go, rewrite.go, override.go, query.go and pathvalues.go.
//   - Pages on other sites: origin.go (the check), trust.go (trusted origins), cors.go, and credentials.go (AnyOrigin).
//   - Connections: listen.go, write_timeout.go, drain.go, shutdown.go and inflight.go.
package framework
