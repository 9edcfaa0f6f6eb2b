package framework

import (
	"context"
	"net/http"

	"github.com/structrpc/structrpc/framework/internal/shutdown"
	"github.com/structrpc/structrpc/handler"
)

// streamEnder is the module that ends streams when their http.Server shuts down, which would otherwise wait for them
// for ever. It finds that server in the request, so it also serves a program that runs its own.
type streamEnder struct{ signals shutdown.Signals }

func (e *streamEnder) Attach(m *handler.Method, chain *handler.Chain) error {
	if m.Reply() == handler.StreamReply {
		chain.At(handler.Begin, e.watch)
	}
	return nil
}

func (e *streamEnder) watch(c *handler.Call, next handler.Step) error {
	server, ok := c.Context().Value(http.ServerContextKey).(*http.Server)
	if !ok {
		return next(c)
	}
	ctx, cancel := context.WithCancelCause(c.Context())
	defer cancel(nil)
	defer context.AfterFunc(e.signals.Of(server), func() {
		cancel(handler.Errorf(handler.Unavailable, "the server is shutting down"))
	})()
	c.SetContext(ctx)
	return next(c)
}
