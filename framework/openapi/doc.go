// Package openapi describes a server's methods in an OpenAPI 3.1 document. Nothing is declared twice: parameters,
// results, defaults, rules, routes, guards and former names all come from what was registered.
//
//	err := srv.Handle("/openapi.json", openapi.Handler(srv, openapi.Title("Shop")))
//
// [Handler] serves the document, and [Document] returns it, as for a generator of clients. An [Option] adds what
// registration does not know, such as a [Title] or the [Security] schemes. [Concise] lists each method only once, and
// [Edit] can change anything else.
//
// # How it works
//
// Each URL of a method is a listing, and each verb of a listing becomes an operation. The schemas within come from an
// internal package, schema, which MCP uses too.
//
//	describe.go  builds the document, one operation at a time
//	listing.go   chooses the URLs and verbs to list
//	route.go     turns routes into paths and path parameters
//	request.go   an operation's other parameters, and its body
//	response.go  its successful responses; errors.go has the others
//	security.go  its security schemes
//	text.go      turns doc comments into CommonMark
//	model.go     OpenAPI's objects as structs
//	edit.go      runs the edits, and keeps the order of members
package openapi
