package binder

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// maxMemberList bounds the characters with which an error lists an enum's members or a union's variants.
const maxMemberList = 300

func mustBeOneOf(names []string) string {
	return "must be one of " + text.Clip(strings.Join(names, ", "), maxMemberList)
}

// enum finds a member by any of its spellings.
type enum struct {
	members []shape.Member
	// exact is keyed by each spelling, and folded by each in lower case. exact is asked first, since members may differ
	// in case alone.
	exact, folded map[string]reflect.Value
	// wanted is the message for a value that is no member.
	wanted string
}

func newEnum(members []shape.Member) *enum {
	e := &enum{members: members, exact: map[string]reflect.Value{}, folded: map[string]reflect.Value{}}
	var names []string
	for _, m := range e.members {
		names = append(names, m.Name)
		e.add(m.Name, m.Value)
	}
	for _, m := range e.members { // after all names, so that a name beats another member's number
		for _, spelling := range m.Spellings {
			e.add(spelling, m.Value)
		}
	}
	e.wanted = mustBeOneOf(names)
	return e
}

// add keeps the first member that has a spelling.
func (e *enum) add(spelling string, value reflect.Value) {
	if _, taken := e.exact[spelling]; !taken {
		e.exact[spelling] = value
	}
	if _, taken := e.folded[strings.ToLower(spelling)]; !taken {
		e.folded[strings.ToLower(spelling)] = value
	}
}

func (e *enum) parse(value string, dst reflect.Value) error {
	spelling := strings.TrimSpace(value)
	member, ok := e.exact[spelling]
	if !ok {
		member, ok = e.folded[strings.ToLower(spelling)]
	}
	if !ok && dst.Kind() != reflect.String { // a number may be written as 02 or 2.0
		if digits, whole := text.Whole(spelling); whole {
			member, ok = e.exact[digits]
		}
	}
	if !ok {
		return notValue(e.wanted, value)
	}
	dst.Set(member)
	return nil
}

func (e *enum) has(v reflect.Value) bool {
	return slices.ContainsFunc(e.members, func(m shape.Member) bool { return m.Value.Equal(v) })
}

// readsOwnValues reports whether each member's Go value, as a string or a number, stands for that member. go-json
// assumes so. It is false for an enum in which one member's name is another's value.
func (e *enum) readsOwnValues() bool {
	for _, m := range e.members {
		if m.Value.Kind() != reflect.String && !m.Value.CanInt() && !m.Value.CanUint() {
			return false
		}
		bare := m.Spellings[len(m.Spellings)-1]
		read, ok := e.exact[strings.TrimSpace(bare)]
		if bare == "" || !ok || !read.Equal(m.Value) {
			return false
		}
	}
	return true
}
