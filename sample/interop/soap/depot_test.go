package soap_test

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"cloud.google.com/go/civil"
	"github.com/google/uuid"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/handler"
)

const depotNamespace = "http://example.com/depot/"

func registerDepot(srv *framework.Server) error {
	return srv.Register(Depot{},
		params("Add", "a", "b"),
		params("Echo", "text"),
		params("Scalars", "flag", "big", "ratio", "small"),
		params("Divide", "a", "b"),
		params("Half", "x"),
		params("EchoDecimal", "amount"),
		params("EchoGuid", "key"),
		params("EchoDate", "when"),
		params("Next", "status"),
		params("Twice", "n"),
		params("Reverse", "data"),
		params("Sort", "words"),
		params("GetOrder", "id"),
		params("ListOrders", "count"),
		params("EchoOrder", "order"),
		params("GetParcel", "code"),
		params("EchoParcel", "parcel"),
		params("Fail", "why"),
		params("TryReserve", "sku", "qty"),
		framework.Method("Version", framework.Verbs("GET")),
		framework.Method("Find", framework.Params("name"), framework.Name("FindByName")),
		framework.Method("Reject", framework.Params("sku"), framework.FailsWith[OutOfStock](handler.Conflict)),
	)
}

func depotOptions() []asmx.Option {
	return []asmx.Option{
		asmx.ServiceNamespace("Depot", depotNamespace),
		asmx.ScriptClass("Depot", "Legacy.Depot"),
		asmx.OutParams("Depot.TryReserve"),
		asmx.Header[Credentials]("Depot.WhoAmI"),
		asmx.ReplyHeader[Quota]("Depot.WhoAmI"),
	}
}

type Status int

const (
	Open    Status = 1
	Packed  Status = 2
	Shipped Status = 5
)

func (Status) Values() []Status { return []Status{Open, Packed, Shipped} }

func (s Status) String() string {
	return map[Status]string{Open: "Open", Packed: "Packed", Shipped: "Shipped"}[s]
}

type Address struct{ Street, City *string }

type Line struct {
	Sku   *string
	Qty   int
	Price json.Number
}

type Order struct {
	ID        int `json:"Id"`
	Key       uuid.UUID
	Customer  *string
	Placed    time.Time
	Shipped   *time.Time
	Priority  *int
	Status    Status
	Total     json.Number
	ShipTo    *Address
	Lines     []*Line
	Tags      []*string
	Signature []byte
}

type Money struct {
	Currency *string     `xml:"currency,attr"`
	Amount   json.Number `xml:",chardata"`
}

type Parcel struct {
	Code   *string `xml:"code,attr"`
	Weight float64 `xml:"weight-kg"`
	Due    civil.Date
	Route  []*string `xml:"Stops>Stop"`
	Notes  []string  `xml:"Note"`
	Value  *Money
	Floor  *int `xml:",omitempty"`
}

type Credentials struct{ User, Password string }

type Quota struct{ Left int }

type OutOfStock struct{ Sku string }

func (OutOfStock) Error() string { return "Out of stock" }

type Reservation struct {
	OK     bool    `xml:"TryReserveResult"`
	Qty    int     `xml:"qty"`
	Reason *string `xml:"reason"`
}

// Depot is the twin of testdata/site/App_Code/Depot.cs.
type Depot struct{}

func (Depot) Add(a, b int) int { return a + b }

func (Depot) Echo(text *string) *string { return text }

func (Depot) Scalars(flag bool, big int64, ratio float64, small float32) string {
	return fmt.Sprint(flag, big, ratio, small)
}

func (Depot) Divide(a, b float64) float64 { return a / b }

func (Depot) Half(x float32) float32 { return x / 2 }

func (Depot) EchoDecimal(amount json.Number) json.Number { return amount }

//nolint:revive // An operation has the Go method's name, and C# spells it so.
func (Depot) EchoGuid(key uuid.UUID) uuid.UUID { return key }

func (Depot) EchoDate(when time.Time) time.Time { return when }

func (Depot) Next(status Status) Status {
	if status == Open {
		return Packed
	}
	return Shipped
}

func (Depot) Twice(n *int) *int {
	if n == nil {
		return nil
	}
	return new(*n * 2)
}

func (Depot) Unknown() *int { return nil }

func (Depot) Reverse(data []byte) []byte {
	slices.Reverse(data)
	return data
}

func (Depot) Sort(words []string) []string {
	slices.Sort(words)
	return words
}

func (Depot) GetOrder(id int) *Order {
	if id == 0 {
		return nil
	}
	if id < 0 {
		return &Order{Status: Open}
	}
	return &Order{
		ID:       id,
		Key:      uuid.MustParse("0f8fad5b-d9cb-469f-a165-70867728950e"),
		Customer: new("Zoë <&> 東京"),
		Placed:   time.UnixMilli(1236688496789).UTC(),
		Status:   Packed,
		Total:    "25.50",
		ShipTo:   &Address{Street: new("1 Main St"), City: new("Malmö")},
		Lines: []*Line{
			{Sku: new("A1"), Qty: 2, Price: "10.00"},
			{Sku: new("B2"), Qty: 1, Price: "5.50"},
		},
		Tags:      []*string{new("gift"), nil, new("")},
		Signature: []byte{1, 2, 255},
	}
}

func (d Depot) ListOrders(count int) []*Order {
	orders := []*Order{}
	for i := range count {
		orders = append(orders, d.GetOrder(i+1))
	}
	return orders
}

func (Depot) EchoOrder(order *Order) *Order {
	// Lines is a List in C#, which .NET's reader never leaves null, as it does an array.
	if order != nil && order.Lines == nil {
		order.Lines = []*Line{}
	}
	return order
}

func (Depot) GetParcel(code *string) *Parcel {
	return &Parcel{
		Code:   code,
		Weight: 1.5,
		Due:    civil.Date{Year: 2009, Month: time.March, Day: 12},
		Route:  []*string{new("Oslo"), new("Bergen")},
		Notes:  []string{"fragile", "upright"},
		Value:  &Money{Currency: new("EUR"), Amount: "9.90"},
	}
}

func (Depot) EchoParcel(parcel *Parcel) *Parcel { return parcel }

func (Depot) Ping() {}

func (Depot) Version() string { return "1.0" }

func (Depot) Fail(why string) (string, error) { return "", handler.Errorf(handler.Internal, "%s", why) }

func (Depot) Reject(sku string) (string, error) { return "", OutOfStock{Sku: sku} }

func (Depot) Find(name string) string { return "found " + name }

func (Depot) WhoAmI(ctx context.Context) (string, error) {
	login := asmx.HeaderFrom[Credentials](ctx)
	if login == nil || login.Password != "secret" {
		return "", handler.Errorf(handler.Unauthenticated, "Not signed in")
	}
	asmx.SetHeader(ctx, Quota{Left: 41})
	return login.User, nil
}

func (Depot) TryReserve(sku string, qty int) Reservation {
	const inStock = 3
	if qty <= inStock {
		return Reservation{OK: true, Qty: qty}
	}
	return Reservation{Qty: inStock, Reason: new(fmt.Sprintf("only %d of %s", inStock, sku))}
}
