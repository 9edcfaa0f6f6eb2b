package oidc_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/structrpc/structrpc/handler/oidc"
)

func TestRotation(t *testing.T) {
	i := newIssuer(t)
	srv, second := serve(i.bearer()), newKey(t, "second")
	wantStatus(t, srv, i.sign(i.key, nil), 200)
	i.publish(second.Public())
	wantStatus(t, srv, i.sign(second, nil), 200)
	wantStatus(t, srv, i.sign(second, nil), 200)
	i.wantFetches(2)
	wantStatus(t, srv, i.sign(i.key, nil), 401)

	sameID := newKey(t, "second")
	i.publish(sameID.Public())
	i.pass(5 * time.Second)
	wantStatus(t, srv, i.sign(sameID, nil), 200)
}

// hang holds the issuer's replies back until release is called, and then fails them.
func (i *issuer) hang() (asked <-chan struct{}, release func()) {
	arrived, released := make(chan struct{}), make(chan struct{})
	arrive := sync.OnceFunc(func() { close(arrived) })
	i.answer(func(w http.ResponseWriter, r *http.Request) {
		arrive()
		<-released
		down(w, r)
	})
	return arrived, func() { close(released) }
}

func TestAWithdrawnKeyIsDroppedOnceTheKeysAreOld(t *testing.T) {
	i := newIssuer(t)
	srv, token := serve(i.bearer()), i.sign(i.key, nil)
	wantStatus(t, srv, token, 200)
	i.publish(claims{})
	i.pass(5*time.Minute - 1)
	wantStatus(t, srv, token, 200)
	i.wantFetches(1)
	i.pass(1)
	for ask(t.Context(), srv, token).Code == http.StatusOK { // the fetch runs beside these calls
		continue
	}
	wantStatus(t, srv, token, 401)
}

// flood sends tokens with unknown key ids, several at a time.
func flood(t *testing.T, i *issuer, srv http.Handler, want int) {
	key := newKey(t, "")
	var callers sync.WaitGroup
	for caller := range 8 {
		var tokens []string
		for n := range 25 {
			key.KeyID = fmt.Sprint(caller, "-", n)
			tokens = append(tokens, i.sign(key, nil))
		}
		callers.Go(func() {
			for _, token := range tokens {
				wantStatus(t, srv, token, want)
			}
		})
	}
	callers.Wait()
}

func TestAFloodOfUnknownKeysIsNoFloodOfFetches(t *testing.T) {
	i := newIssuer(t)
	srv := serve(i.bearer())
	flood(t, i, srv, 401)
	i.wantFetches(3)
	wantStatus(t, srv, i.sign(i.key, nil), 200)

	second := newKey(t, "second")
	i.publish(second.Public())
	i.pass(5 * time.Second)
	flood(t, i, srv, 401)
	wantStatus(t, srv, i.sign(second, nil), 200)
	i.wantFetches(4)
}

func TestAnIssuerThatIsDownFromTheStart(t *testing.T) {
	i := newIssuer(t)
	i.answer(down)
	srv, token := serve(i.bearer()), i.sign(i.key, nil)
	i.wantFetches(0)
	w := wantStatus(t, srv, token, 503)
	wantHeader(t, w, "Retry-After", "5")
	if strings.Contains(w.Body.String(), "secret") || w.Header().Get("WWW-Authenticate") != "" {
		t.Errorf("got %v %s", w.Header(), w.Body)
	}
	wantStatus(t, srv, "opaque", 401)
	flood(t, i, srv, 503)
	i.wantFetches(3)

	i.answer(nil)
	i.pass(5 * time.Second)
	wantStatus(t, srv, token, 200)
}

func TestKnownKeysOutlastTheIssuer(t *testing.T) {
	for name, fail := range map[string]func(*issuer){
		"refuses connections": (*issuer).Close,
		"fails":               func(i *issuer) { i.answer(down) },
		"has no key set": func(i *issuer) {
			i.answer(func(w http.ResponseWriter, _ *http.Request) {
				_, _ = fmt.Fprintf(w, `{"issuer":%q,"jwks_uri":%[1]q}`, i.URL)
			})
		},
		"names another issuer": func(i *issuer) {
			i.answer(func(w http.ResponseWriter, _ *http.Request) {
				_, _ = fmt.Fprintf(w, `{"issuer":"other","jwks_uri":%q,"keys":[]}`, i.URL)
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			i := newIssuer(t)
			srv, token := serve(i.bearer()), i.sign(i.key, nil)
			wantStatus(t, srv, token, 200)
			fail(i)
			i.pass(30 * time.Minute)
			wantStatus(t, srv, i.sign(newKey(t, "second"), nil), 503)
			wantStatus(t, srv, token, 200)
			wantStatus(t, srv, i.sign(newKey(t, "first"), nil), 401)
		})
	}
}

func TestAnIssuerThatHangsHoldsUpOnlyUnknownKeys(t *testing.T) {
	i := newIssuer(t)
	srv, token, unknown := serve(i.bearer()), i.sign(i.key, nil), i.sign(newKey(t, "second"), nil)
	wantStatus(t, srv, token, 200)
	asked, release := i.hang()
	i.pass(5 * time.Minute)
	wantStatus(t, srv, token, 200)
	<-asked
	wantStatus(t, srv, token, 200)

	left, leave := context.WithCancel(t.Context())
	leave()
	if w := ask(left, srv, unknown); w.Code != 499 {
		t.Errorf("a caller who left got %d", w.Code)
	}
	i.wantFetches(2)
	release()
	wantStatus(t, srv, unknown, 503)
}

type silentNetwork struct{}

func (silentNetwork) RoundTrip(r *http.Request) (*http.Response, error) {
	<-r.Context().Done()
	return nil, r.Context().Err()
}

func TestAFetchGivesUp(t *testing.T) {
	i := newIssuer(t)
	token := i.sign(i.key, nil)
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		wantStatus(t, serve(i.bearer(oidc.HTTPClient(&http.Client{Transport: silentNetwork{}}))), token, 503)
		if waited := time.Since(start); waited != 5*time.Second {
			t.Errorf("it gave up after %s", waited)
		}
	})
}

func TestAnIssuerOnTLS(t *testing.T) {
	i := startIssuer(t, httptest.NewTLSServer)
	wantStatus(t, serve(i.bearer(oidc.HTTPClient(i.Client()))), i.sign(i.key, nil), 200)

	plain := newIssuer(t)
	i.answer(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"issuer":"`+i.URL+`","jwks_uri":"`+plain.URL+`/keys"}`)
	})
	wantStatus(t, serve(i.bearer(oidc.HTTPClient(i.Client()))), i.sign(plain.key, nil), 503)
}
