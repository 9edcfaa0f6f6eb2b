// Package shutdown tells calls that would never end by themselves when their http.Server begins to shut down.
package shutdown

import (
	"context"
	"net/http"
	"sync"
)

// Signals has a context for each server, which ends when that begins to shut down. The zero value is ready.
type Signals struct{ byServer sync.Map }

// Of returns the context of a server.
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
