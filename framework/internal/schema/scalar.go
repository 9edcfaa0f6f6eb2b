package schema

import (
	"bytes"
	"math/big"
	"reflect"
	"strconv"

	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

const (
	integerPattern = `^-?[0-9]+$`
	numberPattern  = `^-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?$`
)

// scalar describes the kinds that look the same in requests and replies.
func scalar(n *shape.Node) *Schema {
	switch t, kind := n.Type, n.Kind; kind {
	case shape.Bool:
		return OfType("boolean")
	case shape.Int, shape.Uint:
		return integer(t.Bits(), kind == shape.Int)
	case shape.Float:
		if t.Bits() == 32 {
			return &Schema{Type: Types{"number"}, Format: "float"}
		}
		return &Schema{Type: Types{"number"}, Format: "double"}
	case shape.Number:
		return OfType("number")
	case shape.String:
		return OfType("string")
	case shape.Bytes:
		return &Schema{Type: Types{"string"}, ContentEncoding: "base64"}
	case shape.Time:
		return &Schema{Type: Types{"string"}, Format: "date-time"}
	default: // an interface, or a type that chooses its own JSON
		return &Schema{}
	}
}

// withLook completes the schema of the type that an opaque one looks like.
func withLook(s *Schema, look shape.Look) *Schema {
	switch {
	case look.Format == "integer" && look.Like.Kind == shape.Number:
		s.Type = Types{"integer"}
	case look.Format != "" && s.Ref == nil:
		s.Format = look.Format
	}
	return s
}

// integer states a range through a format where one fits, and else through bounds.
func integer(bits int, signed bool) *Schema {
	s := OfType("integer")
	switch {
	case signed && bits >= 32:
		s.Format = "int" + strconv.Itoa(bits)
	case signed:
		limit := int64(1) << (bits - 1)
		s.Minimum, s.Maximum = whole(-limit), whole(limit-1)
	case bits == 64:
		s.Format = "uint64"
		s.Minimum = "0"
	default:
		limit := int64(1) << bits
		s.Minimum, s.Maximum = "0", whole(limit-1)
		if bits == 32 {
			s.Format = "int64" // a uint32 does not fit the format int32
		}
	}
	return s
}

func whole(n int64) Value { return Value(strconv.FormatInt(n, 10)) }

// written returns v as a reply would hold it, or nothing if its type refuses or panics.
func written(model *shape.Model, v reflect.Value) (text Value) {
	defer func() { _ = recover() }()
	var out bytes.Buffer
	if model.Output(v.Type()).WriteJSON(&out, v.Interface()) != nil {
		return ""
	}
	return Value(out.String())
}

// float writes f, or returns nothing for NaN and the infinities.
func float(f float64) Value {
	text, _ := jsonv2.Marshal(f)
	return Value(text)
}

// typeOf returns the JSON type of v.
func typeOf(v Value) string {
	switch v[0] {
	case '"':
		return "string"
	case '{':
		return "object"
	case '[':
		return "array"
	case 't', 'f':
		return "boolean"
	case 'n':
		return "null"
	}
	if _, isWhole := new(big.Int).SetString(string(v), 10); isWhole {
		return "integer"
	}
	return "number"
}
