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
// A method may take a context.Context, an *http.Request, an http.ResponseWriter, a *handler.Call and a
// *handler.Principal, which are supplied, and any data, which package binder fills from the request. It returns
// nothing, an error, a value, or a value and an error.
//
// An option's type says where it may stand. One that is given to the server or to a service holds for everything
// below it. Every mistake in a service or an option is reported by [Server.Register], with its fix.
package framework
