package shape

import (
	"reflect"
	"slices"
	"strings"
)

// slot is a place in which a type may keep the one value that it stands for.
type slot struct {
	typ reflect.Type
	// get is nil where reflection may not read the place. Its result is not valid while the place is empty.
	get func(reflect.Value) reflect.Value
	// hasFlag says that the type can tell an empty place from a zero value.
	hasFlag bool
}

// maxWrapperFields is a value, and flags such as Set, Null and Valid.
const maxWrapperFields = 4

// wrapperLook returns nil unless n reads JSON as one of its slots would, and keeps it there.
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
		isTrusted := sample == "" && s.hasFlag && IsGeneric(n.Type) && held.Flaw == ""
		if isTrusted || sample != "" && p.wraps(n, s, held, sample) {
			return &look{Look: Look{IsWrapper: true, HasNull: s.hasFlag}, like: s.typ, sample: sample, held: s.get, readsMore: true}
		}
	}
	return nil
}

// IsGeneric reports whether t is an instance of a generic type.
func IsGeneric(t reflect.Type) bool { return strings.Contains(t.Name(), "[") }

func (p prober) wraps(n *Node, s slot, held *Node, sample string) bool {
	// It must take no object or array that the slot would refuse, as a type with a short and a long form does.
	for _, container := range containerSamples()[:2] {
		if p.readsAny(n, []string{container}) && !p.readsAny(held, []string{container}) {
			return false
		}
	}
	if sample == sampleBool && !p.keeps(n, s, held, "false") { // a flag is true as well
		return false
	}
	zero := kindOfJSON(p.model.written(reflect.Zero(n.Type)))
	writesAlike := !n.WritesJSON || zero == 'n' || zero == kindOfJSON(sample) || held.IsOpaque() || held.Kind == Any
	return writesAlike && p.keeps(n, s, held, sample)
}

// keeps reports whether n, given the sample, holds it in s and writes it as the slot's own type would.
func (p prober) keeps(n *Node, s slot, held *Node, sample string) bool {
	wrapper, isRead := p.read(n, sample)
	alone, isSound := p.read(held, sample)
	want := p.model.written(alone)
	switch {
	case !isRead || !isSound || want == "" || n.WritesJSON && p.model.written(wrapper) != want:
		return false
	case s.get == nil:
		return n.WritesJSON
	}
	got := s.get(wrapper)
	return got.IsValid() && p.model.written(got) == want
}

func slotsOf(t reflect.Type) []slot {
	switch {
	case t.Kind() == reflect.Map && t.Key() == reflect.TypeFor[bool]():
		return []slot{{t.Elem(), func(v reflect.Value) reflect.Value { return v.MapIndex(reflect.ValueOf(true)) }, true}}
	case t.Kind() == reflect.Slice && IsGeneric(t):
		return []slot{{t.Elem(), firstItem, true}}
	case t.Kind() != reflect.Struct:
		return nil
	}
	fields := leafFields(t, nil)
	var slots []slot
	for i, f := range fields {
		others := slices.Delete(slices.Clone(fields), i, i+1)
		if len(fields) <= maxWrapperFields && !slices.ContainsFunc(others, isNoFlag) {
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

// leafFields looks through embedded structs that are plain or are wrappers themselves, such as sql.NullString.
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

// isNoFlag is false for a bool, and for an integer type with a name, such as a state.
func isNoFlag(f reflect.StructField) bool {
	kind := underlying(f.Type)
	return kind != Bool && (kind != Int && kind != Uint || f.Type.PkgPath() == "" && f.Type.Size() > 1)
}

func slotAt(t reflect.Type, f reflect.StructField, hasFlag bool) slot {
	s := slot{typ: withoutPointer(f.Type), hasFlag: hasFlag || f.Type.Kind() == reflect.Pointer}
	place := func(v reflect.Value) reflect.Value { return reflect.Indirect(v.FieldByIndex(f.Index)) }
	switch {
	case reflect.Zero(t).FieldByIndex(f.Index).CanInterface():
		s.get = place
	case slices.Contains([]Kind{Bool, Int, Uint, Float, String}, underlying(s.typ)):
		s.get = func(v reflect.Value) reflect.Value { return copyOfBasic(place(v)) }
	}
	return s
}

// copyOfBasic makes a usable value of an unexported bool, number or string.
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
