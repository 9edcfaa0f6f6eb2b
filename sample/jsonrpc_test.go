package main

import (
	"encoding/json"
	"net/http"
	"reflect"
	"testing"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
)

// rpcWithoutData decodes a reply, and drops the problem document that each error must have.
func rpcWithoutData(t *testing.T, body string) (reply any) {
	t.Helper()
	must(t, json.Unmarshal([]byte(body), &reply))
	responses, isBatch := reply.([]any)
	if !isBatch {
		responses = []any{reply}
	}
	for _, response := range responses {
		if failure, failed := response.(map[string]any)["error"].(map[string]any); failed {
			if problem, _ := failure["data"].(map[string]any); problem["code"] == nil {
				t.Errorf("%v has no problem document", failure)
			}
			delete(failure, "data")
		}
	}
	return reply
}

func TestEachKindOfExampleInTheJSONRPCSpecification(t *testing.T) {
	const (
		v       = `{"jsonrpc":"2.0",`
		add     = v + `"method":"Calc.Add",`
		simple  = v + `"method":"SimpleService.SimpleMethod",`
		place   = v + `"method":"Orders.Place","params":` + oneTea + `}`
		params  = v + `"result":"The Params: StrParam=s, IntParam=4, BoolParam=true, EnumParam=ITEM2",`
		missing = v + `"error":{"code":-32601,"message":"Method not found"},`
		garbled = v + `"error":{"code":-32700,"message":"Parse error"},"id":null}`
		invalid = v + `"error":{"code":-32600,"message":"Invalid Request"},"id":null}`
	)
	s := startShop(t, freshSQLite(t))
	for _, c := range []struct {
		name, request, want string
		teasSold            int64
	}{
		{"by position", simple + `"params":["s",4],"id":1}`, params + `"id":1}`, 0},
		{"by name", simple + `"params":{"StrParam":"s","IntParam":4},"id":2}`, params + `"id":2}`, 0},
		{"by name in another order", simple + `"params":{"IntParam":4,"StrParam":"s"},"id":3}`, params + `"id":3}`, 0},
		{"notification", place, "", 1},
		{"notification of an unknown method", v + `"method":"ring"}`, "", 0},
		{"unknown method", v + `"method":"ring","id":"r"}`, missing + `"id":"r"}`, 0},
		{"invalid JSON", v + `"method":"Calc.Add,"params":[1,2}`, garbled, 0},
		{"invalid request", v + `"method":7,"params":"x"}`, invalid, 0},
		{"batch of invalid JSON", `[` + place + `,` + v + `"method"]`, garbled, 0},
		{"empty batch", `[]`, invalid, 0},
		{"batch of one invalid request", `[7]`, `[` + invalid + `]`, 0},
		{"batch of invalid requests", `[7,8,9]`, `[` + invalid + `,` + invalid + `,` + invalid + `]`, 0},
		{
			"mixed batch",
			`[` + add + `"params":[4,5],"id":"a"},` + place + `,{"tea":"pot"},` +
				v + `"method":"Cake.Get","params":{"sku":"x"},"id":"b"},` + v + `"method":"Visitor.Greet","id":"c"}]`,
			`[` + v + `"result":9,"id":"a"},` + invalid + `,` + missing + `"id":"b"},` + v + `"result":"Hello, stranger","id":"c"}]`,
			1,
		},
		{"batch of notifications", `[` + place + `,` + place + `]`, "", 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			before := s.Stock(t, "tea")
			got := s.Send(t, "POST /rpc", c.request, "Content-Type", "application/json")
			if c.want == "" {
				got.Want(t, http.StatusNoContent, "")
			} else if want := shoptest.Decoded[any](t, shoptest.Answer{Status: got.Status, Body: c.want}); !reflect.DeepEqual(rpcWithoutData(t, got.Body), want) {
				t.Errorf("got %s, want %s", got.Body, c.want)
			}
			if sold := before - s.Stock(t, "tea"); sold != c.teasSold {
				t.Errorf("%d teas were sold, want %d", sold, c.teasSold)
			}
		})
	}
}
