// Package mcp offers services as tools to clients of the Model Context Protocol, over stateless streamable HTTP.
//
//	err := mcp.Mount(srv, "/mcp", mcp.Services("Calc", "Catalog")) // Calc.Add becomes the tool Calc_Add
//
// Descriptions come from doc comments, and schemas are those of the OpenAPI document. A tool call passes the same
// middleware, guards, limits and validation as any other call of the method.
package mcp

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/framework"
)

// protocol is what handler.Call.Protocol returns in a tool call.
const protocol = "mcp"

// Mount serves the [Services] and [Tools] at path, behind the server's middleware. They must be registered already.
// The error lists every mistake, and then no tool is served.
func Mount(srv *framework.Server, path string, opts ...Option) error {
	if srv == nil {
		return errors.New("mcp: the server is nil: pass the result of framework.New")
	}
	c := configure(opts)
	box, err := newToolbox(srv, c)
	e := &endpoint{srv: srv, resource: c.resource, maxArgumentBytes: box.maxArgumentBytes}
	if c.resource != nil {
		var badGate error
		e.gate, badGate = newGate(box.methods)
		err = errors.Join(err, c.resource.check(), badGate)
	}
	if err == nil && c.resource != nil {
		err = c.resource.serveMetadata(srv, box.methods)
	}
	if err != nil {
		return err
	}
	e.transport = newTransport(c, box)
	if err := srv.Handle(path, mounted(path, e, box)); err != nil {
		return fmt.Errorf("mcp: %w", err)
	}
	return nil
}

func newTransport(c config, box *toolbox) http.Handler {
	server := sdk.NewServer(&sdk.Implementation{Name: c.name, Version: c.version}, &sdk.ServerOptions{
		Instructions: cmp.Or(c.instructions, box.introduction()),
		// The list never changes, so no client has a reason to hold a stream open.
		Capabilities: &sdk.ServerCapabilities{Tools: &sdk.ToolCapabilities{}},
	})
	for _, tool := range box.listed {
		server.AddTool(tool, box.call)
	}
	server.AddReceivingMiddleware(box.resolving)
	return sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, &sdk.StreamableHTTPOptions{
		Stateless: true, JSONResponse: true,
		// The endpoint has checked both. The SDK's test of Host would turn away all that a proxy on loopback forwards.
		MaxRequestBodyBytes: -1, DisableLocalhostProtection: true,
	})
}
