//go:build unix

package redisstore_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
)

// startTLSServer borrows the certificate of package httptest.
func startTLSServer(t *testing.T) (s *server, addr string, config *tls.Config) {
	t.Helper()
	web := httptest.NewTLSServer(nil)
	defer web.Close()
	key, err := x509.MarshalPKCS8PrivateKey(web.TLS.Certificates[0].PrivateKey)
	both := slices.Concat(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: web.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
	file := filepath.Join(t.TempDir(), "both.pem")
	if err = errors.Join(err, os.WriteFile(file, both, 0o600)); err != nil {
		t.Fatal(err)
	}
	port, roots := freePort(t), x509.NewCertPool()
	roots.AddCert(web.Certificate())
	s = startServer(t, "tls-port "+port, fmt.Sprintf("tls-cert-file %[1]q\ntls-key-file %[1]q", file), "tls-auth-clients no")
	return s, "127.0.0.1:" + port, &tls.Config{RootCAs: roots}
}

func TestAWriteReachesRedisAfterItClosedIdleTLSConnections(t *testing.T) {
	s, addr, config := startTLSServer(t)
	store := openOptions(t, &redis.UniversalOptions{Addrs: []string{addr}, TLSConfig: config, PoolSize: 8})
	var burst sync.WaitGroup
	for range 32 {
		burst.Go(func() {
			if _, err := store.Get(t.Context(), "key"); err != nil {
				t.Error(err)
			}
		})
	}
	burst.Wait()
	s.do("client", "kill", "type", "normal")
	if err := store.Set(t.Context(), "key", []byte("new"), time.Hour); err != nil {
		t.Fatal(err)
	}
	if got, err := store.Get(t.Context(), "key"); err != nil || string(got[0]) != "new" {
		t.Errorf("got %q, %v", got, err)
	}
}
