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
// http.DefaultTransport keeps two idle connections a host, so most of a burst of calls would open new ones. Yet a
// transport for every client would waste as many in a program that makes a client for each call. So a client shares
// the default until it has more requests under way than that keeps connections, and then gets a copy with more room.
type pool struct {
	underWay atomic.Int64

	mu sync.Mutex
	// own is a copy of original, which was http.DefaultTransport at the time.
	own, original *http.Transport
}

func (p *pool) RoundTrip(r *http.Request) (*http.Response, error) {
	defer p.underWay.Add(-1)
	return p.transport(p.underWay.Add(1)).RoundTrip(r)
}

func (p *pool) transport(underWay int64) http.RoundTripper {
	shared, ok := http.DefaultTransport.(*http.Transport)
	if !ok || shared.MaxIdleConnsPerHost != 0 { // the program has put in its own, or has tuned this one
		return http.DefaultTransport
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.original == shared {
		return p.own
	}
	if underWay <= http.DefaultMaxIdleConnsPerHost {
		return shared
	}
	p.own, p.original = shared.Clone(), shared
	p.own.MaxIdleConns, p.own.MaxIdleConnsPerHost = maxIdleConns, maxIdleConns
	runtime.AddCleanup(p, (*http.Transport).CloseIdleConnections, p.own)
	return p.own
}
