package tasks_test

import (
	"context"
	"errors"
	"fmt"
	"os"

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

// Export stands for a service that holds a scratch file while it works.
type Export struct{ scratch *os.File }

func (e *Export) Start() (int, error) { return e.scratch.WriteString("id,name\n") }

func (e *Export) Close() error {
	fmt.Println("closed")
	return errors.Join(e.scratch.Close(), os.Remove(e.scratch.Name()))
}

func Example_perCall() {
	srv := framework.New()
	srv.MustRegister(framework.PerCall(func(context.Context) (*Export, error) {
		scratch, err := os.CreateTemp("", "export")
		return &Export{scratch: scratch}, err
	}))

	show(srv, "POST /service/Export/Start")
	// Output:
	// closed
	// 200 8
}
