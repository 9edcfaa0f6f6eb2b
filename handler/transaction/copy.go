package transaction

import (
	"math/big"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
)

// deepCopy copies all of an argument that binding can have filled by reflection, and math/big's numbers.
// Unexported fields and those hidden from binding are copied by assignment.
func deepCopy(model *shape.Model, arg any) any {
	if arg == nil {
		return nil
	}
	return copier{model, map[reference]reflect.Value{}}.copyOf(reflect.ValueOf(arg)).Interface()
}

// copier follows Go values, since an interface or a module may hold any type, and asks the model which fields are bound.
type copier struct {
	model *shape.Model
	// made remembers the copies, so that a cycle ends.
	made map[reference]reflect.Value
}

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

// detach replaces what the addressable v refers to by copies.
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

func (c copier) copyReferent(v reflect.Value) reflect.Value {
	key := reference{typ: v.Type(), address: v.Pointer()}
	if v.Kind() == reflect.Slice {
		key.length = v.Len()
	}
	if known, ok := c.made[key]; ok {
		return known
	}
	switch v.Kind() {
	case reflect.Pointer:
		c.made[key] = reflect.New(v.Type().Elem())
		c.made[key].Elem().Set(v.Elem())
		c.detach(c.made[key].Elem())
	case reflect.Slice:
		c.made[key] = reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		reflect.Copy(c.made[key], v)
		c.detachElements(c.made[key])
	default:
		c.made[key] = reflect.MakeMapWithSize(v.Type(), v.Len())
		for name, value := range v.Seq2() {
			c.made[key].SetMapIndex(name, c.copyOf(value))
		}
	}
	return c.made[key]
}

func (c copier) detachElements(list reflect.Value) {
	if kind := list.Type().Elem().Kind(); kind <= reflect.Complex128 || kind == reflect.String {
		return // bools, numbers and strings refer to nothing that can change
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
		if _, isThere := n.Value(v); isThere {
			c.detach(n.Fill(v))
		}
	}
	for i := range v.NumField() {
		// A hidden field is a module's, and may hold something live, such as a pool or a lock.
		isBound := slices.ContainsFunc(n.AllFields(), func(f *shape.Property) bool { return f.Index[0] == i })
		if field := v.Type().Field(i); isBound || field.Anonymous && n.IsOpaque() {
			c.detach(v.Field(i))
		}
	}
}

// detachNumber covers the standard types that bind from text and whose methods change them in place.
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
