package tasks_test

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

type User struct {
	Name string `json:"name"`
}

var users = map[int]User{7: {Name: "Ada"}}

func getUser(c *gin.Context) {
	id, err := strconv.Atoi(c.Param("id"))
	if err != nil {
		c.JSON(http.StatusBadRequest, gin.H{"error": "id must be an integer"})
		return
	}
	user, found := users[id]
	if !found {
		c.JSON(http.StatusNotFound, gin.H{"error": "no such user"})
		return
	}
	c.JSON(http.StatusOK, user)
}

type Users struct{}

func (Users) Get(id int) (User, error) {
	user, found := users[id]
	if !found {
		return User{}, handler.Errorf(handler.NotFound, "no such user")
	}
	return user, nil
}

type OldError struct {
	Error string `json:"error"`
}

func newUsers() *framework.Server {
	srv := framework.New(
		framework.RoutesOnly(),
		framework.ErrorBody(func(p handler.Problem) (int, OldError) { return p.Status, OldError{Error: p.Detail} }),
	)
	srv.MustRegister(Users{},
		framework.Method("Get", framework.Route("GET /users/{id}"), framework.Params("id"), framework.ReadOnly()))
	return srv
}

func newGin() *gin.Engine {
	gin.SetMode(gin.ReleaseMode)
	return gin.New()
}

func Example_gin() {
	before := newGin()
	before.GET("/users/:id", getUser)

	router, srv := newGin(), newUsers()
	router.GET("/users/:id", gin.WrapH(srv)) // was getUser

	for _, h := range []http.Handler{before, router} {
		show(h, "GET /users/7")
		show(h, "GET /users/8")
	}
	// Output:
	// 200 {"name":"Ada"}
	// 404 {"error":"no such user"}
	// 200 {"name":"Ada"}
	// 404 {"error":"no such user"}
}

func Example_serveMux() {
	mux, srv := http.NewServeMux(), newUsers()
	mux.HandleFunc("DELETE /users/{id}", func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprint(w, "the old handler") })
	mux.Handle("GET /users/{id}", srv)

	show(mux, "GET /users/7")
	show(mux, "DELETE /users/7")
	// Output:
	// 200 {"name":"Ada"}
	// 200 the old handler
}

func passUser(c *gin.Context) {
	if name := c.GetString("user"); name != "" {
		ctx := handler.WithPrincipal(c.Request.Context(), &handler.Principal{Name: name})
		c.Request = c.Request.WithContext(ctx)
	}
}

func Example_ginUser() {
	nobody := auth.Identify(func(*http.Request) (*handler.Principal, error) { return nil, nil })
	srv := framework.New(framework.RoutesOnly(), framework.With(nobody, auth.Require()))
	srv.MustRegister(Account{}, framework.Only("Me"), framework.Method("Me", framework.Route("GET /me")))
	router := newGin()
	router.Use(gin.BasicAuth(gin.Accounts{"ada": "sesame"}))
	router.GET("/me", passUser, gin.WrapH(srv))

	show(router, "GET /me", "Authorization", "Basic YWRhOnNlc2FtZQ==")
	// Output: 200 "ada"
}
