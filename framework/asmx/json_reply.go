package asmx

import (
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/held"
	"github.com/structrpc/structrpc/handler"
)

// newJSONFormat returns the format of a result in the JSON dialect. That is ordinary JSON, except that a time is
// "\/Date(ms)\/", bytes are an array, and integer enums and decimals are numbers. Under SOAP a nil slice or map is null.
func newJSONFormat(output *shape.Node, hasSOAP bool) *handler.Format {
	spellers := jsonSpellers{ordinary: output.Model(), hasSOAP: hasSOAP}
	dialect := output.Model().In(shape.Dialect{Speller: spellers.of, HasNullCollections: hasSOAP})
	return &handler.Format{MediaType: jsonType, Encode: dialect.Output(output.Type).WriteJSON}
}

// jsonSpellers picks the [shape.Speller] for each type. A speller that returns nil leaves its value as ordinary JSON has it.
type jsonSpellers struct {
	// ordinary is the model of ordinary replies.
	ordinary *shape.Model
	hasSOAP  bool
}

// of returns nil for a type that ASP.NET writes as an ordinary reply does.
func (s jsonSpellers) of(t reflect.Type) shape.Speller {
	switch n := s.ordinary.Output(t); {
	case n.Kind == shape.Time:
		return spellTime
	case n.Kind == shape.Bytes:
		return s.spellBytes
	case n.Kind == shape.Number:
		return spellNumber
	case n.Kind == shape.Enum && reflect.Zero(t).CanInt():
		return func(v reflect.Value) []byte { return strconv.AppendInt(nil, v.Int(), 10) }
	case n.Kind == shape.Enum && reflect.Zero(t).CanUint():
		return func(v reflect.Value) []byte { return strconv.AppendUint(nil, v.Uint(), 10) }
	case n.IsOpaque():
		return s.ofOpaque(n)
	}
	return nil
}

// ofOpaque is of for a type that writes itself. It has a speller for a declared decimal and, under SOAP, for a nullable
// wrapper around a type that has a speller.
func (s jsonSpellers) ofOpaque(n *shape.Node) shape.Speller {
	if !s.hasSOAP && len(s.ordinary.Declarations()) == 0 {
		return nil // before Look, which tries the type's methods on sample values
	}
	look := n.Look()
	if look.IsDeclared && look.Format == "decimal" {
		return func(v reflect.Value) []byte { return spellDecimal(n, v) }
	}
	showsAnotherType := look.IsWrapper && !look.IsMasked && look.Like.Type != n.Type
	if !s.hasSOAP || !showsAnotherType {
		return nil
	}
	spell := s.of(look.Like.Type)
	if spell == nil {
		return nil
	}
	return func(v reflect.Value) []byte {
		if inner, ok := n.Value(v); ok {
			return spell(inner)
		}
		return nil
	}
}

// spellTime returns nil for a year that is out of range, so that the ordinary encoder reports the error.
func spellTime(v reflect.Value) []byte {
	const maxYear = 9999
	t, _ := reflect.TypeAssert[time.Time](v)
	if t.Year() < 0 || t.Year() > maxYear {
		return nil
	}
	const longest = `"\/Date(-62135596800000)\/"`
	date := make([]byte, 0, len(longest))
	date = append(date, `"\/Date(`...)
	date = strconv.AppendInt(date, t.UnixMilli(), 10)
	return append(date, `)\/"`...)
}

func (s jsonSpellers) spellBytes(v reflect.Value) []byte {
	if s.hasSOAP && v.IsNil() {
		return nil
	}
	list := make([]byte, 0, len("255,")*v.Len()+len("[]"))
	list = append(list, '[')
	for i, b := range v.Bytes() {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendUint(list, uint64(b), 10)
	}
	return append(list, ']')
}

// spellNumber writes a json.Number without its exponent.
func spellNumber(v reflect.Value) []byte {
	if number := v.String(); strings.ContainsAny(number, "eE") && mapping.IsNumber(number) {
		return []byte(mapping.PlainDecimal(number))
	}
	return nil
}

// spellDecimal takes the quotes off a decimal. It returns nil for what is not a number, such as null or "NaN".
func spellDecimal(n *shape.Node, v reflect.Value) []byte {
	written, err := held.JSON(n, v)
	if err != nil {
		return nil
	}
	if number := mapping.DecimalText(v, strings.Trim(string(written), `"`)); mapping.IsNumber(number) {
		return []byte(number)
	}
	return nil
}
