package binder

import (
	"errors"
	"reflect"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder/internal/own"
	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// parser sets dst from text. Its error completes a sentence that begins with the parameter's name.
type parser func(value string, dst reflect.Value) error

// parserOf returns the parser of a kind that package text reads, or of a string.
func parserOf(c *codec) parser {
	switch c.Kind {
	case shape.Bool:
		return parseWith(text.Bool, reflect.Value.SetBool)
	case shape.Int:
		return parseInt(c.Type.Bits())
	case shape.Uint:
		return parseSized(text.Uint, c.Type.Bits(), reflect.Value.SetUint)
	case shape.Float:
		return parseSized(text.Float, c.Type.Bits(), reflect.Value.SetFloat)
	case shape.Number:
		return parseWith(text.Number, reflect.Value.SetString)
	case shape.Bytes:
		return parseWith(text.Bytes, reflect.Value.SetBytes)
	case shape.Time:
		return parseWith(text.Time, func(dst reflect.Value, t time.Time) { dst.Set(reflect.ValueOf(t)) })
	case shape.Duration:
		return parseWith(text.Duration, func(dst reflect.Value, d time.Duration) { dst.SetInt(int64(d)) })
	default:
		return func(value string, dst reflect.Value) error {
			dst.SetString(value)
			return nil
		}
	}
}

// parseWith makes a parser of a function from package text. Spaces round the value are dropped.
func parseWith[T any](read func(string) (T, error), set func(reflect.Value, T)) parser {
	return func(value string, dst reflect.Value) error {
		parsed, err := read(strings.TrimSpace(value))
		if err != nil {
			return notValue(err.Error(), value)
		}
		set(dst, parsed)
		return nil
	}
}

// parseInt is parseSized written out for the commonest type, which saves three indirect calls for each value.
func parseInt(bits int) parser {
	return func(value string, dst reflect.Value) error {
		n, err := text.Int(strings.TrimSpace(value), bits)
		if err != nil {
			return notValue(err.Error(), value)
		}
		dst.SetInt(n)
		return nil
	}
}

func parseSized[T any](read func(string, int) (T, error), bits int, set func(reflect.Value, T)) parser {
	return parseWith(func(value string) (T, error) { return read(value, bits) }, set)
}

// notValue words an error such as: must be a whole number, not "abc".
func notValue(wanted, got string) error { return errors.New(wanted + ", not " + text.Quote(got)) }

func parseText(value string, dst reflect.Value) error {
	return notValid(own.ReadText(strings.TrimSpace(value), dst))
}

// notValid words the error of a type's own method, and cuts it, since it may quote the input at any length. It passes nil on.
func notValid(err error) error {
	if err == nil {
		return nil
	}
	return errors.New("is not valid: " + reason(err, text.MaxQuoted))
}

func bindScalar(s *state, c *codec, dst reflect.Value, given *entry) bool {
	return s.bindSingle(c, dst, given, readScalar)
}

var errNotSingle = errors.New("must be a single value")

func readScalar(s *state, c *codec, dst reflect.Value, e *entry) error {
	if !e.isScalar() {
		return errNotSingle
	}
	keepsText := c.Kind == shape.String || c.Kind == shape.Bytes || c.Kind == shape.Number
	if keepsText && !s.spend(len(e.text), 1) {
		return s.fatal
	}
	if s.from.Parse != nil && c.opaque == nil && s.from.Parse(c.Node, e.text, dst) {
		return nil
	}
	return c.parse(e.text, dst)
}

// reader sets dst from one entry.
type reader func(s *state, c *codec, dst reflect.Value, e *entry) error

// bindSingle reads a value that may be repeated only if it stays the same. A bool is true if any of its values is,
// because forms send a checkbox together with a hidden field.
func (s *state) bindSingle(c *codec, dst reflect.Value, given *entry, read reader) bool {
	err := read(s, c, dst, given)
	for e := given.next; e != nil && err == nil; e = e.next {
		again := reflect.New(c.Type).Elem()
		switch err = read(s, c, again, e); {
		case err != nil:
		case c.Kind == shape.Bool:
			dst.SetBool(dst.Bool() || again.Bool())
		case !reflect.DeepEqual(dst.Interface(), again.Interface()):
			err = errGivenTwice
		}
	}
	if err != nil {
		s.fail(err.Error())
	}
	return true
}

var errGivenTwice = errors.New("is given more than once, with different values")

// bindBytes takes base64, a list of numbers, or the content of a file.
func bindBytes(s *state, c *codec, dst reflect.Value, given *entry) bool {
	switch {
	case given.isWholePart() && given.next == nil:
		content, err := given.part.content()
		if err != nil {
			s.fail(err.Error())
		}
		dst.SetBytes(content)
		return true
	case given.kind == kindArray || given.key != "":
		return bindList(s, c, dst, given)
	}
	return bindScalar(s, c, dst, given)
}
