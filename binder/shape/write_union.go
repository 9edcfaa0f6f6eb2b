package shape

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/own"
)

// unionWriters returns the encoder's functions for the model's unions.
func (m *Model) unionWriters() []*jsonv2.Marshalers {
	var writers []*jsonv2.Marshalers
	for _, d := range m.declarations {
		if d.variants != nil && m.declarationOf(d.typ) == d.declaration {
			writers = append(writers, d.marshalers(newUnionWriter(m.Output(d.typ)).write))
		}
	}
	return writers
}

// unionWriter writes a variant's object with the union's tag as its first member.
type unionWriter struct {
	*Node
	// tagged maps a variant's name to a struct type of two fields: the tag, and an embedded pointer to the variant.
	// If the variant has a field with the tag's name, that lies deeper, and so is not written.
	tagged map[string]reflect.Type
}

func newUnionWriter(n *Node) unionWriter {
	w := unionWriter{n, map[string]reflect.Type{}}
	for _, v := range n.Variants {
		w.tagged[v.Name] = reflect.StructOf([]reflect.StructField{
			{Name: "Tag", Type: reflect.TypeFor[string](), Tag: reflect.StructTag("json:" + strconv.Quote(n.Tag))},
			{Name: "Variant", Type: reflect.PointerTo(withoutPointer(v.Node.Type)), Tag: `json:",embed"`},
		})
	}
	return w
}

func (w unionWriter) write(to *jsontext.Encoder, union reflect.Value) error {
	value := reflect.Indirect(union.Elem())
	if !value.IsValid() {
		return to.WriteToken(jsontext.Null)
	}
	variant, ok := w.Variant(value.Type())
	if !ok {
		return fmt.Errorf("%s is no variant of %s: add it to shape.Union", value.Type(), w.Type)
	}
	pointer := own.Addressable(value).Addr()
	if variant.Node.Deref().IsOpaque() {
		return w.writeOpaque(to, variant.Name, pointer.Interface())
	}
	both := reflect.New(w.tagged[variant.Name])
	both.Elem().Field(0).SetString(variant.Name)
	both.Elem().Field(1).Set(pointer)
	return writeWithin(to, both.Interface())
}

// writeOpaque puts the tag into the object that a variant writes itself.
func (w unionWriter) writeOpaque(to *jsontext.Encoder, name string, variant any) error {
	var members map[string]jsontext.Value
	data, err := jsonv2.Marshal(variant, to.Options())
	if err != nil {
		return err
	}
	if jsonv2.Unmarshal(data, &members, to.Options()) != nil || members == nil {
		return errors.New("the variant " + name + " must write itself as a JSON object")
	}
	members[w.Tag], _ = jsontext.AppendQuote(nil, name) // at worst it replaces invalid UTF-8
	return jsonv2.MarshalEncode(to, members)
}
