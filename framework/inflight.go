package framework

import (
	"sync/atomic"

	"github.com/structrpc/structrpc/handler"
)

// limitInFlight is the module of [MaxInFlight]. It runs after the user's Begin modules, so that logs and metrics see the
// calls that it rejects. A call counts until its reply has been sent.
func limitInFlight(limit int) handler.Module {
	var running atomic.Int64
	release := func() { running.Add(-1) }
	return handler.At(handler.Begin, func(c *handler.Call, next handler.Step) error {
		if running.Add(1) > int64(limit) {
			release()
			c.Header().Set("Retry-After", "1")
			return handler.Errorf(handler.Unavailable, "the server is busy")
		}
		c.Defer(release)
		return next(c)
	})
}
