package shape

import (
	"encoding"
	"errors"
	"reflect"
	"strconv"
	"time"

	"github.com/goccy/go-json/jsontext"
)

// needsKeyWriter reports whether go-json would write a key differently from encoding/json. It calls a key's JSON method,
// and a string's MarshalText, and encoding/json calls neither. A time comes out the same either way.
func needsKeyWriter(key *Node) bool {
	isStringWithText := key.WritesText && key.Type.Kind() == reflect.String
	return key.Kind != Time && (key.WritesJSON || isStringWithText)
}

// writeKey writes a map's key as encoding/json does: a string as it is, else its text, else its number.
func writeKey[M any](to *jsontext.Encoder, pointer M) error {
	key := reflect.ValueOf(pointer).Elem()
	marshaler, hasText := any(pointer).(encoding.TextMarshaler)
	if !mayNeedKeyWriter(key, hasText) || !expectsName(to) {
		return errors.ErrUnsupported
	}
	switch {
	case key.Kind() == reflect.String:
		return to.WriteToken(jsontext.String(key.String()))
	case hasText:
		return writeMarshaledText(to, marshaler)
	case key.CanInt():
		return to.WriteToken(jsontext.String(strconv.FormatInt(key.Int(), 10)))
	case key.CanUint():
		return to.WriteToken(jsontext.String(strconv.FormatUint(key.Uint(), 10)))
	}
	return errors.ErrUnsupported
}

// mayNeedKeyWriter is a cheap test that rules most values out before expectsName, which is slow.
func mayNeedKeyWriter(v reflect.Value, hasText bool) bool {
	if !v.Type().Comparable() || v.Type() == reflect.TypeFor[time.Time]() {
		return false
	}
	isInteger := v.CanInt() || v.CanUint()
	return hasText || isInteger || v.Kind() == reflect.String
}

// expectsName reports whether the encoder's next token is a member's name.
func expectsName(to *jsontext.Encoder) bool {
	container, written := to.StackIndex(to.StackDepth())
	return container == '{' && written%2 == 0
}
