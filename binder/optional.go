package binder

import "github.com/structrpc/structrpc/binder/internal/optional"

// Optional is a parameter or a field that is absent, null or a value, as a partial update needs. The zero Optional is
// absent, and a reply leaves it out. It has these methods:
//
//	Get() (T, bool)  the value, and whether there is one
//	IsSet() bool     null or a value
//	IsNull() bool    null
//
// The value is bound as a T would be. Rules apply to it, so an absent or null Optional passes all but those that
// ask for a value, such as required. With the tag omitzero, an Optional works in encoding/json too.
type Optional[T any] = optional.Optional[T]

// Some returns an Optional that holds value.
func Some[T any](value T) Optional[T] { return optional.Some(value) }

// Null returns an Optional that is null.
func Null[T any]() Optional[T] { return optional.Null[T]() }
