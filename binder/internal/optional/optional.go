// Package optional holds the type behind binder.Optional. It is a package of its own because package shape must recognise
// the type, and cannot import package binder. [Is], [Value] and [Fill] let both reach the unexported fields by reflection.
package optional

import (
	"bytes"
	"encoding/json"
	"reflect"
)

type state uint8

const (
	absent state = iota
	null
	present
)

// Optional is absent, null or a value.
type Optional[T any] struct {
	value T
	state state
}

// Some returns an Optional that holds value.
func Some[T any](value T) Optional[T] { return Optional[T]{value, present} }

// Null returns an Optional that is null.
func Null[T any]() Optional[T] { return Optional[T]{state: null} }

// Get returns the value, and whether there is one.
func (o Optional[T]) Get() (T, bool) { return o.value, o.state == present }

// IsSet reports whether o is null or a value.
func (o Optional[T]) IsSet() bool { return o.state != absent }

// IsNull reports whether o is null.
func (o Optional[T]) IsNull() bool { return o.state == null }

// MarshalJSON writes the value, or null. For encoding/json to leave an absent field out, tag it omitzero.
func (o Optional[T]) MarshalJSON() ([]byte, error) {
	if o.state != present {
		return []byte("null"), nil
	}
	return json.Marshal(&o.value)
}

// UnmarshalJSON reads null or a value.
func (o *Optional[T]) UnmarshalJSON(data []byte) error {
	if string(bytes.TrimSpace(data)) == "null" {
		*o = Null[T]()
		return nil
	}
	var value T
	if err := json.Unmarshal(data, &value); err != nil {
		return err
	}
	*o = Some(value)
	return nil
}

// Any is a pointer to an Optional of any type, or to a struct that embeds one.
type Any interface {
	IsSet() bool
	IsNull() bool
	parts() (value reflect.Value, is *state)
}

func (o *Optional[T]) parts() (reflect.Value, *state) {
	return reflect.ValueOf(&o.value).Elem(), &o.state
}

// Is reports whether t is an Optional, and not a type that embeds one. Its first field then has the value's type.
// Optional is the only struct that this package declares, so the package's path is enough to tell.
func Is(t reflect.Type) bool {
	return t.PkgPath() == reflect.TypeFor[state]().PkgPath() && t.Kind() == reflect.Struct
}

// Value returns o's value, addressable, and whether o holds one.
func Value(o Any) (reflect.Value, bool) {
	value, is := o.parts()
	return value, *is == present
}

// Fill marks o as holding a value, and returns that value for the caller to set.
func Fill(o Any) reflect.Value {
	value, is := o.parts()
	*is = present
	return value
}
