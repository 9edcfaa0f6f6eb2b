package framework_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/sample/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// certificateFiles writes httptest's certificate for loopback to files, and returns a pool that trusts it.
func certificateFiles(t *testing.T) (certFile, keyFile string, roots *x509.CertPool) {
	t.Helper()
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	must(t, err)
	certFile, keyFile = filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	must(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600))
	must(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	roots = x509.NewCertPool()
	roots.AddCert(lender.Certificate())
	return certFile, keyFile, roots
}

// transport is a way to reach the server. Without TLS, the server has H2C.
type transport struct {
	hasTLS bool
	major  int
}

func forEachTransport(t *testing.T, test func(*testing.T, transport)) {
	t.Helper()
	for name, tr := range map[string]transport{
		"HTTP 1.1 with TLS": {true, 1}, "HTTP 2 with TLS": {true, 2}, "HTTP 1.1 beside H2C": {false, 1}, "H2C": {false, 2},
	} {
		t.Run(name, func(t *testing.T) { test(t, tr) })
	}
}

func (tr transport) client(roots *x509.CertPool) *http.Client {
	protocols := new(http.Protocols)
	protocols.SetHTTP1(tr.major == 1)
	protocols.SetHTTP2(tr.major == 2 && tr.hasTLS)
	protocols.SetUnencryptedHTTP2(tr.major == 2 && !tr.hasTLS)
	return &http.Client{Transport: &http.Transport{Protocols: protocols, TLSClientConfig: &tls.Config{RootCAs: roots}}}
}

// serve returns once the server is listening. The URL is that of the service Slow.
func (tr transport) serve(t *testing.T, slow *Slow, timeouts framework.Timeouts) (r running, url string) {
	t.Helper()
	certFile, keyFile, roots := certificateFiles(t)
	testkit.NoLeaks(t)
	opts, scheme := []framework.ServerOption{framework.ConnTimeouts(timeouts)}, "https://"
	if !tr.hasTLS {
		opts, scheme = append(opts, framework.H2C()), "http://"
	}
	srv := newServer(opts...)
	srv.MustRegister(slow)
	srv.MustRegister(Talker{slow}, framework.Only("Pause"))
	ctx, stop := context.WithCancel(context.Background())
	addr, result := freeAddress(t), make(chan error, 1)
	go func() {
		if tr.hasTLS {
			result <- srv.ListenAndServeTLS(ctx, addr, certFile, keyFile)
		} else {
			result <- srv.ListenAndServe(ctx, addr)
		}
	}()
	r = running{addr, tr.client(roots), stop, sync.OnceValue(func() error { return <-result })}
	t.Cleanup(func() {
		r.client.CloseIdleConnections()
		stop()
		_ = r.wait()
	})
	awaitListening(t, addr, result)
	return r, scheme + addr + "/service/Slow/"
}

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

func awaitListening(t *testing.T, addr string, result chan error) {
	t.Helper()
	for len(result) == 0 {
		if conn, err := net.Dial("tcp", addr); err == nil {
			must(t, conn.Close())
			return
		}
		time.Sleep(time.Millisecond)
	}
	err := <-result
	close(result)
	t.Fatalf("the server stopped with %v", err)
}

func TestEveryTransportFinishesCallsAndEndsStreamsAtShutdown(t *testing.T) {
	forEachTransport(t, func(t *testing.T, tr transport) {
		slow := newSlow(1)
		r, url := tr.serve(t, slow, framework.Timeouts{})
		stream, err := r.client.Get(url + "Watch")
		must(t, err)
		defer stream.Body.Close()
		if stream.ProtoMajor != tr.major || (stream.TLS != nil) != tr.hasTLS {
			t.Errorf("the reply came by %s, with TLS: %t", stream.Proto, stream.TLS != nil)
		}
		first := make([]byte, len("data: 1\n\n"))
		_, err = io.ReadFull(stream.Body, first) // the header comes before it, and a shutdown could come between them
		must(t, err)
		var caller sync.WaitGroup
		caller.Go(func() {
			if status, body, err := fetch(r.client, url+"Wait"); status != 200 || body != `"done"` {
				t.Errorf("a running call got %d %s %v", status, body, err)
			}
		})
		<-slow.begun
		r.stop()
		events, err := io.ReadAll(stream.Body)
		if err != nil || string(first) != "data: 1\n\n" || !strings.Contains(string(events), `"code":"unavailable"`) {
			t.Errorf("the stream ended with %q, %v", events, err)
		}
		close(slow.release)
		caller.Wait()
		must(t, r.wait())
	})
}

func TestEveryTransportCutsOffCallsThatOutlastTheDrain(t *testing.T) {
	forEachTransport(t, func(t *testing.T, tr transport) {
		slow := newSlow(1)
		r, url := tr.serve(t, slow, framework.Timeouts{Drain: time.Millisecond})
		go func() { _, _, _ = fetch(r.client, url+"Wait") }()
		<-slow.begun
		r.stop()
		if err := r.wait(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
		<-slow.ended
	})
}

func TestEveryTransportCutsOffACallerWhoStopsReading(t *testing.T) {
	forEachTransport(t, func(t *testing.T, tr transport) {
		slow := newSlow(1)
		r, url := tr.serve(t, slow, framework.Timeouts{Write: writeTimeout})
		if _, body, err := fetch(r.client, strings.Replace(url, "Slow", "Talker", 1)+"Pause"); body != "before after" {
			t.Errorf("a method that took its time gave %q, %v", body, err)
		}
		stalled, err := r.client.Get(url + "Flood")
		must(t, err)
		defer stalled.Body.Close()
		<-slow.ended
		if n, err := io.Copy(io.Discard, stalled.Body); err == nil {
			t.Errorf("the reply ended well after %d bytes", n)
		}
	})
}

func TestEveryTransportCutsOffACallerWhoStopsSending(t *testing.T) {
	forEachTransport(t, func(t *testing.T, tr transport) {
		r, url := tr.serve(t, newSlow(0), framework.Timeouts{Header: 500 * time.Millisecond, Read: 500 * time.Millisecond})
		silent := dial(t, r.addr, "")
		defer silent.Close()
		body, sender := io.Pipe()
		defer sender.Close()
		reply, err := r.client.Post(url+"Count", "application/json", body)
		must(t, err)
		defer reply.Body.Close()
		if problem, _ := io.ReadAll(reply.Body); !strings.Contains(string(problem), "in time") {
			t.Errorf("a body that never came got %s %s", reply.Status, problem)
		}
		if got, err := io.ReadAll(silent); len(got) > 0 || err != nil {
			t.Errorf("a silent connection ended with %q, %v", got, err)
		}
	})
}

func TestHTTP2WithoutTLSNeedsH2C(t *testing.T) {
	r := serve(t, newSlow(0))
	if status, _, err := fetch(transport{major: 2}.client(nil), r.url("Count")); err == nil {
		t.Errorf("got %d", status)
	}
}

func TestABadCertificateIsReportedBeforeListening(t *testing.T) {
	certFile, keyFile, _ := certificateFiles(t)
	busy := serve(t, newSlow(0)).addr // listening first would fail with another error
	missing := filepath.Join(t.TempDir(), "missing.pem")
	if err := newServer().ListenAndServeTLS(t.Context(), busy, missing, keyFile); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	if err := newServer().ListenAndServeTLS(t.Context(), busy, keyFile, certFile); err == nil || !strings.Contains(err.Error(), keyFile) {
		t.Errorf("swapped files gave %v", err)
	}
}
