package auth_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func TestARuleHoldsWhenAnotherModuleAttachesIt(t *testing.T) {
	srv := framework.New(framework.With(handler.ModuleFunc(auth.Require().Attach)))
	srv.MustRegister(Vault{})
	for caller, want := range map[*handler.Principal]int{nil: http.StatusUnauthorized, {Name: "ann"}: http.StatusOK} {
		w := httptest.NewRecorder()
		srv.ServeHTTP(w, httptest.NewRequestWithContext(handler.WithPrincipal(t.Context(), caller), http.MethodGet, "/service/Vault/Open", nil))
		if w.Code != want {
			t.Errorf("%v: got %d, want %d", caller, w.Code, want)
		}
	}
}

func TestAWrappedScopesRuleNamesItsScopes(t *testing.T) {
	wrapped := handler.ModuleFunc(auth.Scopes("open").Attach)
	srv := vault(auth.APIKey("X-Key", keysOf("ann")), auth.Scopes("look"), wrapped)
	wantOpen(t, srv, `403 ApiKey header="X-Key", error="insufficient_scope", scope="look open"`, "X-Key: ann look")

	everyoneIsAnn := handler.At(handler.Authenticate, func(c *handler.Call, next handler.Step) error {
		c.SetPrincipal(&handler.Principal{Name: "ann"})
		return next(c)
	})
	wantOpen(t, vault(everyoneIsAnn, wrapped), `403 Bearer error="insufficient_scope", scope="open"`)
}
