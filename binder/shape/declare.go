package shape

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"
)

// Declaration says of a type what reflection cannot see. Make one with [Union] or [WireType], and give it to
// framework.Types, binder.Types or client.Types.
type Declaration struct{ *declaration }

// declaration describes a union if variants is set, and else a wire type.
type declaration struct {
	typ reflect.Type
	err error

	// These describe a union. marshalers has go-json call write for each value of the interface's type.
	tag        string
	variants   map[string]reflect.Type
	marshalers func(write func(*jsontext.Encoder, reflect.Value) error) *jsonv2.Marshalers

	// These describe a wire type.
	wire   reflect.Type
	format string
}

// Type returns the type that is declared. It is nil for the zero Declaration.
func (d Declaration) Type() reflect.Type {
	if d.declaration == nil {
		return nil
	}
	return d.typ
}

func (d Declaration) check() error {
	if d.declaration == nil {
		return errors.New("a Declaration is empty: make it with shape.Union or shape.WireType")
	}
	return d.err
}

// Union declares the variants of the interface I. Each is a struct or a pointer to one; only its type counts.
//
// On the wire a value is its variant's object with one more member, tag, that holds the variant's name:
//
//	shape.Union("type", map[string]Payment{"card": Card{}, "invoice": Invoice{}})
//
// reads and writes a Card as {"type":"card",…}. In a form that is pay.type=card.
func Union[I any](tag string, variants map[string]I) Declaration {
	d := &declaration{typ: reflect.TypeFor[I](), tag: tag, variants: map[string]reflect.Type{}}
	for name, variant := range variants {
		d.variants[name] = reflect.TypeOf(variant)
	}
	if err := d.checkUnion(); err != nil {
		d.err = fmt.Errorf("shape.Union[%s]: %w", d.typ, err)
	}
	d.marshalers = func(write func(*jsontext.Encoder, reflect.Value) error) *jsonv2.Marshalers {
		return jsonv2.MarshalToFunc(func(to *jsontext.Encoder, v *I) error { return write(to, reflect.ValueOf(v).Elem()) })
	}
	return Declaration{d}
}

func (d *declaration) checkUnion() error {
	switch {
	case d.typ.Kind() != reflect.Interface || d.typ == reflect.TypeFor[any]():
		return errors.New("it needs an interface type of your own")
	case d.tag == "" || d.tag == "-" || strings.ContainsAny(d.tag, ",.[]\\'\"`"):
		return fmt.Errorf(`%q cannot be the tag: use a name such as "type"`, d.tag)
	case len(d.variants) == 0:
		return errors.New("it has no variants: list them")
	}
	names := slices.Sorted(maps.Keys(d.variants))
	for i, name := range names {
		if err := d.checkVariant(name, names[:i]); err != nil {
			return err
		}
	}
	return nil
}

func (d *declaration) checkVariant(name string, earlier []string) error {
	t := d.variants[name]
	switch {
	case strings.TrimSpace(name) != name || name == "":
		return fmt.Errorf("%q cannot name a variant: use a word", name)
	case t == nil || !canBeVariant(withoutPointer(t)):
		return fmt.Errorf("the variant %q is %v: use a struct, or a pointer to one", name, t)
	}
	for _, other := range earlier {
		if strings.EqualFold(other, name) || withoutPointer(d.variants[other]) == withoutPointer(t) {
			return fmt.Errorf("the variants %q and %q cannot be told apart: give each a name and a type of its own", other, name)
		}
	}
	return nil
}

// canBeVariant reports whether t is a struct that can be a JSON object in both directions.
func canBeVariant(t reflect.Type) bool {
	isFit := func(kind Kind) bool { return kind == Struct || kind == JSON }
	return t.Kind() == reflect.Struct && isFit(Input(t)) && isFit(Output(t))
}

// WireType declares that T, which reads and writes itself, looks like W on the wire:
//
//	shape.WireType[decimal.Decimal, string]("decimal")
//
// Schemas and the contract then describe T as a W, and built-in rules check it as one. Make W a pointer if T can be
// null. The format, which may be empty, is that of JSON Schema. With "decimal", rules such as gt=0 compare numbers.
func WireType[T, W any](format string) Declaration {
	d := &declaration{typ: reflect.TypeFor[T](), wire: reflect.TypeFor[W](), format: format}
	if err := d.checkWireType(); err != nil {
		d.err = fmt.Errorf("shape.WireType[%s, %s]: %w", d.typ, d.wire, err)
	}
	return Declaration{d}
}

func (d *declaration) checkWireType() error {
	isOpaque := func(t reflect.Type) bool {
		return slices.ContainsFunc([]Kind{Input(t), Output(t)}, func(kind Kind) bool { return kind == Text || kind == JSON })
	}
	switch wire := Deref(d.wire); {
	case !isOpaque(d.typ):
		return errors.New("the first type must read or write itself, as JSON or as text, and be no pointer or enum")
	case isOpaque(wire), slices.Contains([]Kind{Unsupported, File, Optional}, Input(wire)):
		return errors.New("the second type must be plain data, such as a string, a number or a struct")
	}
	return nil
}
