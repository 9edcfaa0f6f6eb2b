package binder

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"time"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/optional"
	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// A hook is an unmarshal function to which go-json hands the values of a type. The standard hooks take the types that
// go-json would read differently from the binder. A lenient hook takes a type that go-json reads rightly, but in fewer
// spellings. Each hook tries the common spelling first, and else goes through the type's codec.

var errFallBack = errors.New("the general path must read this value")

func (d *directDecoder) standardHooks() []*jsonv2.Unmarshalers {
	return []*jsonv2.Unmarshalers{
		jsonv2.UnmarshalFromFunc(readOptional),
		jsonv2.UnmarshalFunc(d.readTime),
		jsonv2.UnmarshalFunc(d.readAny),
		hookFor[*json.Number](d),
		hookFor[*time.Duration](d),
		jsonv2.UnmarshalFunc(d.readFloat32),
		hookFor[*[]byte](d),
		hookFor[json.Unmarshaler](d),
		hookFor[jsonv2.UnmarshalerFrom](d),
		hookFor[encoding.TextUnmarshaler](d),
	}
}

// lenientHook returns nil for a type that can have no hook. go-json names a hook's type by a type parameter, so that must
// be known at compile time, or be reached through an interface.
func (d *directDecoder) lenientHook(t reflect.Type) *jsonv2.Unmarshalers {
	switch reflect.Zero(t).Interface().(type) {
	case bool:
		return hookFor[*bool](d)
	case string:
		return hookFor[*string](d)
	case float64:
		return hookFor[*float64](d)
	case int:
		return hookFor[*int](d)
	case int32:
		return hookFor[*int32](d)
	case int64:
		return hookFor[*int64](d)
	case uint:
		return hookFor[*uint](d)
	case uint32:
		return hookFor[*uint32](d)
	case uint64:
		return hookFor[*uint64](d)
	case fmt.Stringer: // such as an enum, which callers give by name
		return jsonv2.UnmarshalFromFunc(d.hookForOnly(t))
	}
	return nil
}

// hookForOnly returns a hook that go-json calls for every Stringer, and that takes only those of type t.
func (d *directDecoder) hookForOnly(t reflect.Type) func(*jsontext.Decoder, fmt.Stringer) error {
	return func(from *jsontext.Decoder, pointer fmt.Stringer) error {
		dst := reflect.ValueOf(pointer).Elem()
		if dst.Type() != t {
			return errors.ErrUnsupported
		}
		data, err := from.ReadValue()
		if err != nil {
			return err
		}
		return d.read(data, dst)
	}
}

// hookFor returns a hook for P, which is a pointer type or an interface.
func hookFor[P any](d *directDecoder) *jsonv2.Unmarshalers {
	return jsonv2.UnmarshalFunc(func(data []byte, pointer P) error { return d.read(data, reflect.ValueOf(pointer).Elem()) })
}

func readOptional(from *jsontext.Decoder, o optional.Any) error {
	if !optional.Is(reflect.TypeOf(o).Elem()) || from.PeekKind() == 'n' {
		return errors.ErrUnsupported // go-json then tries the later hooks
	}
	return jsonv2.UnmarshalDecode(from, optional.Fill(o).Addr().Interface())
}

func (d *directDecoder) readTime(data []byte, dst *time.Time) error {
	if content, ok := plainString(data); ok {
		if parsed, err := text.Time(string(content)); err == nil {
			*dst = parsed
			return nil
		}
	}
	return d.read(data, reflect.ValueOf(dst).Elem())
}

func (d *directDecoder) readAny(data []byte, dst *any) error {
	switch content, isPlain := plainString(data); {
	case isPlain:
		*dst = string(content)
	case data[0] == 't' || data[0] == 'f':
		*dst = data[0] == 't'
	case isNumber(data):
		*dst = json.Number(data)
	case data[0] != 'n':
		return d.read(data, reflect.ValueOf(dst).Elem())
	}
	return nil
}

func (d *directDecoder) readFloat32(data []byte, dst *float32) error {
	if isNumber(data) {
		if f, err := strconv.ParseFloat(string(data), 32); err == nil {
			*dst = float32(f)
			return nil
		}
	}
	return d.read(data, reflect.ValueOf(dst).Elem())
}

