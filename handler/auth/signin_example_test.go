package auth_test

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func ExampleAPIKey() {
	owners := map[[sha256.Size]byte]*handler.Principal{
		sha256.Sum256([]byte("k1")): {Name: "ann", Scopes: []string{"admin:reset"}},
		sha256.Sum256([]byte("k2")): {Name: "bo"},
	}

	byKey := auth.APIKey("X-API-Key", func(_ context.Context, key string) (*handler.Principal, error) {
		return owners[sha256.Sum256([]byte(key))], nil
	})
	srv := framework.New(framework.With(byKey))
	srv.MustRegister(Admin{}, framework.Method("Reset", framework.With(auth.Scopes("admin:reset"))))

	for _, key := range []string{"k1", "k2", "k3"} {
		w := post(srv, "/service/Admin/Reset", "", "X-API-Key: "+key)
		fmt.Println(w.Code, w.Header().Values("WWW-Authenticate"))
	}
	// Output:
	// 204 []
	// 403 [ApiKey header="X-API-Key", error="insufficient_scope", scope="admin:reset"]
	// 401 [ApiKey header="X-API-Key"]
}
