package schema

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// withUnset returns an enum's members, and then its zero value if that is none. A reply holds it wherever a method has
// left the enum unset.
func withUnset(n *shape.Node) []shape.Member {
	if slices.ContainsFunc(n.Members, func(m shape.Member) bool { return m.Value.IsZero() }) {
		return n.Members
	}
	return append(slices.Clip(n.Members), shape.Member{Name: "unset", Value: reflect.Zero(n.Type)})
}

// outputEnum lists the values as the encoder writes them, and names those that are not written by name.
func (w walk) outputEnum(n *shape.Node) *Schema { return w.writtenEnum(n, withUnset(n)) }

func (w walk) writtenEnum(n *shape.Node, members []shape.Member) *Schema {
	s := &Schema{}
	var legend []string
	for _, member := range members {
		value := written(n.Model(), member.Value)
		if value == "" || slices.Contains(s.Enum, value) {
			continue
		}
		s.Enum = append(s.Enum, value)
		if !slices.Contains(s.Type, typeOf(value)) {
			s.Type = append(s.Type, typeOf(value))
		}
		if value.text() != member.Name {
			legend = append(legend, string(value)+" is "+member.Name)
		}
	}
	if legend != nil {
		w.prepend(s, strings.Join(legend, ", ")+".")
	}
	return s
}

func quotedEnum(n *shape.Node) *Schema {
	s := OfType("string")
	for _, member := range withUnset(n) {
		if value := writtenQuoted(n.Model(), member.Value); value != "" && !slices.Contains(s.Enum, value) {
			s.Enum = append(s.Enum, value)
			if typeOf(value) != "string" {
				s.Type = nil
			}
		}
	}
	return s
}

// isSpeltAsWritten reports whether a request's schema gives an enum's members as replies do. That needs the binder to
// read each of those as the same member, which it does not if one member's name is another's number.
func (c Config) isSpeltAsWritten(n *shape.Node) bool {
	return c.Plain && !slices.ContainsFunc(n.Members, func(m shape.Member) bool {
		text := written(n.Model(), m.Value).text()
		isOthersName := func(other shape.Member) bool { return other.Name == text && !other.Value.Equal(m.Value) }
		return !slices.Contains(m.Spellings, text) || slices.ContainsFunc(n.Members, isOthersName)
	})
}

func (c Config) spelling(n *shape.Node, m shape.Member) Value {
	if c.isSpeltAsWritten(n) {
		return written(n.Model(), m.Value)
	}
	return quote(m.Name)
}

// enum lists the members that pass the rules. Where that is all of them, it refers to the type's definition.
func (u subject) enum() *Schema {
	allowed, isDefinition := u.allowedMembers(), false
	if len(allowed) == len(u.Members) || len(allowed) == 0 {
		allowed, isDefinition = u.Members, true
	}
	var s *Schema
	switch asWritten := u.config.isSpeltAsWritten(u.Node); {
	case isDefinition && asWritten:
		s = u.define(u.Type, func(w walk) *Schema { return w.requestEnum(u.Node) })
	case isDefinition:
		s = u.define(u.Type, func(walk) *Schema { return byName(allowed) })
	case asWritten:
		s = u.writtenEnum(u.Node, append(allowed, u.acceptedUnset()...))
	default:
		s = byName(allowed)
	}
	return u.mention(s, slices.DeleteFunc(slices.Clone(u.rules), u.canJudge))
}

// acceptedUnset returns the unset value if a request may give it, as it may a blank that omitempty excuses.
func (u subject) acceptedUnset() []shape.Member {
	return slices.DeleteFunc(withUnset(u.Node)[len(u.Members):], func(m shape.Member) bool {
		return !u.accepts(written(u.Model(), m.Value))
	})
}

// requestEnum equals the schema of replies, so that both have one definition. Examples avoid its unset value.
func (w walk) requestEnum(n *shape.Node) *Schema {
	s := w.outputEnum(n)
	s.samples = w.writtenEnum(n, n.Members).Enum
	return s
}

// enumKeys is enum for a map's keys, which are strings.
func (u subject) enumKeys() *Schema {
	s := OfType("string")
	for _, m := range u.allowedMembers() {
		for _, key := range []Value{quote(u.config.spelling(u.Node, m).text()), quote(m.Name)} {
			if !slices.Contains(s.Enum, key) {
				s.Enum = append(s.Enum, key)
			}
		}
	}
	return s
}

func (u subject) allowedMembers() []shape.Member {
	return slices.DeleteFunc(slices.Clone(u.Members), func(m shape.Member) bool { return !u.accepts(quote(m.Name)) })
}

func byName(members []shape.Member) *Schema {
	s := OfType("string")
	for _, m := range members {
		if name := quote(m.Name); !slices.Contains(s.Enum, name) {
			s.Enum = append(s.Enum, name)
		}
	}
	return s
}
