// Package own calls a type's own methods for reading itself, on a reflect.Value. The binder and the model's prober share
// it, so that a type is probed just as a request will read it.
package own

import (
	"encoding"
	"errors"
	"reflect"

	json "github.com/goccy/go-json"
	jsonv2 "github.com/goccy/go-json/v2"
)

// ReadJSON hands data to the addressable dst, which may keep it. As in encoding/json, UnmarshalJSON comes first.
func ReadJSON(data []byte, dst reflect.Value) error {
	if unmarshaler, ok := reflect.TypeAssert[json.Unmarshaler](dst.Addr()); ok {
		return unmarshaler.UnmarshalJSON(data)
	}
	err := jsonv2.Unmarshal(data, dst.Addr().Interface(), json.DefaultOptionsV1(), json.ReportErrorsWithLegacySemantics(false))
	if wrapped, ok := errors.AsType[*jsonv2.SemanticError](err); ok && wrapped.Err != nil {
		return wrapped.Err
	}
	return err
}

// ReadText hands a copy of text to the addressable dst, which must be an encoding.TextUnmarshaler.
func ReadText(text string, dst reflect.Value) error {
	unmarshaler, _ := reflect.TypeAssert[encoding.TextUnmarshaler](dst.Addr())
	return unmarshaler.UnmarshalText([]byte(text))
}

// Addressable returns v, or a copy of it, so that methods with pointer receivers can be called.
func Addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}
