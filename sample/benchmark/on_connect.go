package main

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"connectrpc.com/connect"
	"github.com/go-playground/validator/v10"
	json "github.com/goccy/go-json"
)

// structCodec stands in for protojson, so that connect-go serves the same structs with no generated code.
type structCodec struct{}

func (structCodec) Name() string                           { return "json" }
func (structCodec) Marshal(value any) ([]byte, error)      { return json.Marshal(value) }
func (structCodec) Unmarshal(data []byte, value any) error { return json.Unmarshal(data, value) }

func onConnect() http.Handler {
	type operands struct {
		A *int `json:"a" validate:"required"`
		B *int `json:"b" validate:"required"`
	}
	mux := http.NewServeMux()
	mountConnect(mux, addPath, func(in operands) int { return Shop{}.Add(*in.A, *in.B) },
		connect.WithIdempotency(connect.IdempotencyNoSideEffects))
	mountConnect(mux, placePath, Shop{}.Place)
	return mux
}

func mountConnect[In, Out any](mux *http.ServeMux, path string, logic func(In) Out, opts ...connect.HandlerOption) {
	validate := validator.New()
	mux.Handle(path, connect.NewUnaryHandlerSimple(path, func(_ context.Context, in *In) (*Out, error) {
		if err := validate.Struct(in); err != nil {
			return nil, connect.NewError(connect.CodeInvalidArgument, err)
		}
		return new(logic(*in)), nil
	}, append(opts, connect.WithCodec(structCodec{}))...))
}

func mirrorOnConnect[T any]() http.Handler {
	mux := http.NewServeMux()
	mux.Handle(mirrorPath, connect.NewUnaryHandlerSimple(mirrorPath, func(_ context.Context, in *T) (*T, error) {
		return Mirror[T]{}.Reflect(in), nil
	}, connect.WithCodec(structCodec{})))
	return mux
}

// inConnectDialect puts a query of numbers into a JSON message, as the Connect protocol wants of a GET. It has no forms.
func inConnectDialect(r request) (request, bool) {
	if path, query, ok := strings.Cut(r.target, "?"); ok {
		message := `{"` + strings.NewReplacer("=", `":`, "&", `,"`).Replace(query) + "}"
		r.target = path + "?encoding=json&message=" + url.QueryEscape(message)
	}
	return withoutForms(r)
}
