package binder

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/optional"
	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// The functions to which go-json hands the values that it would read differently.

var errGiveWay = errors.New("the general path must read this value")

// hasReader reports whether one of the functions in [readers.usualFunctions] takes the type.
func (c *codec) hasReader() bool {
	if c.Kind == shape.Unsupported || c.Kind == shape.Optional || c.Kind == shape.Pointer || c.Kind == shape.OneOf {
		return false
	}
	return (c.ReadsJSON || c.ReadsText) && (c.IsOpaque() || c.Kind == shape.Time || c.Kind == shape.Enum) ||
		slices.Contains([]reflect.Type{
			reflect.TypeFor[any](), reflect.TypeFor[json.Number](), reflect.TypeFor[time.Duration](),
			reflect.TypeFor[float32](), reflect.TypeFor[[]byte](),
		}, c.Type)
}

func (r *readers) usualFunctions() []*jsonv2.Unmarshalers {
	return []*jsonv2.Unmarshalers{
		jsonv2.UnmarshalFromFunc(readOptional), jsonv2.UnmarshalFunc(r.readTime), jsonv2.UnmarshalFunc(r.readAny),
		readerOf[*json.Number](r), readerOf[*time.Duration](r), jsonv2.UnmarshalFunc(r.readFloat32), readerOf[*[]byte](r),
		readerOf[json.Unmarshaler](r), readerOf[jsonv2.UnmarshalerFrom](r), readerOf[encoding.TextUnmarshaler](r),
	}
}

// lenientFunction returns nil for a type that go-json cannot be told to hand over: it takes only types known at compile time.
func (r *readers) lenientFunction(t reflect.Type) *jsonv2.Unmarshalers {
	switch reflect.Zero(t).Interface().(type) {
	case bool:
		return readerOf[*bool](r)
	case string:
		return readerOf[*string](r)
	case float64:
		return readerOf[*float64](r)
	case int:
		return readerOf[*int](r)
	case int32:
		return readerOf[*int32](r)
	case int64:
		return readerOf[*int64](r)
	case uint:
		return readerOf[*uint](r)
	case uint32:
		return readerOf[*uint32](r)
	case uint64:
		return readerOf[*uint64](r)
	case fmt.Stringer: // such as an enum, which callers give by name
		return jsonv2.UnmarshalFromFunc(r.readerOfOnly(t))
	}
	return nil
}

func (r *readers) readerOfOnly(t reflect.Type) func(*jsontext.Decoder, fmt.Stringer) error {
	return func(from *jsontext.Decoder, pointer fmt.Stringer) error {
		dst := reflect.ValueOf(pointer).Elem()
		if dst.Type() != t {
			return errors.ErrUnsupported
		}
		data, err := from.ReadValue()
		if err != nil {
			return err
		}
		return r.read(data, dst)
	}
}

func readerOf[P any](r *readers) *jsonv2.Unmarshalers {
	return jsonv2.UnmarshalFunc(func(data []byte, pointer P) error { return r.read(data, reflect.ValueOf(pointer).Elem()) })
}

func readOptional(from *jsontext.Decoder, o optional.Any) error {
	if !optional.Is(reflect.TypeOf(o).Elem()) || from.PeekKind() == 'n' {
		return errors.ErrUnsupported // which passes it on to its UnmarshalJSON
	}
	return jsonv2.UnmarshalDecode(from, optional.Fill(o).Addr().Interface())
}

func (r *readers) readTime(data []byte, dst *time.Time) error {
	if content, ok := plainString(data); ok {
		if parsed, err := text.Time(string(content)); err == nil {
			*dst = parsed
			return nil
		}
	}
	return r.read(data, reflect.ValueOf(dst).Elem())
}

func (r *readers) readAny(data []byte, dst *any) error {
	switch content, isPlain := plainString(data); {
	case isPlain:
		*dst = string(content)
	case data[0] == 't' || data[0] == 'f':
		*dst = data[0] == 't'
	case isNumber(data):
		*dst = json.Number(data)
	case data[0] != 'n':
		return r.read(data, reflect.ValueOf(dst).Elem())
	}
	return nil
}

func (r *readers) readFloat32(data []byte, dst *float32) error {
	if isNumber(data) {
		if f, err := strconv.ParseFloat(string(data), 32); err == nil {
			*dst = float32(f)
			return nil
		}
	}
	return r.read(data, reflect.ValueOf(dst).Elem())
}

func isNumber(data []byte) bool { return data[0] == '-' || '0' <= data[0] && data[0] <= '9' }

// plainString returns the content of a JSON string that has no escapes.
func plainString(data []byte) ([]byte, bool) {
	if data[0] != '"' || bytes.IndexByte(data, '\\') >= 0 {
		return nil, false
	}
	return data[1 : len(data)-1], true
}

// read binds one value with its codec. go-json has made the pointers that lead to it, so it cannot count as absent,
// unless it is null: then there are none.
func (r *readers) read(data []byte, dst reflect.Value) error {
	c := r.codecs[dst.Type()]
	switch {
	case c == nil:
		return errGiveWay
	case c.Kind == shape.Optional: // and null
		return own.ReadJSON(data, dst)
	case c.isSimple() && (string(data) == "null" || c.parsesAsItIs(data, dst)):
		return nil
	case c.IsOpaque() && goesAsItIs(data):
		if c.readsAsItIs(data, dst) {
			return nil
		}
		dst.SetZero()
	}
	s, _ := r.plan.states.Get().(*state)
	given, problem := s.parseJSON(string(data), fromBody)
	if problem != nil || !s.fill(c, dst, given) && given.kind != kindNull || s.fatal != nil || len(s.failures) > 0 {
		return errGiveWay // s may be in any condition, so it is not reused
	}
	s.reset()
	r.plan.states.Put(s)
	return nil
}

// parsesAsItIs reports whether it has set dst from a scalar that is neither null, blank nor escaped.
func (c *codec) parsesAsItIs(data []byte, dst reflect.Value) bool {
	content, isPlain := plainString(data)
	if !isPlain && strings.IndexByte(`"{[n`, data[0]) >= 0 {
		return false
	}
	if !isPlain {
		content = data
	}
	return len(content) > 0 && isVisibleASCII(content[0]) && c.parse(string(content), dst) == nil
}

func (c *codec) readsAsItIs(data []byte, dst reflect.Value) bool {
	if c.ReadsJSON {
		return own.ReadJSON(bytes.Clone(data), dst) == nil
	}
	content, isPlain := plainString(data)
	return isPlain && own.ReadText(string(content), dst) == nil
}

// goesAsItIs reports whether [readOpaque] would begin by handing the value to the type unchanged.
func goesAsItIs(data []byte) bool {
	content, isPlain := plainString(data)
	switch {
	case data[0] == '{' || data[0] == '[':
		return true
	case isPlain:
		return len(content) == 0 || isVisibleASCII(content[0]) && !mayHaveExponent(content)
	}
	return data[0] != '"' && data[0] != 'n' && !mayHaveExponent(data)
}

func mayHaveExponent(value []byte) bool {
	return bytes.ContainsAny(value, "eE") && text.HasHugeExponent(string(value))
}
