package oidc_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/oidc"
)

type Account struct{}

func (Account) Email(caller *handler.Principal) any {
	claims, _ := caller.Value.(map[string]any)
	return claims["email"]
}

func ExampleBearer() {
	srv := framework.New(framework.With(
		oidc.Bearer("https://id.example.com/realms/shop", "shop-api", oidc.RolesFrom("realm_access.roles"))))
	srv.MustRegister(Account{}, framework.With(auth.Require("customer"), auth.Scopes("email")))

	w := httptest.NewRecorder()
	srv.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/service/Account/Email", nil))
	fmt.Println(w.Code, w.Header().Get("WWW-Authenticate"))
	// Output: 401 Bearer
}
