// Package shutdown signals that an http.Server has begun to shut down. Shutdown waits for running handlers and does not
// cancel their contexts, so a handler that never ends by itself, such as a stream, has to watch for this signal.
package shutdown

import (
	"context"
	"net/http"
	"sync"
)

// Signals has a context for each server, which ends when that begins to shut down. The zero value is ready.
type Signals struct{ byServer sync.Map }

// Of returns the context of a server. It misses a shutdown that began before the first call for that server.
func (s *Signals) Of(server *http.Server) context.Context {
	stored, known := s.byServer.Load(server)
	if !known {
		fresh, stop := context.WithCancel(context.Background())
		server.RegisterOnShutdown(stop)
		stored, _ = s.byServer.LoadOrStore(server, fresh)
	}
	signal, _ := stored.(context.Context)
	return signal
}
