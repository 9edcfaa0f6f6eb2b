package main

import (
	"context"
	"net/http"
	"unicode/utf8"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connecthttp"

	"github.com/structrpc/structrpc/sample/benchmark/benchv1"
)

// generatedShop works on the generated messages themselves, and checks Shop's rules with plain ifs.
type generatedShop struct {
	benchv1.UnimplementedShopHandler
}

func onGeneratedCode() http.Handler {
	server, mux := connect.NewServer(), http.NewServeMux()
	benchv1.RegisterShopHandler(server, generatedShop{})
	connecthttp.Mount(mux, server)
	return mux
}

func (generatedShop) Add(_ context.Context, in *benchv1.ShopAddRequest) (*benchv1.ShopAddResponse, error) {
	if in.A == nil || in.B == nil {
		return nil, connect.NewError(connect.CodeInvalidArgument, "a and b are required")
	}
	return &benchv1.ShopAddResponse{Result: in.GetA() + in.GetB()}, nil
}

func (generatedShop) Place(_ context.Context, in *benchv1.ShopPlaceRequest) (*benchv1.Order, error) {
	if !isValidOrder(in) {
		return nil, connect.NewError(connect.CodeInvalidArgument, "the order is not valid")
	}
	return &benchv1.Order{Customer: in.GetCustomer(), Priority: in.GetPriority(), Lines: in.GetLines()}, nil
}

func isValidOrder(order *benchv1.ShopPlaceRequest) bool {
	if !hasUpTo(100, order.GetCustomer()) || len(order.GetLines()) == 0 {
		return false
	}
	for _, line := range order.GetLines() {
		if !hasUpTo(64, line.GetSku()) || line.GetQty() < 1 || line.GetQty() > 1000 || line.GetPrice() < 0 {
			return false
		}
	}
	priority := order.GetPriority()
	return priority == "low" || priority == "normal" || priority == "high"
}

// hasUpTo refuses an empty text too.
func hasUpTo(characters int, text string) bool {
	return text != "" && utf8.RuneCountInString(text) <= characters
}
