package tasks_test

import (
	"net/http"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/cache"
)

type Price struct {
	Cents    int    `json:"cents"`
	Currency string `json:"currency"`
}

type Prices struct{ cents map[string]int }

func (p Prices) Get(sku string) Price { return Price{Cents: p.cents[sku], Currency: "EUR"} }

// PricesV1 serves the callers who expect a number of euros.
type PricesV1 struct{ current Prices }

func (p PricesV1) Get(sku string) float64 { return float64(p.current.Get(sku).Cents) / 100 }

func Example_twoServices() {
	prices := Prices{cents: map[string]int{"tea": 450}}

	srv := framework.New()
	srv.MustRegister(PricesV1{current: prices}, framework.Name("Prices"),
		framework.Method("Get", framework.Params("sku"), framework.Route("GET /v1/prices/{sku}")))
	srv.MustRegister(prices, framework.Name("PricesV2"),
		framework.Method("Get", framework.Params("sku"), framework.Route("GET /v2/prices/{sku}")))

	for _, url := range []string{"/service/Prices/Get?sku=tea", "/v1/prices/tea", "/service/PricesV2/Get?sku=tea", "/v2/prices/tea"} {
		show(srv, "GET "+url)
	}
	// Output:
	// 200 4.5
	// 200 4.5
	// 200 {"cents":450,"currency":"EUR"}
	// 200 {"cents":450,"currency":"EUR"}
}

func Example_twoServers() {
	prices := Prices{cents: map[string]int{"tea": 450}}

	get := framework.Method("Get", framework.Params("sku"))
	v1 := framework.New(framework.Prefix("/v1"))
	v1.MustRegister(PricesV1{current: prices}, framework.Name("Prices"), get)
	v2 := framework.New(framework.Prefix("/v2"))
	v2.MustRegister(prices, get)

	mux := http.NewServeMux()
	mux.Handle("/v1/", v1)
	mux.Handle("/v2/", v2)

	show(mux, "GET /v1/Prices/Get?sku=tea")
	show(mux, "GET /v2/Prices/Get?sku=tea")
	// Output:
	// 200 4.5
	// 200 {"cents":450,"currency":"EUR"}
}

func Example_twoServersShareACache() {
	prices := Prices{cents: map[string]int{"tea": 450}}
	get := framework.Method("Get", framework.Params("sku"), framework.ReadOnly(), framework.With(cache.New().For(time.Hour)))
	v1, v2 := framework.New(framework.Prefix("/v1")), framework.New(framework.Prefix("/v2"))
	v1.MustRegister(PricesV1{current: prices}, framework.Name("Prices"), get)
	v2.MustRegister(prices, get)

	show(v1, "GET /v1/Prices/Get?sku=tea")
	show(v2, "GET /v2/Prices/Get?sku=tea")
	// Output:
	// 200 4.5
	// 200 {"cents":450,"currency":"EUR"}
}
