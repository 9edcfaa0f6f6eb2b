package shape_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
)

type Payment interface{ isPayment() }

type Card struct {
	Number string `json:"number" validate:"required"`
}

type Invoice struct {
	Days int `json:"days" default:"30"`
}

func (Card) isPayment()    {}
func (Invoice) isPayment() {}

type Till struct{}

func (Till) Pay(pay Payment) Payment { return pay }

func ExampleUnion() {
	payments := shape.Union("type", map[string]Payment{"card": Card{}, "invoice": Invoice{}})
	srv := framework.New(framework.Types(payments))

	srv.MustRegister(Till{}, framework.Method("Pay", framework.Params("pay")))
	for _, body := range []string{`{"pay":{"type":"card","number":"4242"}}`, `pay.type=invoice`} {
		reply := httptest.NewRecorder()
		srv.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "/service/Till/Pay", strings.NewReader(body)))
		fmt.Println(strings.TrimSpace(reply.Body.String()))
	}
	// Output:
	// {"type":"card","number":"4242"}
	// {"type":"invoice","days":30}
}

// Amount reads and writes itself, but takes none of the samples by which its look would be found.
type Amount struct{ euros, cents uint }

func (a Amount) MarshalJSON() ([]byte, error) {
	return fmt.Appendf(nil, `"%04d.%02d"`, a.euros, a.cents), nil
}

func (a *Amount) UnmarshalJSON(data []byte) error {
	if len(data) != len(`"0000.00"`) {
		return fmt.Errorf("%s is not written like 0012.50", data)
	}
	_, err := fmt.Sscanf(string(data), `"%d.%d"`, &a.euros, &a.cents)
	return err
}

func ExampleWireType() {
	amounts := shape.WireType[Amount, string]("decimal")

	model, err := shape.NewModel(amounts)
	if err != nil {
		log.Fatal(err)
	}
	look := model.Input(reflect.TypeFor[Amount]()).Look()
	fmt.Println(look.Like.Type, look.Format, look.IsNumber)
	// Output: string decimal true
}

func ExampleModel() {
	type Line struct {
		Qty int `json:"qty" default:"1"`
	}
	type Order struct {
		Lines []*Line `json:"lines" alias:"rows"`
	}

	var model shape.Model
	for field := range model.Input(reflect.TypeFor[Order]()).Properties() {
		fmt.Println(field.Name, field.Aliases, field.HasDefault, field.Node.Kind == shape.List)
	}
	// Output:
	// lines [rows] false true
	// qty [] true false
}
