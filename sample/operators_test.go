package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
	"github.com/structrpc/structrpc/sample/shop"
)

func TestProbesAndMetrics(t *testing.T) {
	s := startShop(t, freshSQLite(t))
	s.Send(t, "GET OldWebService/SimpleMethod", "").Want(t, http.StatusOK, "")
	s.Send(t, "GET /metrics", "").Want(t, http.StatusOK, `rpc_method="SimpleService/SimpleMethod"`)
	s.Send(t, "GET /readyz", "").Want(t, http.StatusOK, "ok")
	must(t, s.db.Close())
	s.Send(t, "GET /readyz", "").Want(t, http.StatusServiceUnavailable, "not ready")
	s.Send(t, "GET /healthz", "").Want(t, http.StatusOK, "ok")
}

func TestTheRateLimitSparesProbes(t *testing.T) {
	db, err := shop.Open(t.Context(), freshSQLite(t))
	must(t, err)
	defer db.Close()
	srv, err := newServer(db, config{rate: 2})
	must(t, err)
	server := httptest.NewServer(srv)
	defer server.Close()
	s := shoptest.Caller{BaseURL: server.URL, HTTP: server.Client()}
	var last shoptest.Answer
	for i := range 5 { // enough even if the limiter's window turns meanwhile
		last = s.Send(t, "GET Calc/Add?a=1&b=2", "")
		if i == 0 {
			last.Want(t, http.StatusOK, "3")
		}
	}
	last.Want(t, http.StatusTooManyRequests, "too_many_requests")
	if last.Header.Get("Retry-After") == "" {
		t.Errorf("the headers are %v", last.Header)
	}
	s.Send(t, "GET /healthz", "").Want(t, http.StatusOK, "ok")
}

func TestARepeatedKeyPlacesOneOrder(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s, replica := startShop(t, location), startShop(t, location)
		before := s.Stock(t, "tea")
		first := shoptest.Decoded[shop.Order](t, s.Send(t, "POST Orders/Place", oneTea, "Idempotency-Key", `"a"`))
		replica.Send(t, "POST Orders/Place", oneTea, "Idempotency-Key", `"a"`).Want(t, http.StatusOK, first.ID)
		s.Send(t, "POST Orders/Place", `{"customer":"Bob","lines":[{"sku":"tea"}]}`, "Idempotency-Key", `"a"`).
			Want(t, http.StatusUnprocessableEntity, "")
		if taken := before - s.Stock(t, "tea"); taken != 1 {
			t.Errorf("%d were taken from stock", taken)
		}
	})
}
