package client

import (
	"net/http"
	"runtime"
	"sync"
	"sync/atomic"
)

// maxIdleConns is how many connections a busy client keeps to its one host, each for as long as http.DefaultTransport would.
const maxIdleConns = 1024

// pool is the transport of a client that was given none.
//
// http.DefaultTransport keeps only two idle connections for each host, so in a burst most calls would open a new one. A
// transport for every client is no cure: a program that makes a client for each call would then reuse none. So a client
// shares the default until it has more than two requests in flight, and from then on uses a copy that keeps more.
type pool struct {
	inFlight atomic.Int64

	mu sync.Mutex
	// own is a copy of original, which was http.DefaultTransport at the time.
	own, original *http.Transport
}

func (p *pool) RoundTrip(r *http.Request) (*http.Response, error) {
	inFlight := p.inFlight.Add(1)
	defer p.inFlight.Add(-1)
	return p.transport(inFlight).RoundTrip(r)
}

func (p *pool) transport(inFlight int64) http.RoundTripper {
	shared, ok := http.DefaultTransport.(*http.Transport)
	if !ok || shared.MaxIdleConnsPerHost != 0 { // the program has put in its own, or has tuned this one
		return http.DefaultTransport
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.original == shared {
		return p.own
	}
	if inFlight <= http.DefaultMaxIdleConnsPerHost {
		return shared
	}
	p.original = shared
	p.own = shared.Clone()
	p.own.MaxIdleConns = maxIdleConns
	p.own.MaxIdleConnsPerHost = maxIdleConns
	runtime.AddCleanup(p, (*http.Transport).CloseIdleConnections, p.own)
	return p.own
}
