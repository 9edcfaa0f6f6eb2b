package main

import (
	"net/http"

	"github.com/go-playground/validator/v10"
	"github.com/labstack/echo/v5"
)

type echoValidator struct{ validate *validator.Validate }

func (v echoValidator) Validate(value any) error {
	if err := v.validate.Struct(value); err != nil {
		return echo.NewHTTPError(http.StatusBadRequest, err.Error())
	}
	return nil
}

func onEcho() http.Handler {
	type operands struct {
		A *int `query:"a" validate:"required"`
		B *int `query:"b" validate:"required"`
	}
	e := echo.New()
	e.Validator = echoValidator{validator.New()}
	e.GET(addPath, echoHandler(func(in operands) int { return Shop{}.Add(*in.A, *in.B) }))
	e.POST(signUpPath, echoHandler(Shop{}.SignUp))
	e.POST(placePath, echoHandler(Shop{}.Place))
	return e
}

// onEchoFluent serves the GET in the other way that Echo offers: with a line of handler code for each parameter.
func onEchoFluent() http.Handler {
	e := echo.New()
	e.GET(addPath, func(c *echo.Context) error {
		var a, b int
		if err := echo.QueryParamsBinder(c).MustInt("a", &a).MustInt("b", &b).BindError(); err != nil {
			return echo.NewHTTPError(http.StatusBadRequest, err.Error())
		}
		return c.JSON(http.StatusOK, Shop{}.Add(a, b))
	})
	return e
}

func echoHandler[In, Out any](logic func(In) Out) echo.HandlerFunc {
	return func(c *echo.Context) error {
		var in In
		if err := c.Bind(&in); err != nil {
			return err
		}
		if err := c.Validate(&in); err != nil {
			return err
		}
		return c.JSON(http.StatusOK, logic(in))
	}
}

func mirrorOnEcho[T any]() http.Handler {
	e := echo.New()
	e.POST(mirrorPath, func(c *echo.Context) error {
		var in T
		if err := c.Bind(&in); err != nil {
			return err
		}
		return c.JSON(http.StatusOK, Mirror[T]{}.Reflect(&in))
	})
	return e
}
