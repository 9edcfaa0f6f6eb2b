package binder

import (
	"context"
	"net/http"
	"reflect"
)

// Binder binds requests to the struct T. It is safe for concurrent use.
type Binder[T any] struct{ plan *Plan }

// For compiles a binder for T, a struct or a pointer to one. Make it once, at start-up.
func For[T any](opts ...Option) (*Binder[T], error) {
	plan, err := Compile([]Param{{Type: reflect.TypeFor[T]()}}, opts...)
	if err != nil {
		return nil, err
	}
	return &Binder[T]{plan}, nil
}

// Bind returns the request's parameters, validated. A bad request is an [*Error].
// Uploaded files can be opened until the request's context ends; then they are removed.
func (b *Binder[T]) Bind(r *http.Request) (T, error) {
	bound, err := b.plan.Bind(r)
	if err != nil {
		var zero T
		return zero, err
	}
	if bound.extras != nil && len(bound.extras.files) > 0 {
		files := bound.extras.files
		context.AfterFunc(r.Context(), func() { _ = removeFiles(files) }) // nobody is left to tell
	}
	value, _ := reflect.TypeAssert[T](bound.Value(0))
	return value, nil
}
