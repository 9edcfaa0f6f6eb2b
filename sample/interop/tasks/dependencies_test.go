package tasks_test

import (
	"context"
	"fmt"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

type Mailer interface {
	Send(ctx context.Context, to, text string) error
}

type Invitations struct {
	mailer Mailer
}

func (i Invitations) Send(ctx context.Context, to string) error {
	return i.mailer.Send(ctx, to, "Join us")
}

func newServer(mailer Mailer) *framework.Server {
	srv := framework.New()
	srv.MustRegister(Invitations{mailer: mailer}, framework.Method("Send", framework.Params("to")))
	return srv
}

type printer struct{}

func (printer) Send(_ context.Context, to, text string) error {
	_, err := fmt.Println(to, text)
	return err
}

func Example_fields() {
	show(newServer(printer{}), "POST /service/Invitations/Send?to=Ann")
	// Output:
	// Ann Join us
	// 204
}

type Tenant struct{ Name string }

func tenantOf(ctx context.Context) (Tenant, error) {
	name := handler.CallFrom(ctx).Request().Header.Get("X-Tenant")
	if name == "" {
		return Tenant{}, handler.Errorf(handler.InvalidArgument, "the header X-Tenant is missing")
	}
	return Tenant{Name: name}, nil
}

type Reports struct{}

func (Reports) Title(tenant Tenant) string { return "Report for " + tenant.Name }

func Example_supply() {
	srv := framework.New(framework.Supply(tenantOf, framework.VariesBy("X-Tenant")))
	srv.MustRegister(Reports{})

	show(srv, "GET /service/Reports/Title?name=other", "X-Tenant", "acme")
	show(srv, "GET /service/Reports/Title")
	// Output:
	// 200 "Report for acme"
	// 400 {"title":"Bad Request","status":400,"code":"invalid_argument","detail":"the header X-Tenant is missing"}
}

type Export struct{ tenant Tenant }

func (e *Export) Start() string { return "exporting " + e.tenant.Name }

func (e *Export) Close() error {
	_, err := fmt.Println("closed")
	return err
}

func Example_perCall() {
	srv := framework.New()
	srv.MustRegister(framework.PerCall(func(ctx context.Context) (*Export, error) {
		tenant, err := tenantOf(ctx)
		return &Export{tenant: tenant}, err
	}))

	show(srv, "POST /service/Export/Start", "X-Tenant", "acme")
	// Output:
	// closed
	// 200 "exporting acme"
}
