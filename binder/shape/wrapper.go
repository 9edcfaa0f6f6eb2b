package shape

import (
	"reflect"
	"slices"
	"strings"
)

// A wrapper is an opaque type that holds one value of another type, as null.String and mo.Option[T] do. It is recognised
// in two steps. slotsOf lists the places where the Go type could keep such a value. Then the prober has the type read a
// sample, and checks that the sample has arrived in that place.

// slot is a place in which a type may keep the one value that it stands for.
type slot struct {
	typ reflect.Type
	// get returns the slot's content, which is not valid while the slot is empty. get is nil if reflection may not read it.
	get func(reflect.Value) reflect.Value
	// hasFlag says that the type can tell an empty place from a zero value.
	hasFlag bool
}

// maxWrapperFields allows for the value, and three flags such as Set, Null and Valid.
const maxWrapperFields = 4

// wrapperLook returns the look of a wrapper, or nil if n is none.
func (p prober) wrapperLook(n *Node) *look {
	if !n.IsOpaque() || !n.ReadsJSON || p.depth > maxProbeDepth {
		return nil
	}
	for _, s := range slotsOf(n.Type) {
		held := p.model.Input(s.typ)
		if held.Base() == n {
			continue
		}
		sample := p.deeper().sampleOf(held)
		var isWrapper bool
		if sample != "" {
			isWrapper = p.wraps(n, s, held, sample)
		} else { // there is nothing to try it on, so trust a type that is built like Option[T]
			isWrapper = s.hasFlag && IsGeneric(n.Type) && held.Flaw == ""
		}
		if isWrapper {
			return &look{
				Look:            Look{IsWrapper: true, HasNull: s.hasFlag},
				like:            s.typ,
				sample:          sample,
				held:            s.get,
				readsNonStrings: true,
			}
		}
	}
	return nil
}

// IsGeneric reports whether t is an instance of a generic type.
func IsGeneric(t reflect.Type) bool { return strings.Contains(t.Name(), "[") }

// wraps reports whether n reads and writes JSON as held, the type of the slot s, does.
func (p prober) wraps(n *Node, s slot, held *Node, sample string) bool {
	// A type with a short and a long form, such as "Ada" and {"name":"Ada"}, is no wrapper of a string.
	for _, container := range []string{`{}`, `[]`} {
		if p.readsAny(n, container) && !p.readsAny(held, container) {
			return false
		}
	}
	// After reading true, a flag such as Valid is true as well. Only false tells the value from the flag.
	if sample == sampleBool && !p.keeps(n, s, held, "false") {
		return false
	}
	if n.WritesJSON && !held.IsOpaque() && held.Kind != Any {
		zero := kindOfJSON(p.model.written(reflect.Zero(n.Type)))
		if zero != jsonNull && zero != kindOfJSON(sample) {
			return false
		}
	}
	return p.keeps(n, s, held, sample)
}

// keeps reports whether n, given the sample, holds it in s and writes it as the slot's own type would.
func (p prober) keeps(n *Node, s slot, held *Node, sample string) bool {
	wrapper, wrapperReads := p.read(n, sample)
	alone, heldReads := p.read(held, sample)
	want := p.model.written(alone)
	switch {
	case !wrapperReads || !heldReads || want == "":
		return false
	case n.WritesJSON && p.model.written(wrapper) != want:
		return false
	case s.get == nil: // what the wrapper writes is the only evidence
		return n.WritesJSON
	}
	got := s.get(wrapper)
	return got.IsValid() && p.model.written(got) == want
}

// slotsOf knows the three layouts that libraries use: map[bool]T with the value under true, a generic slice of at most
// one item, and a struct of one value beside flags.
func slotsOf(t reflect.Type) []slot {
	switch {
	case t.Kind() == reflect.Map && t.Key() == reflect.TypeFor[bool]():
		underTrue := func(v reflect.Value) reflect.Value { return v.MapIndex(reflect.ValueOf(true)) }
		return []slot{{typ: t.Elem(), get: underTrue, hasFlag: true}}
	case t.Kind() == reflect.Slice && IsGeneric(t):
		return []slot{{typ: t.Elem(), get: firstItem, hasFlag: true}}
	case t.Kind() != reflect.Struct:
		return nil
	}
	fields := leafFields(t, nil)
	if len(fields) > maxWrapperFields {
		return nil
	}
	var slots []slot
	for i, f := range fields {
		others := slices.Concat(fields[:i], fields[i+1:])
		if areFlags(others) {
			slots = append(slots, slotAt(t, f, len(others) > 0))
		}
	}
	return slots
}

func firstItem(list reflect.Value) reflect.Value {
	if list.Len() == 0 {
		return reflect.Value{}
	}
	return list.Index(0)
}

// leafFields returns the fields of t that take memory. It looks through embedded structs that are plain or generic,
// such as sql.NullString. Each Index starts with index.
func leafFields(t reflect.Type, index []int) []reflect.StructField {
	var leaves []reflect.StructField
	for f := range t.Fields() {
		f.Index = slices.Concat(index, f.Index)
		isHolder := f.Type.Kind() == reflect.Struct && (Input(f.Type) == Struct || IsGeneric(f.Type))
		switch {
		case f.Anonymous && isHolder:
			leaves = append(leaves, leafFields(f.Type, f.Index)...)
		case f.Type.Size() > 0:
			leaves = append(leaves, f)
		}
	}
	return leaves
}

// areFlags reports whether each field could be a flag: a bool, a one-byte integer, or a named integer type such as a state.
func areFlags(fields []reflect.StructField) bool {
	for _, f := range fields {
		kind := structuralKind(f.Type)
		isInteger := kind == Int || kind == Uint
		isState := isInteger && (f.Type.PkgPath() != "" || f.Type.Size() == 1)
		if kind != Bool && !isState {
			return false
		}
	}
	return true
}

// slotAt returns the slot for the field f of the struct t.
func slotAt(t reflect.Type, f reflect.StructField, hasFlag bool) slot {
	s := slot{typ: withoutPointer(f.Type), hasFlag: hasFlag || f.Type.Kind() == reflect.Pointer}
	place := func(v reflect.Value) reflect.Value { return reflect.Indirect(v.FieldByIndex(f.Index)) }
	switch {
	case reflect.Zero(t).FieldByIndex(f.Index).CanInterface():
		s.get = place
	case isBasic(s.typ):
		s.get = func(v reflect.Value) reflect.Value { return copyOfBasic(place(v)) }
	}
	return s
}

// copyOfBasic copies a bool, number or string out of an unexported field, so that Interface may be called on it.
func copyOfBasic(v reflect.Value) reflect.Value {
	if !v.IsValid() {
		return v
	}
	copied := reflect.New(v.Type()).Elem()
	switch {
	case v.CanInt():
		copied.SetInt(v.Int())
	case v.CanUint():
		copied.SetUint(v.Uint())
	case v.CanFloat():
		copied.SetFloat(v.Float())
	case v.Kind() == reflect.Bool:
		copied.SetBool(v.Bool())
	default:
		copied.SetString(v.String())
	}
	return copied
}
