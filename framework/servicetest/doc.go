// Package servicetest calls a server in a unit test, with no port. A call goes through the same middleware, routing,
// modules, binding, validation and reply encoding as one from the network.
//
//	sum := servicetest.Call[int](t, srv, "Calc.Add", 1, 2)
//	refusal := servicetest.Fail(t, srv, "Orders.Place", order, servicetest.As("ada", "guest"))
//
// Parameter names and verbs come from the server. An unknown name or a wrong argument ends the test with a message that
// says what would fit. [Fill] and [Client] give the typed client of package client.
//
// # How it works
//
// Every call is made by package client, so this package has no encoder of its own.
//
//	lookup.go     finds the method, and writes the struct tag that a client's func field would need
//	call.go       checks a test's arguments, then has the client fill a func of their types, and calls it
//	fill.go       adds such tags to a test's own struct of funcs
//	route.go      chooses the route of a RoutesOnly method, and serves the call without routing
//	transport.go  is the client's http.RoundTripper, which runs the server in memory
//	writer.go     is the ResponseWriter that the server gets, a pipe to the client
package servicetest
