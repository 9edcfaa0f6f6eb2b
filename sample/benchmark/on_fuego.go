package main

import (
	"log/slog"
	"net/http"

	"github.com/go-fuego/fuego"
)

func onFuego() http.Handler {
	s := newFuego()
	fuego.Get(s, addPath, func(c fuego.ContextNoBody) (int, error) {
		a, badA := c.QueryParamIntErr("a")
		b, badB := c.QueryParamIntErr("b")
		if badA != nil || badB != nil {
			return 0, fuego.BadRequestError{Detail: "a and b must be integers"}
		}
		return Shop{}.Add(a, b), nil
	}, fuego.OptionQueryInt("a", "", fuego.ParamRequired()), fuego.OptionQueryInt("b", "", fuego.ParamRequired()))
	fuego.Post(s, signUpPath, fuegoHandler(Shop{}.SignUp))
	fuego.Post(s, placePath, fuegoHandler(Shop{}.Place))
	return s.Mux
}

func mirrorOnFuego[T any]() http.Handler {
	s := newFuego()
	fuego.Post(s, mirrorPath, fuegoHandler(func(in T) *T { return Mirror[T]{}.Reflect(&in) }))
	return s.Mux
}

// newFuego turns off the request log, and the default of refusing unknown members.
func newFuego() *fuego.Server {
	return fuego.NewServer(fuego.WithLogHandler(slog.DiscardHandler), fuego.WithDisallowUnknownFields(false),
		fuego.WithLoggingMiddleware(fuego.LoggingConfig{DisableRequest: true, DisableResponse: true}))
}

func fuegoHandler[In, Out any](logic func(In) Out) func(fuego.ContextWithBody[In]) (Out, error) {
	return func(c fuego.ContextWithBody[In]) (Out, error) {
		in, err := c.Body()
		if err != nil {
			var none Out
			return none, err
		}
		return logic(in), nil
	}
}
