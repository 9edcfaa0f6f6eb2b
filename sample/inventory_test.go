package main

import (
	"testing"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
)

func TestAPartialUpdateChangesOnlyWhatItNames(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		update := func(body string) shoptest.Answer {
			return s.Send(t, "PATCH Inventory/Update?sku=teapot", body, "Authorization", "Bearer "+staffToken)
		}
		update(`{"cents":6100}`).Want(t, 200, `"name":"Iron teapot","cents":6100,"stock":10`)
		update(`stock.type=delivery&stock.qty=5`).Want(t, 200, `"cents":6100,"stock":15`)
		update(`{"name":null,"stock":{"type":"count","found":0}}`).Want(t, 200, `"name":"teapot","cents":6100,"stock":0`)
		update(`{"name":"Pot","cents":null}`).Want(t, 400, "cannot be null")
		update(`{"stock":{"type":"theft"}}`).Want(t, 400, "must be one of count, delivery")
		s.Send(t, "PATCH Inventory/Update?sku=teapot", `{"cents":1}`).Want(t, 401, "")
		s.Send(t, "GET /product/teapot", "").Want(t, 200, `"name":"teapot","cents":6100,"stock":0`)
	})
}
