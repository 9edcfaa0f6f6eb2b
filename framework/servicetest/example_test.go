package servicetest_test

import (
	"context"
	"iter"
	"net/http"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/servicetest"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

type Calc struct{}

func (Calc) Add(a, b int) int { return a + b }

func (Calc) Count(to int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for n := 1; n <= to && yield(n); {
			n++
		}
	}
}

type NewOrder struct {
	Item string `json:"item" validate:"required"`
}

type Order struct{ Item, By string }

type Orders struct{}

func (Orders) Place(ctx context.Context, in NewOrder) Order {
	return Order{Item: in.Item, By: handler.CallFrom(ctx).Principal().Name}
}

func byToken(r *http.Request) (*handler.Principal, error) {
	switch r.Header.Get("Authorization") {
	case "":
		return nil, nil
	case "Bearer good":
		return &handler.Principal{Name: "token", Roles: []string{"staff"}}, nil
	}
	return nil, handler.Errorf(handler.Unauthenticated, "bad token")
}

func newShop(opts ...framework.ServerOption) *framework.Server {
	srv := framework.New(append(opts, framework.With(auth.Identify(byToken)))...)
	srv.MustRegister(Calc{}, framework.Method("Add", framework.Params("a", "b")), framework.Method("Count", framework.Params("to")))
	srv.MustRegister(Orders{}, framework.With(auth.Require("staff")))
	return srv
}

func TestAdd(t *testing.T) {
	srv := newShop()
	if sum := servicetest.Call[int](t, srv, "Calc.Add", 1, 2); sum != 3 {
		t.Errorf("got %d", sum)
	}
}

func TestOnlyStaffPlaceOrders(t *testing.T) {
	srv := newShop()

	order := servicetest.Call[Order](t, srv, "Orders.Place", NewOrder{Item: "tea"}, servicetest.As("ada", "staff"))

	refusal := servicetest.Fail(t, srv, "Orders.Place", NewOrder{Item: "tea"}, servicetest.As("bob"))
	if refusal.Code != handler.PermissionDenied {
		t.Errorf("got %v", refusal)
	}

	if order != (Order{Item: "tea", By: "ada"}) {
		t.Errorf("got %v", order)
	}
}

func TestTypedCalls(t *testing.T) {
	srv := newShop()

	var calc struct {
		Add   func(ctx context.Context, a, b int) (int, error)
		Count func(ctx context.Context, to int) iter.Seq2[int, error]
	}
	servicetest.Fill(t, srv, "Calc", &calc)
	sum, err := calc.Add(t.Context(), 1, 2)

	for n, failure := range calc.Count(t.Context(), 3) {
		sum += n
		if failure != nil {
			err = failure
		}
	}
	if sum != 9 || err != nil {
		t.Errorf("got %d, %v", sum, err)
	}
}
