package fingerprint

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// member is a parameter or a field, as an outline knows it.
type member struct {
	names []string
	index []int
	// fallback is the parsed default. It is not valid if there is none.
	fallback reflect.Value
}

// membersOf returns the fields that a request fills. For a type that reads itself, or lies within one, that is all.
func membersOf(n *shape.Node, isOpaque bool) []member {
	if !isOpaque {
		return publicMembers(n.AllFields())
	}
	var members []member
	for field := range n.Type.Fields() {
		if from := field.Type.PkgPath(); field.Name != "_" && from != "sync" && from != "sync/atomic" {
			members = append(members, member{names: []string{"go:" + field.Name}, index: field.Index})
		}
	}
	return members
}

func publicMembers(fields []*shape.Property) []member {
	var members []member
	for _, f := range fields {
		m := member{index: f.Index, fallback: f.Parsed}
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
		if parent = reflect.Indirect(parent); !parent.IsValid() {
			break
		}
		parent = parent.Field(i)
	}
	return parent
}

func (m member) isDefault(v reflect.Value) bool {
	switch {
	case !v.IsValid():
		return true
	case m.fallback.IsValid():
		return v.CanInterface() && reflect.DeepEqual(v.Interface(), m.fallback.Interface())
	}
	return isZero(v)
}
