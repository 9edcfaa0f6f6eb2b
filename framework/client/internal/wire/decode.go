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

// Decoder reads results of one type. The JSON library does the work, except for the types that readSpecial handles.
type Decoder struct {
	typ     reflect.Type
	options jsonv2.Options
	// enums has, for each enum that writes itself but cannot read itself, its members by their JSON.
	enums              map[reflect.Type]map[string]reflect.Value
	optionalsAndUnions map[reflect.Type]*shape.Node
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
	d := &Decoder{
		typ:                n.Type,
		enums:              map[reflect.Type]map[string]reflect.Value{},
		optionalsAndUnions: map[reflect.Type]*shape.Node{},
	}
	d.options = jsonv2.JoinOptions(
		json.DefaultOptionsV1(),
		json.UnmarshalArrayFromAnyLength(false),
		json.CallMethodsWithLegacySemantics(false),
		json.FormatBytesWithLegacySemantics(false),
	)
	d.inspect(n, "the result", map[*shape.Node]bool{})
	if d.hasNumbers || len(d.enums) > 0 || len(d.optionalsAndUnions) > 0 { // the hook is called for every value, so avoid it if possible
		d.options = jsonv2.JoinOptions(d.options, jsonv2.WithUnmarshalers(jsonv2.UnmarshalFromFunc(d.readSpecial)))
	}
	return d
}

// inspect walks a type, and notes the parts that need readSpecial and those that no reply can fill.
//
// Node.All would not do. It follows a reply's graph as the server writes it, while this walk must stop at a type that
// reads itself, and go on into one that only writes itself.
func (d *Decoder) inspect(n *shape.Node, where string, seen map[*shape.Node]bool) {
	if n == nil || seen[n] {
		return
	}
	seen[n] = true
	t, kind := n.Type, n.Kind
	switch {
	case kind == shape.Optional, kind == shape.OneOf:
		d.optionalsAndUnions[t] = n
		d.inspectParts(n, where, seen)
	case n.ReadsJSON || n.ReadsText: // the library calls its method
	case kind == shape.Enum && (n.WritesJSON || n.WritesText):
		d.enums[t] = membersByJSON(n)
	case kind == shape.Number, kind == shape.Any && t.NumMethod() == 0, t.Kind() == reflect.Float32:
		d.hasNumbers = true
	case kind == shape.Unsupported, kind == shape.Any:
		d.addMistake(`%s has the type %s, which no reply can fill: use a data type, give its shape.Union to client.Types, `+
			`or hide the field with json:"-"`, where, t)
	case kind == shape.Text && t.Kind() != reflect.String, kind == shape.JSON && n.HasOnlyHiddenFields():
		d.addMistake("%s has the type %s, which writes itself but cannot read itself: add UnmarshalText or UnmarshalJSON", where, t)
	default:
		d.inspectParts(n, where, seen)
	}
}

func (d *Decoder) inspectParts(n *shape.Node, where string, seen map[*shape.Node]bool) {
	d.inspect(n.Key, where, seen)
	d.inspect(n.Elem, where, seen)
	for _, v := range n.Variants {
		d.inspect(v.Node, where, seen)
	}
	for _, f := range n.AllFields() {
		d.inspect(f.Node, "the result "+f.String(), seen)
	}
}

func (d *Decoder) addMistake(format string, args ...any) {
	d.mistakes = append(d.mistakes, fmt.Errorf(format, args...))
}

// membersByJSON maps what each member of an enum writes, without quotes, to the member.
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

// readSpecial is offered a pointer to every value, and returns errors.ErrUnsupported to leave one to the JSON library.
// It reads Optionals, unions, enums that cannot read themselves, and some numbers. Null is always left to the library.
func (d *Decoder) readSpecial(in *jsontext.Decoder, target any) error {
	dst := reflect.ValueOf(target).Elem()
	next := in.PeekKind()
	if next == 'n' {
		return errors.ErrUnsupported
	}
	if n := d.optionalsAndUnions[dst.Type()]; n != nil {
		return d.readOptionalOrUnion(in, n, dst)
	}
	members, isEnum := d.enums[dst.Type()]
	if !isEnum && !isSpecialNumber(dst.Type(), next) {
		return errors.ErrUnsupported
	}
	raw, err := in.ReadValue()
	if err != nil {
		return err
	}
	text := unquoted(raw)
	switch {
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

// isSpecialNumber reports whether the JSON library would misread the next value as a t. It rounds a number that goes into
// an interface, cannot fill a json.Number, and takes the largest float32 for an overflow.
func isSpecialNumber(t reflect.Type, next jsontext.Kind) bool {
	const number, quoted = '0', '"'
	switch {
	case t == reflect.TypeFor[json.Number]():
		return next == number || next == quoted
	case next != number:
		return false
	case t.Kind() == reflect.Float32:
		kind := shape.Input(t)
		return kind != shape.Text && kind != shape.JSON // those read themselves
	}
	return t.Kind() == reflect.Interface
}

// readOptionalOrUnion reads a union's object twice: first for its tag, then as the variant that the tag names.
func (d *Decoder) readOptionalOrUnion(in *jsontext.Decoder, n *shape.Node, dst reflect.Value) error {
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
