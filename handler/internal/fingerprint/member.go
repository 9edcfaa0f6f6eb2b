package fingerprint

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// member is a parameter or a field that has a column in an outline.
type member struct {
	// names becomes [Column.Names].
	names []string
	// index leads to the field, as for reflect's FieldByIndex.
	index []int
	// defaultValue is the parsed default. It is not valid if there is none.
	defaultValue reflect.Value
}

// goMembers returns all fields of a struct, under their Go names. It is for a type that unmarshals itself, or lies within
// one: its fields have no public names, and a request may fill any of them.
func goMembers(t reflect.Type) []member {
	var members []member
	for field := range t.Fields() {
		if field.Name != "_" && !isSync(field.Type) {
			members = append(members, member{names: []string{"go:" + field.Name}, index: field.Index})
		}
	}
	return members
}

// publicMembers returns the given fields under the names by which a request fills them.
func publicMembers(fields []*shape.Property) []member {
	var members []member
	for _, f := range fields {
		m := member{index: f.Index, defaultValue: f.Parsed}
		switch {
		case f.Header != "":
			m.names = []string{"header:" + strings.ToLower(f.Header)}
		case f.Cookie != "":
			m.names = []string{"cookie:" + f.Cookie}
		default:
			for _, name := range slices.Concat([]string{f.Name}, f.Aliases) {
				m.names = append(m.names, strings.ToLower(name))
			}
		}
		// Two fields may read one header, but a name must lead to one column.
		if slices.ContainsFunc(members, func(other member) bool { return other.names[0] == m.names[0] }) {
			m.names[0] += "#" + strconv.Itoa(len(members))
		}
		members = append(members, m)
	}
	return members
}

// fieldAt returns a field within parent, or no valid value if a nil pointer is on the way.
func fieldAt(parent reflect.Value, index []int) reflect.Value {
	for _, i := range index {
		parent = reflect.Indirect(parent)
		if !parent.IsValid() {
			break
		}
		parent = parent.Field(i)
	}
	return parent
}

// isDefault reports whether v is the value that the member gets when a request leaves it out.
func (m member) isDefault(v reflect.Value) bool {
	switch {
	case !v.IsValid():
		return true
	case m.defaultValue.IsValid():
		return v.CanInterface() && reflect.DeepEqual(v.Interface(), m.defaultValue.Interface())
	}
	return isZero(v)
}
