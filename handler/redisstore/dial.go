package redisstore

import (
	"context"
	"crypto/tls"
	"net"
	"syscall"
	"time"

	"github.com/redis/go-redis/v9"
)

// maxIdleTime is below the minutes after which load balancers and NAT forget an idle connection without telling.
const maxIdleTime = time.Minute

type dialer = func(ctx context.Context, network, addr string) (net.Conn, error)

// checkableDialer wraps the user's dialer, or else go-redis's own, so that the pool can check TLS connections too.
//
// Before go-redis reuses a connection it peeks at the socket to see whether Redis has closed it, but only if the
// connection is a syscall.Conn, which a TLS one is not. It relies on retries for those, and the store cannot: it must
// never send a write twice. Bytes that wait on the socket count as a closed connection, since protocol 2 has no pushes.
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

type checkableConn struct {
	net.Conn
	socket syscall.Conn
}

func (c checkableConn) SyscallConn() (syscall.RawConn, error) { return c.socket.SyscallConn() }
