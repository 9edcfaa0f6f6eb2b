package framework

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"
)

// Timeouts bounds how long a connection may keep the server waiting. A zero field keeps its default.
type Timeouts struct {
	// Header is the time that a caller has to send a request's headers: 10 seconds.
	Header time.Duration
	// Read is the time that a caller has to send a whole request, body included: 1 minute.
	Read time.Duration
	// Write is the time that a caller has to read each 64 KiB of a reply: 30 seconds. It does not limit how long a method
	// or a stream runs.
	Write time.Duration
	// Idle is the time between requests on one connection: 2 minutes.
	Idle time.Duration
	// Drain is the time that running calls get to finish at shutdown: 30 seconds.
	Drain time.Duration
}

func (t Timeouts) withDefaults() Timeouts {
	return Timeouts{
		Header: cmp.Or(t.Header, 10*time.Second),
		Read:   cmp.Or(t.Read, time.Minute),
		Write:  cmp.Or(t.Write, 30*time.Second),
		Idle:   cmp.Or(t.Idle, 2*time.Minute),
		Drain:  cmp.Or(t.Drain, 30*time.Second),
	}
}

// ListenAndServe serves HTTP on a TCP address until ctx ends. See [Server.Serve].
func (s *Server) ListenAndServe(ctx context.Context, addr string) error {
	return s.listenAndServe(ctx, addr, nil)
}

// ListenAndServeTLS serves HTTPS, by HTTP/2 and HTTP/1.1, on a TCP address until ctx ends. See [Server.Serve].
//
// Both files are PEM, and certFile holds the server's certificate followed by any intermediate ones. They are read
// once, before the address is opened. For any other TLS setting, give Serve a listener from tls.NewListener.
func (s *Server) ListenAndServeTLS(ctx context.Context, addr, certFile, keyFile string) error {
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return fmt.Errorf("load the certificate %q and its key %q: %w", certFile, keyFile, err)
	}
	return s.listenAndServe(ctx, addr, &tls.Config{Certificates: []tls.Certificate{certificate}})
}

func (s *Server) listenAndServe(ctx context.Context, addr string, tlsConfig *tls.Config) error {
	listener, err := new(net.ListenConfig).Listen(context.WithoutCancel(ctx), "tcp", addr)
	if err != nil {
		return err
	}
	return s.serve(ctx, listener, tlsConfig)
}

// Serve serves HTTP on listener until ctx ends. It then closes the listener, ends open streams, lets running calls
// finish, and returns nil. Calls that outlast the drain timeout are cut off, and that is an error. A call that has
// hijacked its connection counts as running until it returns.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	return s.serve(ctx, listener, nil)
}

// serve adds TLS to listener, unless tlsConfig is nil.
func (s *Server) serve(ctx context.Context, listener net.Listener, tlsConfig *tls.Config) error {
	if err := errors.Join(s.optionErrs...); err != nil {
		return errors.Join(err, listener.Close())
	}
	timeouts := s.config.timeouts.withDefaults()
	// Calls must outlive ctx, to finish during the drain. Those that outlast it are canceled when serve returns.
	base, cancelCalls := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelCalls()
	calls := &runningCalls{handler: s, writeTimeout: timeouts.Write}
	server := s.httpServer(base, calls, timeouts)
	// Register for the shutdown before it can begin, or a first stream that started during it would never be told.
	s.streams.signals.Of(server)
	serving, stop := context.WithCancel(ctx)
	defer stop()
	stopped := make(chan error, 1)
	go func() {
		defer stop()
		stopped <- accept(server, timeoutListener{listener, timeouts.Write}, tlsConfig)
	}()
	<-serving.Done() // ctx has ended, or the listener has failed
	err := calls.drain(base, server, timeouts.Drain)
	if failure := <-stopped; !errors.Is(failure, http.ErrServerClosed) {
		return errors.Join(failure, err)
	}
	return err
}

// httpServer returns a server whose calls have contexts that derive from base.
func (s *Server) httpServer(base context.Context, calls *runningCalls, timeouts Timeouts) *http.Server {
	server := &http.Server{
		Handler:           calls,
		ReadHeaderTimeout: timeouts.Header,
		ReadTimeout:       timeouts.Read,
		IdleTimeout:       timeouts.Idle,
		HTTP2:             &http.HTTP2Config{WriteByteTimeout: timeouts.Write},
		BaseContext:       func(net.Listener) context.Context { return base },
		ConnContext:       withConn,
		ConnState:         calls.noteState,
		ErrorLog:          slog.NewLogLogger(s.Logger().Handler(), slog.LevelWarn),
	}
	if s.config.h2c {
		server.Protocols = new(http.Protocols)
		server.Protocols.SetHTTP1(true)
		server.Protocols.SetHTTP2(true)
		server.Protocols.SetUnencryptedHTTP2(true)
	}
	return server
}

// accept serves the listener's connections until server is shut down.
func accept(server *http.Server, listener net.Listener, tlsConfig *tls.Config) error {
	if tlsConfig == nil {
		return server.Serve(listener)
	}
	server.TLSConfig = tlsConfig
	return server.ServeTLS(listener, "", "") // the certificate is in the configuration
}
