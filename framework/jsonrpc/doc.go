// Package jsonrpc serves a server's services to JSON-RPC 2.0 clients over HTTP.
//
//	err := jsonrpc.Mount(srv, "/rpc")
//
// A method is named Service.Method and takes its parameters by name or by position:
//
//	{"jsonrpc":"2.0","method":"Calc.Add","params":[1,2],"id":1}
//
// The package only translates. Each call passes the guards, limits and modules that a plain call to its method does,
// and each error carries the usual problem document as its data.
//
// # How a message is served
//
// The package never decodes a parameter, a result or an id. It moves their bytes, so no digit of a number is lost.
//
//	endpoint.go     reads the HTTP body, and sends the reply
//	request.go      splits the body into requests, and checks each; scanner.go walks the JSON for it
//	batch.go        runs the requests of a batch in order, and merges their headers
//	call.go         finds a request's method, and calls it through package relay
//	params.go       turns parameters by position into a JSON object for the binder
//	wholestruct.go  helps a caller who sends a struct where the method takes its fields
//	response.go     writes a response; error.go makes its error object
//	facts.go        tells the contract check what callers rely on
package jsonrpc
