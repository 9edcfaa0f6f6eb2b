package binder

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

const maxMemberList = 300 // characters of an error that name an enum's members

type enum struct {
	members       []shape.Member
	exact, folded map[string]reflect.Value
	wanted        string
}

func newEnum(members []shape.Member) *enum {
	e := &enum{members: members, exact: map[string]reflect.Value{}, folded: map[string]reflect.Value{}}
	var names []string
	for _, m := range e.members {
		names = append(names, m.Name)
		e.add(m.Name, m.Value)
	}
	for _, m := range e.members { // a name beats another member's number
		for _, spelling := range m.Spellings {
			e.add(spelling, m.Value)
		}
	}
	e.wanted = "must be one of " + text.Clip(strings.Join(names, ", "), maxMemberList)
	return e
}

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
	if !ok && dst.Kind() != reflect.String {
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

// readsOwnValues reports whether each member's bare string or number stands for that member, as go-json assumes.
func (e *enum) readsOwnValues() bool {
	return !slices.ContainsFunc(e.members, func(m shape.Member) bool {
		var bare string
		switch {
		case m.Value.Kind() == reflect.String:
			bare = m.Value.String()
		case m.Value.CanInt():
			bare = fmt.Sprint(m.Value.Int())
		case m.Value.CanUint():
			bare = fmt.Sprint(m.Value.Uint())
		}
		read, ok := e.exact[strings.TrimSpace(bare)]
		return bare == "" || !ok || !read.Equal(m.Value)
	})
}
