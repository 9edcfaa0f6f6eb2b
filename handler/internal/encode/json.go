// Package encode writes results as JSON and as XML. The JSON is package shape's, with a shortcut for the simplest values.
// The XML is a translation of that JSON.
package encode

import (
	"bytes"
	"io"
	"reflect"
	"strconv"

	"github.com/structrpc/structrpc/binder/shape"
)

// JSON writes values as replies hold them. It is safe for concurrent use.
type JSON struct{ declared *shape.Node }

// NewJSON returns an encoder that knows no unions.
func NewJSON() JSON { return For(new(shape.Model).Output(reflect.TypeFor[struct{}]())) }

// For returns the encoder for values of a declared type. It takes those of other types too.
func For(declared *shape.Node) JSON { return JSON{declared} }

// Encode writes value on one line, with no line break after it.
func (j JSON) Encode(w io.Writer, value any) error {
	if buffer, ok := w.(*bytes.Buffer); ok {
		if literal := appendLiteral(buffer.AvailableBuffer(), value); len(literal) > 0 {
			buffer.Write(literal)
			return nil
		}
	}
	return j.declared.WriteJSON(w, value)
}

// appendLiteral appends an integer or a bool, for which starting the encoder would be most of the work.
// For any other value it appends nothing.
func appendLiteral(dst []byte, value any) []byte {
	switch v := value.(type) {
	case int:
		return strconv.AppendInt(dst, int64(v), 10)
	case int64:
		return strconv.AppendInt(dst, v, 10)
	case bool:
		return strconv.AppendBool(dst, v)
	}
	return dst
}
