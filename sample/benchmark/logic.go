package main

// The types and the logic that every contender serves. Each reads the tags that it knows, which state the same rules.

type Signup struct {
	Name  string `json:"name" form:"name" schema:"name" validate:"required,max=100" binding:"required,max=100"`
	Email string `json:"email" form:"email" schema:"email" validate:"required,email" binding:"required,email"`
	Age   int    `json:"age" form:"age" schema:"age" validate:"gte=18,lte=130" binding:"gte=18,lte=130"`
	Plan  string `json:"plan" form:"plan" schema:"plan" validate:"oneof=free team" binding:"oneof=free team"`
	News  bool   `json:"news" form:"news" schema:"news"`
}

type Order struct {
	Customer string `json:"customer" validate:"required,max=100" binding:"required,max=100" minLength:"1" maxLength:"100"`
	Priority string `json:"priority" validate:"oneof=low normal high" binding:"oneof=low normal high" enum:"low,normal,high"`
	Lines    []Line `json:"lines" validate:"min=1,dive" binding:"min=1,dive" minItems:"1" nullable:"false"`
}

type Line struct {
	SKU   string  `json:"sku" validate:"required,max=64" binding:"required,max=64" minLength:"1" maxLength:"64"`
	Qty   int     `json:"qty" validate:"min=1,max=1000" binding:"min=1,max=1000" minimum:"1" maximum:"1000"`
	Price float64 `json:"price" validate:"gte=0" binding:"gte=0" minimum:"0" nullable:"true"`
}

type Shop struct{}

func (Shop) Add(a, b int) int        { return a + b }
func (Shop) SignUp(in Signup) Signup { return in }
func (Shop) Place(in Order) Order    { return in }

// Mirror returns a third-party payload as it was bound.
type Mirror[T any] struct{}

func (Mirror[T]) Reflect(in *T) *T { return in }

const (
	addPath    = "/service/Shop/Add"
	signUpPath = "/service/Shop/SignUp"
	placePath  = "/service/Shop/Place"
	mirrorPath = "/service/Mirror/Reflect"
)
