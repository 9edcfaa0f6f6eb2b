package framework

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// drainPoll is how often a shutdown looks whether the last call has returned.
const drainPoll = 5 * time.Millisecond

// runningCalls is the handler that [Server.Serve] installs. It applies the write timeout, and counts the running calls
// for the shutdown. http.Server's Shutdown is not enough, because it forgets a connection that has been hijacked.
type runningCalls struct {
	handler      http.Handler
	writeTimeout time.Duration

	count atomic.Int64
	// hijacked has as its keys the connections that running calls have taken over.
	hijacked sync.Map
}

// connKey is the context key of a request's net.Conn.
type connKey struct{}

// withConn is an http.Server's ConnContext.
func withConn(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, conn)
}

// noteState is an http.Server's ConnState.
func (rc *runningCalls) noteState(conn net.Conn, state http.ConnState) {
	if state == http.StateHijacked {
		rc.hijacked.Store(conn, nil)
	}
}

func (rc *runningCalls) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	rc.count.Add(1)
	defer rc.count.Add(-1)
	conn, _ := r.Context().Value(connKey{}).(net.Conn)
	defer rc.hijacked.Delete(conn)
	if _, hasTimeout := conn.(*timeoutConn); hasTimeout && r.ProtoMajor == 1 {
		rc.handler.ServeHTTP(w, r)
		return
	}
	timeout := newReplyTimeout(w, r, conn, rc.writeTimeout)
	rc.handler.ServeHTTP(timeout.wrap(w), r)
	if _, isHijacked := rc.hijacked.Load(conn); !isHijacked {
		timeout.extend() // net/http has yet to send what it has buffered
	}
}

// drain stops server, and waits for the calls. Once the time is up, it closes their connections.
func (rc *runningCalls) drain(ctx context.Context, server *http.Server, timeout time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	err := server.Shutdown(ctx)
	for err == nil && rc.count.Load() > 0 {
		time.Sleep(drainPoll)
		err = ctx.Err()
	}
	if err == nil {
		return nil
	}
	for key := range rc.hijacked.Range {
		if conn, ok := key.(net.Conn); ok {
			_ = conn.Close() // its call may have done so
		}
	}
	return errors.Join(fmt.Errorf("calls were still running after %s: %w", timeout, err), server.Close())
}