func isNumber(data []byte) bool { return data[0] == '-' || text.IsDigit(data[0]) }

// plainString returns the content of a JSON string that has no escapes.
func plainString(data []byte) ([]byte, bool) {
	if data[0] != '"' || bytes.IndexByte(data, '\\') >= 0 {
		return nil, false
	}
	return data[1 : len(data)-1], true
}

// read binds one JSON value with the codec of dst's type. A value that counts as absent, such as "" for an int, makes it
// fall back, because go-json has already allocated the pointers that lead to dst. For null it has not.
func (d *directDecoder) read(data []byte, dst reflect.Value) error {
	c := d.codecs[dst.Type()]
	switch {
	case c == nil:
		return errFallBack
	case c.Kind == shape.Optional: // readOptional passes only null on
		return own.ReadJSON(data, dst)
	case c.isSimple() && (string(data) == "null" || c.parseRaw(data, dst)):
		return nil
	case c.IsOpaque() && needsNoPreparation(data):
		if c.readRaw(data, dst) {
			return nil
		}
		dst.SetZero()
	}
	return d.readByEntries(c, data, dst)
}

// readByEntries takes one value along the general path, with a state of its own.
func (d *directDecoder) readByEntries(c *codec, data []byte, dst reflect.Value) error {
	s, _ := d.plan.states.Get().(*state)
	given, problem := s.parseJSON(string(data), fromBody)
	if problem != nil {
		return errFallBack
	}
	isBound := s.fill(c, dst, given) || given.kind == kindNull
	if !isBound || s.fatal != nil || len(s.failures) > 0 {
		return errFallBack // s may be in any condition, so it is not reused
	}
	s.reset()
	d.plan.states.Put(s)
	return nil
}

// parseRaw sets dst from a JSON scalar that is neither null, blank nor escaped. It reports whether it has.
func (c *codec) parseRaw(data []byte, dst reflect.Value) bool {
	content, isPlain := plainString(data)
	if !isPlain {
		switch data[0] {
		case '"', '{', '[', 'n':
			return false
		}
		content = data
	}
	return len(content) > 0 && isVisibleASCII(content[0]) && c.parse(string(content), dst) == nil
}

// readRaw hands a JSON value to a type's own method, and reports whether the type accepts it.
func (c *codec) readRaw(data []byte, dst reflect.Value) bool {
	if c.ReadsJSON {
		return own.ReadJSON(bytes.Clone(data), dst) == nil
	}
	content, isPlain := plainString(data)
	return isPlain && own.ReadText(string(content), dst) == nil
}

// needsNoPreparation reports whether [readOpaque] would begin by handing the value to the type unchanged.
func needsNoPreparation(data []byte) bool {
	content, isPlain := plainString(data)
	switch {
	case data[0] == '{' || data[0] == '[':
		return true
	case isPlain:
		return len(content) == 0 || isVisibleASCII(content[0]) && !hasHugeExponent(content)
	}
	return data[0] != '"' && data[0] != 'n' && !hasHugeExponent(data)
}

// hasHugeExponent makes a string only of a value that has an e in it.
func hasHugeExponent(value []byte) bool {
	return bytes.ContainsAny(value, "eE") && text.HasHugeExponent(string(value))
}

// readsItself reports whether the type has a method that go-json would call.
func (c *codec) readsItself() bool { return c.ReadsJSON || c.ReadsText }

// hasHook reports whether one of the standard hooks, other than that for Optionals, takes the type.
func (c *codec) hasHook() bool {
	switch c.Kind {
	case shape.Unsupported, shape.Optional, shape.Pointer, shape.OneOf:
		return false
	case shape.Text, shape.JSON, shape.Time, shape.Enum:
		return c.readsItself()
	case shape.Number, shape.Duration:
		return true
	default: // a hook takes only the very type, and none that is defined from it
		return c.Type == reflect.TypeFor[any]() || c.Type == reflect.TypeFor[float32]() || c.Type == reflect.TypeFor[[]byte]()
	}
}
