package handler_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

// Maintenance refuses the calls that may write, while it is on.
type Maintenance struct{ On atomic.Bool }

func (p *Maintenance) Attach(m *handler.Method, chain *handler.Chain) error {
	if !m.ReadOnly() {
		chain.At(handler.Authorize, p.check)
	}
	return nil
}

func (p *Maintenance) check(c *handler.Call, next handler.Step) error {
	if p.On.Load() && !c.Principal().HasRole("admin") {
		c.Header().Set("Retry-After", "60")
		return handler.Errorf(handler.Unavailable, "%s is closed for maintenance", c.Method())
	}
	return next(c)
}

func ExampleModule() {
	maintenance := new(Maintenance)
	srv := framework.New(framework.With(maintenance))
	maintenance.On.Store(true)

	srv.MustRegister(Orders{}, framework.Method("Table", framework.ReadOnly()))
	for _, method := range []string{"Table", "Place"} {
		w := httptest.NewRecorder()
		srv.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/service/Orders/"+method, nil))
		fmt.Println(method, w.Code, w.Header().Values("Retry-After"))
	}
	// Output:
	// Table 200 []
	// Place 503 [60]
}
