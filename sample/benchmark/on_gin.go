package main

import (
	"net/http"

	"github.com/gin-gonic/gin"
)

func onGin() http.Handler {
	type operands struct {
		A *int `form:"a" binding:"required"`
		B *int `form:"b" binding:"required"`
	}
	router := newGin()
	router.GET(addPath, ginHandler(func(in operands) int { return Shop{}.Add(*in.A, *in.B) }))
	router.POST(signUpPath, ginHandler(Shop{}.SignUp))
	router.POST(placePath, ginHandler(Shop{}.Place))
	return router
}

func mirrorOnGin[T any]() http.Handler {
	router := newGin()
	router.POST(mirrorPath, ginHandler(func(in T) *T { return Mirror[T]{}.Reflect(&in) }))
	return router
}

func newGin() *gin.Engine {
	gin.SetMode(gin.ReleaseMode)
	return gin.New()
}

func ginHandler[In, Out any](logic func(In) Out) gin.HandlerFunc {
	return func(c *gin.Context) {
		var in In
		if err := c.ShouldBind(&in); err != nil {
			c.JSON(http.StatusBadRequest, gin.H{"error": err.Error()})
			return
		}
		c.JSON(http.StatusOK, logic(in))
	}
}
