package idempotency_test

import (
	"context"
	"database/sql"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

type (
	tenant string
	Branch struct{}
)

func (Branch) Open(t tenant) tenant { return t }

func tenantInTransaction(ctx context.Context) (tenant, error) {
	if transaction.From(ctx) == nil {
		return "", sql.ErrTxDone
	}
	return tenant(handler.CallFrom(ctx).Request().Header.Get("X-Tenant")), nil
}

func TestAKeyIsOneTenants(t *testing.T) {
	db := testdb.SQLite(t)
	wantText(t, newServer().Register(Branch{}, guarded(db), framework.Supply(tenantInTransaction)), "idempotency.Keys", "framework.VariesBy")

	srv := newServer()
	must(t, srv.Register(Branch{}, guarded(db), framework.Supply(tenantInTransaction, framework.VariesBy("X-Tenant")), framework.Status(201)))
	for _, isRetry := range []bool{false, true} {
		for _, name := range []string{"a", "b"} {
			r, w := httptest.NewRequest(http.MethodPost, "/service/Branch/Open", nil), httptest.NewRecorder()
			r.Header = http.Header{"X-Tenant": {name}, "Idempotency-Key": {"the-same-key"}}
			srv.ServeHTTP(w, r)
			if w.Code != http.StatusCreated || w.Body.String() != `"`+name+`"` || (w.Header().Get("Idempotent-Replayed") != "") != isRetry {
				t.Errorf("%s, retry %t: got %d %s, %v", name, isRetry, w.Code, w.Body, w.Header())
			}
		}
	}
}
