package wire

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// Decoder reads results of one type.
type Decoder struct {
	typ     reflect.Type
	options jsonv2.Options
	// enums has, for each enum that writes itself but cannot read itself, its members by their JSON.
	enums map[reflect.Type]map[string]reflect.Value
	// held has the Optionals and the unions.
	held map[reflect.Type]*shape.Node
	// hasNumbers says that the type holds a number that readSpecial must read.
	hasNumbers bool
	mistakes   []error
}

// Decoder returns the decoder for t, or every reason why no reply could fill a t.
func (c *Codec) Decoder(t reflect.Type) (*Decoder, []error) {
	stored, ok := c.decoders.Load(t)
	if !ok {
		stored, _ = c.decoders.LoadOrStore(t, newDecoder(c.model.Output(t)))
	}
	d, _ := stored.(*Decoder)
	return d, d.mistakes
}

func newDecoder(n *shape.Node) *Decoder {
	d := &Decoder{typ: n.Type, enums: map[reflect.Type]map[string]reflect.Value{}, held: map[reflect.Type]*shape.Node{}}
	d.options = jsonv2.JoinOptions(json.DefaultOptionsV1(), json.UnmarshalArrayFromAnyLength(false),
		json.CallMethodsWithLegacySemantics(false), json.FormatBytesWithLegacySemantics(false))
	d.survey(n, "the result", map[*shape.Node]bool{})
	if d.hasNumbers || len(d.enums)+len(d.held) > 0 {
		d.options = jsonv2.JoinOptions(d.options, jsonv2.WithUnmarshalers(jsonv2.UnmarshalFromFunc(d.readSpecial)))
	}
	return d
}

// survey does not use Node.All, because it stops at what reads itself, and goes on into what only writes itself.
func (d *Decoder) survey(n *shape.Node, where string, seen map[*shape.Node]bool) {
	if n == nil || seen[n] {
		return
	}
	seen[n] = true
	switch t, kind := n.Type, n.Kind; {
	case kind == shape.Optional, kind == shape.OneOf:
		d.held[t] = n
		d.surveyParts(n, where, seen)
	case n.ReadsJSON || n.ReadsText:
	case kind == shape.Enum && (n.WritesJSON || n.WritesText):
		d.enums[t] = membersByJSON(n)
	case kind == shape.Number, kind == shape.Any && t.NumMethod() == 0, t.Kind() == reflect.Float32:
		d.hasNumbers = true
	case kind == shape.Unsupported, kind == shape.Any:
		d.refuse(`%s has the type %s, which no reply can fill: use a data type, give its shape.Union to client.Types, `+
			`or hide the field with json:"-"`, where, t)
	case kind == shape.Text && t.Kind() != reflect.String, kind == shape.JSON && n.HasOnlyHiddenFields():
		d.refuse("%s has the type %s, which writes itself but cannot read itself: add UnmarshalText or UnmarshalJSON", where, t)
	default:
		d.surveyParts(n, where, seen)
	}
}

func (d *Decoder) surveyParts(n *shape.Node, where string, seen map[*shape.Node]bool) {
	d.survey(n.Key, where, seen)
	d.survey(n.Elem, where, seen)
	for _, v := range n.Variants {
		d.survey(v.Node, where, seen)
	}
	for _, f := range n.AllFields() {
		d.survey(f.Node, "the result "+f.String(), seen)
	}
}

func (d *Decoder) refuse(format string, args ...any) {
	d.mistakes = append(d.mistakes, fmt.Errorf(format, args...))
}

func membersByJSON(n *shape.Node) map[string]reflect.Value {
	members := map[string]reflect.Value{}
	candidates := []shape.Member{{Value: reflect.New(n.Type).Elem()}} // a field that was never set is written too
	for _, m := range append(candidates, n.Members...) {
		if encoded, err := marshal(m.Value); err == nil {
			members[unquoted(encoded)] = m.Value
		}
	}
	return members
}

// Decode reads one JSON value. Unknown fields are ignored, so that a server may add some.
func (d *Decoder) Decode(data []byte) (reflect.Value, error) {
	target := reflect.New(d.typ)
	if err := jsonv2.Unmarshal(data, target.Interface(), d.options); err != nil {
		// Not wrapped, as in cannotWrite, and cut short, since it may quote the reply.
		return reflect.Zero(d.typ), fmt.Errorf("%.300s", err.Error())
	}
	return target.Elem(), nil
}

// readSpecial is offered a pointer to every value, and declines those that the JSON library reads well. That library
// rounds the numbers in an interface, cannot fill a json.Number, and takes the largest float32 for an overflow.
func (d *Decoder) readSpecial(in *jsontext.Decoder, target any) error {
	dst, next := reflect.ValueOf(target).Elem(), in.PeekKind()
	if n := d.held[dst.Type()]; n != nil && next != 'n' {
		return d.readHeld(in, n, dst)
	}
	members, isEnum := d.enums[dst.Type()]
	isNumber := next == '0' && (dst.Kind() == reflect.Interface || isFloat32(dst.Type())) ||
		dst.Type() == reflect.TypeFor[json.Number]() && (next == '0' || next == '"')
	if !isEnum && !isNumber || next == 'n' {
		return errors.ErrUnsupported
	}
	raw, err := in.ReadValue()
	if err != nil {
		return err
	}
	switch text := unquoted(raw); {
	case isEnum && !members[text].IsValid():
		return fmt.Errorf("%.64s is no member of %s", raw, dst.Type())
	case isEnum:
		dst.Set(members[text])
	case dst.CanFloat():
		number, err := strconv.ParseFloat(text, 32)
		dst.SetFloat(number)
		return err
	default:
		dst.Set(reflect.ValueOf(json.Number(text)))
	}
	return nil
}

func (d *Decoder) readHeld(in *jsontext.Decoder, n *shape.Node, dst reflect.Value) error {
	if n.Kind == shape.Optional {
		return jsonv2.UnmarshalDecode(in, n.Fill(dst).Addr().Interface())
	}
	object, err := in.ReadValue()
	if err != nil {
		return err
	}
	var members map[string]jsontext.Value
	if err := jsonv2.Unmarshal(object, &members, json.DefaultOptionsV1()); err != nil {
		return err
	}
	name := unquoted(members[n.Tag])
	i := slices.IndexFunc(n.Variants, func(v shape.Variant) bool { return v.Name == name })
	if i < 0 {
		return fmt.Errorf("%.64q is no variant of %s: add it to shape.Union", name, n.Type)
	}
	variant := reflect.New(n.Variants[i].Node.Type)
	if err := jsonv2.Unmarshal(object, variant.Interface(), d.options); err != nil {
		return err
	}
	dst.Set(variant.Elem())
	return nil
}

func isFloat32(t reflect.Type) bool { return t.Kind() == reflect.Float32 && !isOpaque(shape.Input(t)) }

func isOpaque(kind shape.Kind) bool { return kind == shape.Text || kind == shape.JSON }
