package redisstore

import (
	"context"
	"crypto/tls"
	"net"
	"syscall"
	"time"

	"github.com/redis/go-redis/v9"
)

// maxIdleTime is short because load balancers and NAT silently drop a connection that is idle for a few minutes.
const maxIdleTime = time.Minute

type dialer = func(ctx context.Context, network, addr string) (net.Conn, error)

// checkableDialer wraps the user's dialer, or else go-redis's own, so that the pool can check TLS connections too.
//
// Before go-redis reuses a connection, it peeks at the socket to see whether Redis has closed it. It can do that only
// for a syscall.Conn, which a tls.Conn is not. For TLS it relies on retrying the command, but the store must never send
// a write twice. So this dialer exposes the socket under a TLS connection.
//
// go-redis takes unread bytes on the socket, such as TLS's closing alert, to mean that the connection is closed. That
// is safe because Redis sends nothing unasked in protocol 2.
func checkableDialer(dial dialer, config *tls.Config, timeout time.Duration) dialer {
	if dial == nil {
		dial = redis.NewDialer(&redis.Options{TLSConfig: config, DialTimeout: timeout})
	}
	return func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := dial(ctx, network, addr)
		if secure, ok := conn.(*tls.Conn); ok && err == nil {
			if socket, ok := secure.NetConn().(syscall.Conn); ok {
				return checkableConn{secure, socket}, nil
			}
		}
		return conn, err
	}
}

// checkableConn is a TLS connection that is also a syscall.Conn.
type checkableConn struct {
	net.Conn
	socket syscall.Conn
}

func (c checkableConn) SyscallConn() (syscall.RawConn, error) { return c.socket.SyscallConn() }
