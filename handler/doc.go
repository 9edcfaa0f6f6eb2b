// Package handler runs one call of a service method: it passes the stages, binds the arguments, invokes the method
// and sends the reply. It knows nothing of routes. This is the package that method bodies and modules import.
//
// # In a method
//
// A method chooses its error's status with [Errorf], returns a download as a [File], and reaches the request, the
// caller and the reply's headers through [CallFrom].
//
// # Modules
//
// A [Module] wraps one of the stages [Begin], [Authenticate], [Authorize], [Bind], [Cache], [Acquire] and [Invoke],
// and all that follow it:
//
//	handler.At(handler.Begin, func(c *handler.Call, next handler.Step) error {
//		start := time.Now()
//		err := next(c)
//		slog.Info("call", "method", c.Method(), "took", time.Since(start), "code", handler.CodeOf(err))
//		return err
//	})
//
// The result is encoded before Invoke modules finish, and nothing is sent until all modules have returned. Only
// streams, and methods that write to their http.ResponseWriter, send from within the Invoke stage.
//
// # How it works
//
// At registration, package framework fills in a [Spec]. [New] turns it into a [Method], which describes the method to
// modules and tools, and an http.Handler, in which the modules' hooks are nested round the method. Each request then gets a
// [Call], which carries its arguments and its result through the hooks. Another protocol, such as JSON-RPC, makes the same
// call with an [Exchange], and gets values back in place of an HTTP reply.
//
// The files, by subject:
//
//   - Registration: spec.go, method.go, signature.go, supply.go, params.go and module.go.
//   - A call: endpoint.go (from its start to its end), call.go, context.go, invoke.go, body.go and exchange.go.
//   - A reply: result.go (holding and encoding it), format.go, send.go, file.go, stream.go, eventid.go and writer.go.
//   - An error: code.go, error.go (giving it a code), typederror.go, problem.go (the document), errorbody.go, and
//     failure.go (logging and sending it).
package handler
