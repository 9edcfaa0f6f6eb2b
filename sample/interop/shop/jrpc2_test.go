package shop_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creachadair/jrpc2"
	"github.com/creachadair/jrpc2/jhttp"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/shop"
)

// jrpc2Transport signs requests, and reports each status, since the client does not wait for a notification.
type jrpc2Transport struct {
	client   *http.Client
	token    string
	statuses chan int
}

func (c jrpc2Transport) Do(r *http.Request) (*http.Response, error) {
	if c.token != "" {
		r.Header.Set("Authorization", "Bearer "+c.token)
	}
	reply, err := c.client.Do(r)
	if err != nil {
		c.statuses <- 0
		return nil, err
	}
	c.statuses <- reply.StatusCode
	return reply, nil
}

func (s runningShop) dialJRPC2(t *testing.T, token string) (client *jrpc2.Client, statuses <-chan int) {
	transport := jrpc2Transport{http.DefaultClient, token, make(chan int, 100)}
	client = jrpc2.NewClient(jhttp.NewChannel(s.BaseURL+"/rpc", &jhttp.ChannelOptions{Client: transport}), nil)
	t.Cleanup(func() { _ = client.Close() })
	return client, transport.statuses
}

func jrpc2Problem(t *testing.T, err error, code jrpc2.Code) (problem handler.Problem) {
	t.Helper()
	failure, ok := errors.AsType[*jrpc2.Error](err)
	if !ok || failure == nil || failure.Code != code {
		t.Fatalf("got %v, want the code %d", err, code)
	}
	must(t, json.Unmarshal(failure.Data, &problem))
	return problem
}

func TestJRPC2Calls(t *testing.T) {
	client, _ := startShop(t).dialJRPC2(t, "")
	const defaults = `IntParam=11, BoolParam=true, EnumParam=ITEM2"`
	for _, c := range []struct {
		method string
		params any
		want   string
	}{
		{"Calc.Add", []int{1<<53 + 1, 2}, "9007199254740995"},
		{"Calc.Add", map[string]int{"b": 2, "a": 1}, "3"},
		{"SimpleService.SimpleMethod", nil, `"The Params: StrParam=DefaultString, ` + defaults},
		{"SimpleService.SimpleMethod", []string{"x"}, `"The Params: StrParam=x, ` + defaults},
		{"OldWebService.TheOldMethod", map[string]string{"StringParam": "y"}, `"The Params: StrParam=y, ` + defaults},
		{"Catalog.Get", []string{"teapot"}, `{"sku":"teapot","name":"Iron teapot","cents":5900,"stock":10}`},
	} {
		response, err := client.Call(t.Context(), c.method, c.params)
		must(t, err)
		if got := response.ResultString(); got != c.want {
			t.Errorf("%s %v: got %s, want %s", c.method, c.params, got, c.want)
		}
	}
}

func TestJRPC2Errors(t *testing.T) {
	client, _ := startShop(t).dialJRPC2(t, "")
	for _, c := range []struct {
		method, params string
		code           jrpc2.Code
		says           string
	}{
		{"Calc.Divide", `[1,2]`, jrpc2.MethodNotFound, `no method "Divide"`},
		{"Orders.Watch", `{}`, jrpc2.MethodNotFound, "a stream"},
		{"Orders.Place", `{"customer":"Ann","lines":[{"sku":"tea","qty":0}]}`, jrpc2.InvalidParams, "lines[0].qty"},
		{"Orders.Cancel", `["1"]`, -32001, ""},
		{"Catalog.Get", `["cake"]`, -32004, `no product "cake"`},
	} {
		_, err := client.Call(t.Context(), c.method, json.RawMessage(c.params))
		if problem := jrpc2Problem(t, err, c.code); problem.Code == "" || !strings.Contains(problem.Detail, c.says) {
			t.Errorf("%s: got %+v, want %s", c.method, problem, c.says)
		}
	}
}

func TestJRPC2NotifiesAndSignsIn(t *testing.T) {
	s := startShop(t)
	before := s.Stock(t, "tea")
	staff, statuses := s.dialJRPC2(t, staffToken)
	must(t, staff.Notify(t.Context(), "Orders.Place", json.RawMessage(oneTea)))
	if status := <-statuses; status != http.StatusNoContent {
		t.Fatalf("the notification got %d", status)
	}
	var order shop.Order
	must(t, staff.CallResult(t.Context(), "Orders.Place", []any{"Bob", []shop.Line{{SKU: "tea", Qty: 5}}}, &order))
	must(t, staff.CallResult(t.Context(), "Orders.Cancel", []string{order.ID}, &order))
	if sold := before - s.Stock(t, "tea"); order.Status != shop.Canceled || sold != 1 {
		t.Errorf("got %+v, with %d sold", order, sold)
	}
}

func TestJRPC2Batch(t *testing.T) {
	s := startShop(t)
	client, _ := s.dialJRPC2(t, "")
	teapots := func(n int) shop.NewOrder {
		return shop.NewOrder{Customer: "Ann", Lines: []shop.Line{{SKU: "teapot", Qty: n}}}
	}
	responses, err := client.Batch(t.Context(), []jrpc2.Spec{
		{Method: "Catalog.Get", Params: []string{"teapot"}},
		{Method: "Orders.Place", Params: teapots(3), Notify: true},
		{Method: "Orders.Place", Params: teapots(8)},
		{Method: "Catalog.Get", Params: []string{"teapot"}},
	})
	if err != nil || len(responses) != 3 {
		t.Fatalf("got %v, %v", responses, err)
	}
	var before, after shop.Product
	must(t, errors.Join(responses[0].UnmarshalResult(&before), responses[2].UnmarshalResult(&after)))
	if problem := jrpc2Problem(t, responses[1].Error(), -32009); problem.Code != handler.Conflict || before.Stock != 10 || after.Stock != 7 {
		t.Errorf("got %+v, and the stock went from %d to %d", problem, before.Stock, after.Stock)
	}
}

// A refusal of the whole batch has no id, so with the status 200 the client would go on waiting.
func TestJRPC2LearnsThatABatchIsTooLong(t *testing.T) {
	client, statuses := startShop(t).dialJRPC2(t, "")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	responses, err := client.Batch(ctx, slices.Repeat([]jrpc2.Spec{{Method: "Calc.Add", Params: []int{1, 2}}}, 101))
	if status := <-statuses; status != http.StatusRequestEntityTooLarge || ctx.Err() != nil || err == nil && responses[0].Error() == nil {
		t.Errorf("got %d, %v, %v", status, err, ctx.Err())
	}
}
