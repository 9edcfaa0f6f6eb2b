package main

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
	"github.com/structrpc/structrpc/sample/shop"
)

func TestJQueryCallsTheShopAsASMX(t *testing.T) {
	const page = "/old/site/Default.aspx"
	s := startShop(t, freshSQLite(t))
	must(t, s.srv.Handle(page, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<!doctype html><title>An old page</title>")
	})))
	id := strings.TrimSpace(node(t, "web", "asmx.mjs", s.URL+page))
	if order := shoptest.Decoded[shop.Order](t, s.Send(t, "GET Orders/Get?id="+id, "")); order.Status != shop.Placed {
		t.Errorf("the order is %+v", order)
	}
	if customers, teapots := s.customers(t), s.Stock(t, "teapot"); customers != "O'Hara" || teapots != 10 {
		t.Errorf("the orders are by %q, and %d teapots are left", customers, teapots)
	}
}
