// Package mcp offers services as tools to clients of the Model Context Protocol, over stateless streamable HTTP.
//
//	err := mcp.Mount(srv, "/mcp", mcp.Services("Calc", "Catalog")) // Calc.Add becomes the tool Calc_Add
//
// Only what [Services] or [Tools] names can be reached. Descriptions come from doc comments, and schemas are those of the
// OpenAPI document. A tool call passes the same middleware, guards, limits and validation as any other call of the method.
// [OAuth] makes clients sign in first.
//
// # How it works
//
// The official Go SDK speaks the protocol. This package gives it the tools, and surrounds it with checks of its own.
//
// [Mount] builds a toolset, which never changes afterwards:
//
//	select.go    chooses the methods that the options name
//	toolset.go   holds them by tool name, and finds names that clash
//	describe.go  makes a tool's description and schemas
//	format.go    removes the formats that clients refuse from a schema
//	inline.go    removes its references; keywords.go edits the JSON for both
//	facts.go     tells the contract check what clients rely on
//
// A request then passes through these:
//
//	endpoint.go  reads the body and hands it to the SDK; peek.go looks into it first
//	origin.go    refuses pages of other sites
//	signin.go    refuses unknown callers under OAuth; oauth.go tells them where to sign in
//	call.go      is called by the SDK, and calls the method through package relay
//	file.go      turns a download into content
//	reply.go     holds the SDK's reply back, so that the calls can add headers to it
//	error.go     writes problems as tool errors and JSON-RPC errors
package mcp
