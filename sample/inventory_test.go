package main

import "testing"

func TestAPartialUpdateChangesOnlyWhatItNames(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		update := func(body string) answer {
			return s.send(t, "PATCH Inventory/Update?sku=teapot", body, "Authorization", "Bearer "+staffToken)
		}
		update(`{"cents":6100}`).want(t, 200, `"name":"Iron teapot","cents":6100,"stock":10`)
		update(`stock.type=delivery&stock.qty=5`).want(t, 200, `"cents":6100,"stock":15`)
		update(`{"name":null,"stock":{"type":"count","found":0}}`).want(t, 200, `"name":"teapot","cents":6100,"stock":0`)
		update(`{"name":"Pot","cents":null}`).want(t, 400, "cannot be null")
		update(`{"stock":{"type":"theft"}}`).want(t, 400, "must be one of count, delivery")
		s.send(t, "PATCH Inventory/Update?sku=teapot", `{"cents":1}`).want(t, 401, "")
		s.send(t, "GET /product/teapot", "").want(t, 200, `"name":"teapot","cents":6100,"stock":0`)
	})
}
