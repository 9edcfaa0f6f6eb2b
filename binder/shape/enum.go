package shape

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
)

// Member is one value of an enum.
type Member struct {
	// Name is the result of the member's String method, else of MarshalText, else its string or number.
	Name string
	// Spellings holds every text that stands for the member, Name first. Case does not count.
	Spellings []string
	Value     reflect.Value
}

// Members returns what the Values method of t lists, or nil if t is not an enum.
func Members(t reflect.Type) []Member {
	if !isEnum(t) {
		return nil
	}
	values := reflect.New(t).MethodByName("Values").Call(nil)[0]
	members := make([]Member, values.Len())
	for i := range members {
		value := reflect.New(t).Elem()
		value.Set(values.Index(i))
		spellings := spellingsOf(value)
		members[i] = Member{Name: spellings[0], Spellings: spellings, Value: value}
	}
	return members
}

// isEnum reports whether t is comparable and has a method Values() []T, on either receiver.
func isEnum(t reflect.Type) bool {
	method, ok := reflect.PointerTo(t).MethodByName("Values")
	if !ok || method.Type.NumIn() != 1 || method.Type.NumOut() != 1 {
		return false
	}
	list := method.Type.Out(0)
	return list.Kind() == reflect.Slice && list.Elem() == t && t.Comparable()
}

// spellingsOf returns the texts that stand for a member, the preferred one first. There is at least one.
func spellingsOf(value reflect.Value) []string {
	var spellings []string
	if stringer, ok := reflect.TypeAssert[fmt.Stringer](value.Addr()); ok {
		spellings = append(spellings, stringer.String())
	}
	if marshaler, ok := reflect.TypeAssert[encoding.TextMarshaler](value.Addr()); ok {
		if text, err := marshaler.MarshalText(); err == nil {
			spellings = append(spellings, string(text))
		}
	}
	switch {
	case value.Kind() == reflect.String:
		spellings = append(spellings, value.String())
	case value.CanInt():
		spellings = append(spellings, strconv.FormatInt(value.Int(), 10))
	case value.CanUint():
		spellings = append(spellings, strconv.FormatUint(value.Uint(), 10))
	case len(spellings) == 0:
		spellings = append(spellings, fmt.Sprint(value))
	}
	return slices.Compact(spellings)
}
