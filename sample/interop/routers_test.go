package interop_test

import (
	"net/http"
	"testing"

	"github.com/gorilla/mux"
	"github.com/labstack/echo/v5"

	"github.com/structrpc/structrpc/framework"
)

type Users struct{}

func (Users) Load(id string) string { return "user " + id }

func usersServer() *framework.Server {
	srv := newServer()
	srv.MustRegister(Users{}, framework.Method("Load", framework.Params("id")))
	return srv
}

func inGorilla(srv *framework.Server) http.Handler {
	router := mux.NewRouter()
	router.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			for name, value := range mux.Vars(r) {
				r.SetPathValue(name, value)
			}
			next.ServeHTTP(w, r)
		})
	})
	router.Handle("/users/{id}", srv.Handler("Users", "Load"))
	return router
}

func inEcho(srv *framework.Server) http.Handler {
	e := echo.New()
	e.GET("/users/:id", echo.WrapHandler(srv.Handler("Users", "Load")))
	return e
}

func TestAMethodInAnotherRouter(t *testing.T) {
	for name, router := range map[string]http.Handler{"gorilla/mux": inGorilla(usersServer()), "Echo": inEcho(usersServer())} {
		t.Run(name, func(t *testing.T) {
			wantReply(t, send(router, "GET /users/7?id=8"), 200, `"user 7"`)
			wantReply(t, send(router, "GET /users/a%20b"), 200, `"user a b"`)
			wantReply(t, send(router, "GET /users/ann%40example.com"), 200, `"user ann@example.com"`)
			wantReply(t, send(router, "GET /users/%2541"), 200, `"user %41"`)
		})
	}
}

func TestTheServerUnderEcho(t *testing.T) {
	e := echo.New()
	e.Any("/api/*", echo.WrapHandler(http.StripPrefix("/api", usersServer())))
	wantReply(t, send(e, "GET /api/service/users/load?id=7"), 200, `"user 7"`)
}
