// Package client calls a service from Go, with types and without a generator.
//
// Declare the methods that you use as the func fields of a struct, and [Client.Fill] makes them:
//
//	var calc struct {
//		Add func(ctx context.Context, a, b int) (int, error) `params:"a,b"`
//	}
//	c, err := client.New("http://127.0.0.1:8080")
//	err = c.Fill("Calc", &calc)
//	sum, err := calc.Add(ctx, 1, 2)
//
// [Call] and [Stream] need no declaration:
//
//	sum, err := client.Call[int](ctx, c, "Calc.Add", client.Args{"a": 1, "b": 2})
//
// Arguments are written as package binder reads them, so you can pass the server's own request structs, with their header
// and cookie fields. Zero values are sent. A value that is nil, or zero and tagged omitempty or omitzero, is left out, so
// that the server's default applies.
//
// If the server refuses a call, the error is an [*Error]. [CodeOf] gives the code of any failure. A call is retried only
// where that cannot repeat its work: see [Attempts].
//
// # How a call is made
//
// [Client.Fill] (fill.go, stub.go) and [Call] (call.go) both describe the method as an endpoint. From there on they share
// these steps:
//
//  1. The endpoint, the arguments and the options become a preparedCall, which holds the whole request in memory
//     (request.go, route.go). The internal package wire encodes the arguments.
//  2. A loop makes attempts for as long as another is safe (retry.go). Each attempt sends the request once, and watches
//     whether it may have reached the server (attempt.go).
//  3. A successful reply is read as a value (result.go), a stream (stream.go, events.go) or a download (file.go). Any
//     other becomes an Error (refusal.go).
package client
