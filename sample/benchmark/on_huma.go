package main

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
)

// onHuma leaves out the form, which Huma does not bind.
func onHuma() http.Handler {
	type operands struct {
		A int `query:"a" required:"true"`
		B int `query:"b" required:"true"`
	}
	type sum struct{ Body int }
	type order struct{ Body Order }

	mux := http.NewServeMux()
	api := newHuma(mux)
	huma.Get(api, addPath, func(_ context.Context, in *operands) (*sum, error) {
		return &sum{Shop{}.Add(in.A, in.B)}, nil
	})
	huma.Post(api, placePath, func(_ context.Context, in *order) (*order, error) {
		return &order{Shop{}.Place(in.Body)}, nil
	})
	return mux
}

// mirrorOnHuma skips validation, since Huma would read rules into the type, such as which members are required.
func mirrorOnHuma[T any]() http.Handler {
	type input struct{ Body T }
	type output struct{ Body *T }

	mux := http.NewServeMux()
	operation := huma.Operation{Method: http.MethodPost, Path: mirrorPath, SkipValidateBody: true}
	huma.Register(newHuma(mux), operation, func(_ context.Context, in *input) (*output, error) {
		return &output{Mirror[T]{}.Reflect(&in.Body)}, nil
	})
	return mux
}

// newHuma turns off the default of refusing unknown members.
func newHuma(mux *http.ServeMux) huma.API {
	config := huma.DefaultConfig("Shop", "1")
	config.CreateHooks = nil // they add a $schema member to replies
	config.AllowAdditionalPropertiesByDefault = true
	return humago.New(mux, config)
}
