package framework_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

type Checkout struct{}

type PaymentRefused struct {
	Reason string `json:"reason"`
}

func (e PaymentRefused) Error() string { return "the payment was refused" }

func (Checkout) Pay() error { return PaymentRefused{Reason: "card_expired"} }

// A field of a typed error can carry a code of the application's own.
func ExampleFailsWith() {
	srv := framework.New(framework.FailsWith[PaymentRefused](handler.Unprocessable))
	srv.MustRegister(Checkout{})

	w := httptest.NewRecorder()
	srv.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/service/Checkout/Pay", nil))
	fmt.Println(w.Body)
	// Output:
	// {"title":"Unprocessable Entity","status":422,"code":"unprocessable","detail":"the payment was refused","data":{"reason":"card_expired"}}
}
