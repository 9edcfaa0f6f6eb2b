package transaction

import (
	"math/big"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
)

// deepCopy copies an argument, so that an attempt can change the copy without affecting the next attempt. It follows
// everything that a request can fill, and math/big's numbers. Unexported fields and fields hidden from binding are only
// assigned, so what they point to stays shared.
func deepCopy(model *shape.Model, arg any) any {
	if arg == nil {
		return nil
	}
	c := copier{model: model, copies: map[reference]reflect.Value{}}
	return c.copyOf(reflect.ValueOf(arg)).Interface()
}

// copier walks Go values instead of the model's graph, since an interface may hold any type and a module may set any
// argument. It asks the model only which fields are bound.
type copier struct {
	model *shape.Model
	// copies has the copy of each pointer, slice and map seen so far, so that the walk of a cycle ends.
	copies map[reference]reflect.Value
}

// reference identifies a pointer, a slice or a map. Two slices of different lengths can share an address.
type reference struct {
	typ     reflect.Type
	address uintptr
	length  int
}

func (c copier) copyOf(v reflect.Value) reflect.Value {
	fresh := reflect.New(v.Type()).Elem()
	fresh.Set(v)
	c.detach(fresh)
	return fresh
}

// detach turns v, an addressable shallow copy, into a deep one, by replacing everything that it refers to with a copy.
func (c copier) detach(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		c.detachFields(v)
	case reflect.Array:
		c.detachElements(v)
	case reflect.Interface:
		if v.CanSet() && !v.IsNil() {
			v.Set(c.copyOf(v.Elem()))
		}
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if v.CanSet() && !v.IsNil() {
			v.Set(c.copyReferent(v))
		}
	default:
	}
}

// copyReferent copies a pointer, slice or map that is not nil. It records the copy before it fills it, since the content
// may refer back to v.
func (c copier) copyReferent(v reflect.Value) reflect.Value {
	key := reference{typ: v.Type(), address: v.Pointer()}
	if v.Kind() == reflect.Slice {
		key.length = v.Len()
	}
	if known, ok := c.copies[key]; ok {
		return known
	}
	var fresh reflect.Value
	switch v.Kind() {
	case reflect.Pointer:
		fresh = reflect.New(v.Type().Elem())
		c.copies[key] = fresh
		fresh.Elem().Set(v.Elem())
		c.detach(fresh.Elem())
	case reflect.Slice:
		fresh = reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		c.copies[key] = fresh
		reflect.Copy(fresh, v)
		c.detachElements(fresh)
	default:
		fresh = reflect.MakeMapWithSize(v.Type(), v.Len())
		c.copies[key] = fresh
		for name, value := range v.Seq2() {
			fresh.SetMapIndex(name, c.copyOf(value))
		}
	}
	return fresh
}

func (c copier) detachElements(list reflect.Value) {
	kind := list.Type().Elem().Kind()
	isBoolOrNumber := kind <= reflect.Complex128 // reflect lists these kinds first
	if isBoolOrNumber || kind == reflect.String {
		return // they refer to nothing that can change
	}
	for i := range list.Len() {
		c.detach(list.Index(i))
	}
}

func (c copier) detachFields(v reflect.Value) {
	if v.CanSet() && detachNumber(v.Addr().Interface()) {
		return
	}
	n := c.model.Input(v.Type())
	if n.Kind == shape.Optional && v.CanSet() {
		if _, isPresent := n.Value(v); isPresent {
			c.detach(n.Fill(v))
		}
	}
	for i := range v.NumField() {
		// A field that is not bound belongs to a module, and may hold something that must not be copied, such as a pool.
		isBound := slices.ContainsFunc(n.AllFields(), func(f *shape.Property) bool { return f.Index[0] == i })
		// A struct that embeds big.Int, for example, unmarshals itself into that field.
		isUnmarshaledInto := n.IsOpaque() && v.Type().Field(i).Anonymous
		if isBound || isUnmarshaledInto {
			c.detach(v.Field(i))
		}
	}
}

// detachNumber copies a number of math/big, and reports whether pointer is one. These numbers keep their digits in an
// unexported slice, which their methods change in place.
func detachNumber(pointer any) bool {
	switch n := pointer.(type) {
	case *big.Int:
		*n = *new(big.Int).Set(n)
	case *big.Rat:
		*n = *new(big.Rat).Set(n)
	case *big.Float:
		*n = *new(big.Float).Copy(n)
	default:
		return false
	}
	return true
}
