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

// jsonFormat writes ordinary JSON, but with times as "\/Date(ms)\/", bytes as arrays, and integer enums and decimals as
// numbers. Under SOAP a nil slice or map is null too.
func jsonFormat(output *shape.Node, hasSOAP bool) *handler.Format {
	spelling := jsonSpelling{output.Model(), hasSOAP}
	dialect := output.Model().In(shape.Dialect{Speller: spelling.of, HasNullCollections: hasSOAP})
	return &handler.Format{MediaType: jsonType, Encode: dialect.Output(output.Type).WriteJSON}
}

type jsonSpelling struct {
	// ordinary is the model of ordinary replies.
	ordinary *shape.Model
	hasSOAP  bool
}

// of returns nil for a type that ASP.NET writes as an ordinary reply does.
func (s jsonSpelling) of(t reflect.Type) shape.Speller {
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
	case n.IsOpaque() && (s.hasSOAP || len(s.ordinary.Declarations()) > 0):
		return s.ofOpaque(n)
	}
	return nil
}

// ofOpaque knows a declared decimal, and under SOAP a nullable wrapper of what has a spelling itself.
func (s jsonSpelling) ofOpaque(n *shape.Node) shape.Speller {
	look := n.Look()
	if look.IsDeclared && look.Format == "decimal" {
		return func(v reflect.Value) []byte { return spellDecimal(n, v) }
	}
	if !s.hasSOAP || !look.IsWrapper || look.IsMasked || look.Like.Type == n.Type {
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

// spellTime leaves a time that ordinary replies refuse to be refused here too.
func spellTime(v reflect.Value) []byte {
	const maxYear = 9999
	t, _ := reflect.TypeAssert[time.Time](v)
	if t.Year() < 0 || t.Year() > maxYear {
		return nil
	}
	spelt := append(make([]byte, 0, len(`"\/Date(-62135596800000)\/"`)), `"\/Date(`...)
	return append(strconv.AppendInt(spelt, t.UnixMilli(), 10), `)\/"`...)
}

func (s jsonSpelling) spellBytes(v reflect.Value) []byte {
	if s.hasSOAP && v.IsNil() {
		return nil
	}
	list := append(make([]byte, 0, len("255,")*v.Len()+len("[]")), '[')
	for i, b := range v.Bytes() {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendUint(list, uint64(b), 10)
	}
	return append(list, ']')
}

func spellNumber(v reflect.Value) []byte {
	if number := v.String(); strings.ContainsAny(number, "eE") && mapping.IsNumber(number) {
		return []byte(mapping.PlainDecimal(number))
	}
	return nil
}

// spellDecimal leaves alone what is no number, such as null or "NaN".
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
