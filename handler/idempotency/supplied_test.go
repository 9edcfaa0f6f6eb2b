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

func TestAKeyIsNotReplayedToANamesake(t *testing.T) {
	var runs int
	supply := framework.Supply(func(context.Context) (tenant, error) {
		runs++
		return "a", nil
	}, framework.VariesBy())
	srv := newServer()
	must(t, srv.Register(Branch{}, guarded(testdb.SQLite(t)), supply))
	type claims = map[string]any
	for _, tc := range []struct {
		name   string
		who    handler.Principal
		status int
	}{
		{"first", handler.Principal{Value: claims{"org": "a", "exp": 1}}, 200},
		{"refreshed token", handler.Principal{Value: claims{"org": "a", "exp": 2}}, 200},
		{"other value", handler.Principal{Value: claims{"org": "b"}}, 422},
		{"other roles", handler.Principal{Value: claims{"org": "a"}, Roles: []string{"b"}}, 422},
		{"other scopes", handler.Principal{Value: claims{"org": "a"}, Scopes: []string{"b"}}, 422},
		{"no plain data", handler.Principal{Value: func() {}}, 500},
	} {
		tc.who.Name = "ann"
		r := httptest.NewRequestWithContext(handler.WithPrincipal(t.Context(), &tc.who), http.MethodPost, "/service/Branch/Open", nil)
		r.Header.Set("Idempotency-Key", "the-same-key")
		w := httptest.NewRecorder()
		srv.ServeHTTP(w, r)
		if w.Code != tc.status || runs != 1 {
			t.Errorf("%s: got %d %s after %d runs", tc.name, w.Code, w.Body, runs)
		}
	}
}
