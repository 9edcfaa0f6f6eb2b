package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
)

func newOrder(size int) Order {
	lines := make([]Line, size)
	for i := range lines {
		lines[i] = Line{SKU: fmt.Sprintf("item-%04d", i), Qty: 1 + i%9, Price: 3.25 + float64(i%50)}
	}
	return Order{Customer: "Ann Lee", Priority: "normal", Lines: lines}
}

// orderCall sends the order exactly as its struct spells it. The other calls here change the body, but not the reply.
func orderCall(id, name string, order Order) call {
	body, _ := json.Marshal(order) // an order always encodes
	c := call{id: id, name: name, reply: string(body)}
	return c.withOrderBody(string(body))
}

func smallOrderCall() call {
	return orderCall("json-3", "JSON, 3 lines", newOrder(3))
}

// unknownMemberCall has the member in its last line, where a decoder that starts afresh has the most work to lose.
func unknownMemberCall() call {
	c := orderCall("json-30-unknown", "The same with one unknown member", newOrder(30))
	return c.withOrderBody(strings.TrimSuffix(c.body, "}]}") + `,"giftWrap":true}]}`)
}

func pascalCaseCall() call {
	c := orderCall("json-30-pascal", "The same with PascalCase names", newOrder(30))
	names := strings.NewReplacer(`"customer"`, `"Customer"`, `"priority"`, `"Priority"`, `"lines"`, `"Lines"`,
		`"sku"`, `"Sku"`, `"qty"`, `"Qty"`, `"price"`, `"Price"`)
	return c.withOrderBody(names.Replace(c.body))
}

// prettyCall has three lines whose price is null, and comes back as zero.
func prettyCall() call {
	order := newOrder(30)
	for _, i := range []int{9, 19, 29} {
		order.Lines[i].Price = 0
	}
	c := orderCall("json-30-pretty", "The same pretty-printed, with three nulls", order)
	pretty, _ := json.MarshalIndent(order, "", "  ") // an order always encodes
	return c.withOrderBody(strings.ReplaceAll(string(pretty), `"price": 0`, `"price": null`))
}

// withOrderBody sets the request, and a spoiler for each rule. Spoilers replace values, so they fit any spelling.
func (c call) withOrderBody(body string) call {
	lines := body[strings.Index(body, "[")+1 : strings.LastIndex(body, "]")]
	c.request = request{http.MethodPost, placePath, jsonType, body}
	c.spoilers = [][2]string{
		{"Ann Lee", ""},
		{"normal", "rush"},
		{lines, ""},
		{"item-0002", ""},
		{"2,", "0,"}, // the second line's quantity
		{"4.25", "-4.25"},
	}
	return c
}
