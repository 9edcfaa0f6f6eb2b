package client_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log"
	"mime/multipart"
	"net/http/httptest"
	"os"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

type NewOrder struct {
	Customer string `json:"customer" validate:"required"`
}

type Order struct {
	ID       int    `json:"id"`
	Customer string `json:"customer"`
}

type Orders struct{}

func (Orders) Place(in NewOrder) *Order { return &Order{ID: 1, Customer: in.Customer} }

func (Orders) Get(id int) (*Order, error) {
	if id != 1 {
		return nil, handler.Errorf(handler.NotFound, "no order %d", id)
	}
	return &Order{ID: 1, Customer: "Ada"}, nil
}

func (Orders) Watch() iter.Seq[Order] {
	return func(yield func(Order) bool) { _ = yield(Order{ID: 1}) && yield(Order{ID: 2}) }
}

func (Orders) Export() handler.File {
	return handler.File{Name: "orders.csv", Content: strings.NewReader("id\n1\n")}
}

func (Orders) Import(file *multipart.FileHeader) int64 { return file.Size }

type OrdersAPI struct {
	Place func(ctx context.Context, in NewOrder, opts ...client.CallOption) (*Order, error)
	Get   func(ctx context.Context, id int) (*Order, error) `params:"id" verb:"GET"`
	Watch func(ctx context.Context) iter.Seq2[Order, error]
}

func shop() *httptest.Server {
	return httptest.NewServer(serving(Orders{},
		framework.Method("Get", framework.Params("id"), framework.Verbs("GET")),
		framework.Method("Import", framework.Params("file"))))
}

// withShop runs an example against a server of its own.
func withShop(example func(context.Context, *client.Client, OrdersAPI) error) {
	server := shop()
	var orders OrdersAPI
	c, err := client.New(server.URL)
	if err == nil {
		err = c.Fill("Orders", &orders)
	}
	if err == nil {
		err = example(context.Background(), c, orders)
	}
	server.Close()
	if err != nil {
		log.Fatal(err)
	}
}

func placeOrder(ctx context.Context, baseURL, token string) error {
	c, err := client.New(baseURL, client.Header("Authorization", "Bearer "+token))
	if err != nil {
		return err
	}
	var orders OrdersAPI
	if err := c.Fill("Orders", &orders); err != nil {
		return err
	}
	order, err := orders.Place(ctx, NewOrder{Customer: "Ada"})

	fmt.Println(order)
	return err
}

func Example() {
	server := shop()
	defer server.Close()
	fmt.Println(placeOrder(context.Background(), server.URL, "token"))
	// Output:
	// &{1 Ada}
	// <nil>
}

func ExampleCall() {
	withShop(func(ctx context.Context, c *client.Client, _ OrdersAPI) error {
		order, err := client.Call[Order](ctx, c, "Orders.Get", client.Args{"id": 1}, client.Verb("GET"))
		fmt.Println(order.Customer)
		return err
	})
	// Output: Ada
}

func ExampleCapture() {
	withShop(func(ctx context.Context, _ *client.Client, orders OrdersAPI) error {
		var reply client.Reply
		order, err := orders.Place(ctx, NewOrder{Customer: "Ada"}, client.Header("X-Tenant", "acme"), client.Capture(&reply))
		fmt.Println(order.ID, reply.Status, reply.Header.Get("Cache-Control"))
		return err
	})
	// Output: 1 200 no-store
}

func ExampleError() {
	withShop(func(ctx context.Context, _ *client.Client, orders OrdersAPI) error {
		_, err := orders.Place(ctx, NewOrder{})
		if refusal, ok := errors.AsType[*client.Error](err); ok {
			fmt.Println(refusal.Code, refusal.Errors) // invalid_argument [{customer is required}]
		}
		return nil
	})
	// Output: invalid_argument [{customer is required}]
}

func ExampleCodeOf() {
	withShop(func(ctx context.Context, _ *client.Client, orders OrdersAPI) error {
		lookUp := func(id int) (*Order, error) {
			order, err := orders.Get(ctx, id)
			if client.CodeOf(err) == handler.NotFound {
				return nil, handler.Errorf(handler.NotFound, "no order %d", id)
			}
			return order, err
		}
		_, err := lookUp(7)
		fmt.Println(handler.CodeOf(err))
		return nil
	})
	// Output: not_found
}

func ExampleClient_Fill_stream() {
	withShop(func(ctx context.Context, _ *client.Client, orders OrdersAPI) error {
		for order, err := range orders.Watch(ctx) {
			if err != nil {
				return err
			}
			fmt.Println(order.ID)
		}
		return nil
	})
	// Output:
	// 1
	// 2
}

func ExampleCall_download() {
	withShop(func(ctx context.Context, c *client.Client, _ OrdersAPI) error {
		file, err := client.Call[handler.File](ctx, c, "Orders.Export", nil)
		if err != nil {
			return err
		}
		defer file.Content.(io.Closer).Close()
		_, err = io.Copy(os.Stdout, file.Content)
		return err
	})
	// Output:
	// id
	// 1
}

func ExampleUpload() {
	withShop(func(ctx context.Context, c *client.Client, _ OrdersAPI) error {
		upload := client.Upload("orders.csv", []byte("id\n1\n"))
		size, err := client.Call[int](ctx, c, "Orders.Import", client.Args{"file": upload})
		fmt.Println(size)
		return err
	})
	// Output: 5
}

func ExampleAttempts() {
	withShop(func(ctx context.Context, c *client.Client, _ OrdersAPI) error {
		var orders struct {
			Place func(ctx context.Context, in NewOrder, opts ...client.CallOption) (*Order, error) `retry:"idempotent"`
			Get   func(ctx context.Context, id int) (*Order, error)                                 `params:"id" verb:"GET" retry:"readonly"`
		}
		if err := c.Fill("Orders", &orders); err != nil {
			return err
		}
		const checkoutID = "8e03978e-40d5-43e8-bc93-6894a57f9324"
		order, err := orders.Place(ctx, NewOrder{Customer: "Ada"}, client.IdempotencyKey(checkoutID),
			client.Attempts(20), client.Backoff(50*time.Millisecond, 2*time.Second), client.AttemptTimeout(5*time.Second))
		fmt.Println(order)
		return err
	})
	// Output: &{1 Ada}
}
