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
	tools, err := newToolset(srv, c)
	e := &endpoint{srv: srv, resource: c.resource, maxArgumentBytes: tools.maxArgumentBytes}
	if c.resource != nil {
		var signInErr error
		e.signIn, signInErr = newSignInCheck(tools.methods, srv.Logger())
		err = errors.Join(err, c.resource.check(), signInErr)
		if err == nil {
			err = c.resource.serveMetadata(srv, tools.methods)
		}
	}
	if err != nil {
		return err
	}
	e.transport = newTransport(c, tools)
	if err := srv.Handle(path, mounted(path, e, tools)); err != nil {
		return fmt.Errorf("mcp: %w", err)
	}
	return nil
}

// newTransport returns the SDK's HTTP handler.
func newTransport(c config, tools *toolset) http.Handler {
	server := sdk.NewServer(&sdk.Implementation{Name: c.name, Version: c.version}, &sdk.ServerOptions{
		Instructions: cmp.Or(c.instructions, tools.introduction()),
		// The list never changes, so no client has a reason to hold a stream open.
		Capabilities: &sdk.ServerCapabilities{Tools: &sdk.ToolCapabilities{}},
	})
	for _, tool := range tools.listed {
		server.AddTool(tool, tools.call)
	}
	server.AddReceivingMiddleware(tools.resolveName)
	return sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, &sdk.StreamableHTTPOptions{
		Stateless:    true,
		JSONResponse: true,
		// The endpoint has limited the body already.
		MaxRequestBodyBytes: -1,
		// checkOrigin takes the place of this test of Host, which would refuse all that a proxy on loopback forwards.
		DisableLocalhostProtection: true,
	})
}
