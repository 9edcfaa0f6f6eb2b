package interop_test

import (
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/structrpc/structrpc/framework"
)

type Chat struct{ left chan struct{} }

func (c Chat) Join(w http.ResponseWriter, r *http.Request) error {
	defer close(c.left)
	conn, err := websocket.Accept(w, r, nil)
	for err == nil {
		var message []byte
		_, message, err = conn.Read(r.Context())
		if err == nil {
			err = conn.Write(r.Context(), websocket.MessageText, message)
		}
	}
	return nil
}

func TestAWebSocketOverTLSEchoesUntilTheDrainIsOver(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // of a certificate, and a client that trusts it
	lender.Close()
	listener, err := tls.Listen("tcp", "127.0.0.1:0", lender.TLS)
	must(t, err)
	chat, srv := Chat{make(chan struct{})}, newServer(framework.ConnTimeouts(framework.Timeouts{Drain: 50 * time.Millisecond}))
	srv.MustRegister(chat)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	served := make(chan error, 1)
	go func() { served <- srv.Serve(ctx, listener) }()

	url := "wss://" + listener.Addr().String() + "/service/Chat/Join"
	conn, _, err := websocket.Dial(ctx, url, &websocket.DialOptions{HTTPClient: lender.Client()}) //nolint:bodyclose // conn owns it
	must(t, err)
	defer func() { _ = conn.CloseNow() }()
	must(t, conn.Write(ctx, websocket.MessageText, []byte("hello")))
	if _, got, err := conn.Read(ctx); string(got) != "hello" {
		t.Errorf("got %q, %v", got, err)
	}
	stop()
	if err := <-served; !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Serve returned %v", err)
	}
	<-chat.left
}
