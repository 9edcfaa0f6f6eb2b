package framework

import (
	"context"
	"net/http"

	"github.com/structrpc/structrpc/framework/internal/shutdown"
	"github.com/structrpc/structrpc/handler"
)

// streamShutdown is the module that ends streams when their http.Server shuts down, which would otherwise wait for them
// for ever. It finds that server in the request's context, so it also works with an http.Server of the program's own.
type streamShutdown struct{ signals shutdown.Signals }

func (s *streamShutdown) Attach(m *handler.Method, chain *handler.Chain) error {
	if m.Reply() == handler.StreamReply {
		chain.At(handler.Begin, s.cancelOnShutdown)
	}
	return nil
}

func (s *streamShutdown) cancelOnShutdown(c *handler.Call, next handler.Step) error {
	server, ok := c.Context().Value(http.ServerContextKey).(*http.Server)
	if !ok {
		return next(c)
	}
	ctx, cancel := context.WithCancelCause(c.Context())
	defer cancel(nil)
	stopWatching := context.AfterFunc(s.signals.Of(server), func() {
		cancel(handler.Errorf(handler.Unavailable, "the server is shutting down"))
	})
	defer stopWatching()
	c.SetContext(ctx)
	return next(c)
}
