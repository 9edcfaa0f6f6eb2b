package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/structrpc/structrpc/sample/shop"
)

func TestProbesAndMetrics(t *testing.T) {
	s := startShop(t, freshSQLite(t))
	s.send(t, "GET OldWebService/SimpleMethod", "").want(t, http.StatusOK, "")
	s.send(t, "GET /metrics", "").want(t, http.StatusOK, `rpc_method="SimpleService/SimpleMethod"`)
	s.send(t, "GET /readyz", "").want(t, http.StatusOK, "ok")
	must(t, s.db.Close())
	s.send(t, "GET /readyz", "").want(t, http.StatusServiceUnavailable, "not ready")
	s.send(t, "GET /healthz", "").want(t, http.StatusOK, "ok")
}

func TestTheRateLimitSparesProbes(t *testing.T) {
	db, err := shop.Open(t.Context(), freshSQLite(t))
	must(t, err)
	defer db.Close()
	srv, err := newServer(db, config{rate: 2})
	must(t, err)
	s := runningShop{Server: httptest.NewServer(srv)}
	defer s.Close()
	var last answer
	for i := range 5 { // enough even if the limiter's window turns meanwhile
		last = s.send(t, "GET Calc/Add?a=1&b=2", "")
		if i == 0 {
			last.want(t, http.StatusOK, "3")
		}
	}
	last.want(t, http.StatusTooManyRequests, "too_many_requests")
	if last.header.Get("Retry-After") == "" {
		t.Errorf("the headers are %v", last.header)
	}
	s.send(t, "GET /healthz", "").want(t, http.StatusOK, "ok")
}

func TestARepeatedKeyPlacesOneOrder(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s, replica := startShop(t, location), startShop(t, location)
		before := s.stock(t, "tea")
		first := decoded[shop.Order](t, s.send(t, "POST Orders/Place", oneTea, "Idempotency-Key", `"a"`))
		replica.send(t, "POST Orders/Place", oneTea, "Idempotency-Key", `"a"`).want(t, http.StatusOK, first.ID)
		s.send(t, "POST Orders/Place", `{"customer":"Bob","lines":[{"sku":"tea"}]}`, "Idempotency-Key", `"a"`).
			want(t, http.StatusUnprocessableEntity, "")
		if taken := before - s.stock(t, "tea"); taken != 1 {
			t.Errorf("%d were taken from stock", taken)
		}
	})
}
