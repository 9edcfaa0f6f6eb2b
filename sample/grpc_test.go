package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework/grpc/grpctest"
)

// After a change to the API, record it: STRUCTRPC_GRPC=update go test -run '^TestGRPCNumbers$'
func TestGRPCNumbers(t *testing.T) {
	grpctest.Lock(t, startShop(t, freshSQLite(t)).srv, "grpc.lock")
}

func TestTheShopAnswersByConnect(t *testing.T) {
	srv := startShop(t, freshSQLite(t)).srv
	for path, call := range map[string][2]string{
		"Calc/Add":                   {`{"a":1,"b":2}`, `{"result":"3"}`},
		"OldWebService/TheOldMethod": {`{"StringParam":"Test"}`, "Test"},
		"Orders/Place":               {`{"customer":"Ann","lines":[{"sku":"tea","qty":1}]}`, `"customer":"Ann"`},
		"Orders/Cancel":              {`{"id":"1"}`, `"code":"unauthenticated"`},
	} {
		r, w := httptest.NewRequest(http.MethodPost, "/shop.v1."+path, strings.NewReader(call[0])), httptest.NewRecorder()
		r.Header.Set("Content-Type", "application/json")
		srv.ServeHTTP(w, r)
		if !strings.Contains(w.Body.String(), call[1]) {
			t.Errorf("%s: got %d %s, want %s", path, w.Code, w.Body, call[1])
		}
	}
}
