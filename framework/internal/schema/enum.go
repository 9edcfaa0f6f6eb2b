package schema

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// withUnset returns an enum's members, followed by its zero value if that is no member. A reply holds that value
// wherever a method has left the enum unset.
func withUnset(n *shape.Node) []shape.Member {
	if slices.ContainsFunc(n.Members, func(m shape.Member) bool { return m.Value.IsZero() }) {
		return n.Members
	}
	return append(slices.Clip(n.Members), shape.Member{Name: "unset", Value: reflect.Zero(n.Type)})
}

func (w walker) outputEnum(n *shape.Node) *Schema { return w.writtenEnum(n, withUnset(n)) }

// writtenEnum lists members as the encoder writes them. Its description names those that are not written by name.
func (w walker) writtenEnum(n *shape.Node, members []shape.Member) *Schema {
	s := &Schema{}
	var legend []string
	for _, member := range members {
		value := written(n.Model(), member.Value)
		if value == "" || slices.Contains(s.Enum, value) {
			continue
		}
		s.Enum = append(s.Enum, value)
		s.Type = appendNew(s.Type, typeOf(value))
		if value.text() != member.Name {
			legend = append(legend, string(value)+" is "+member.Name)
		}
	}
	if legend != nil {
		w.prepend(s, strings.Join(legend, ", ")+".")
	}
	return s
}

// quotedEnum describes an enum under the json option "string".
func quotedEnum(n *shape.Node) *Schema {
	s := OfType("string")
	for _, member := range withUnset(n) {
		if value := writtenQuoted(n.Model(), member.Value); value != "" {
			s.Enum = appendNew(s.Enum, value)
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

// spelling returns a member as a request's schema gives it.
func (c Config) spelling(n *shape.Node, m shape.Member) Value {
	if c.isSpeltAsWritten(n) {
		return written(n.Model(), m.Value)
	}
	return quote(m.Name)
}

// enum lists the members that pass the rules. If all of them do, or none, it refers to the type's definition.
func (sub subject) enum() *Schema {
	allowed := sub.allowedMembers()
	isDefinition := len(allowed) == len(sub.Members) || len(allowed) == 0
	var s *Schema
	switch asWritten := sub.config.isSpeltAsWritten(sub.Node); {
	case isDefinition && asWritten:
		s = sub.define(sub.Type, func(w walker) *Schema { return w.requestEnum(sub.Node) })
	case isDefinition:
		s = sub.define(sub.Type, func(walker) *Schema { return byName(sub.Members) })
	case asWritten:
		s = sub.writtenEnum(sub.Node, append(allowed, sub.acceptedUnset()...))
	default:
		s = byName(allowed)
	}
	return sub.mention(s, slices.DeleteFunc(slices.Clone(sub.rules), sub.binder.CanRun))
}

// acceptedUnset returns the unset value if a request may give it, as with a blank under omitempty.
func (sub subject) acceptedUnset() []shape.Member {
	return slices.DeleteFunc(withUnset(sub.Node)[len(sub.Members):], func(m shape.Member) bool {
		return !sub.accepts(written(sub.Model(), m.Value))
	})
}

// requestEnum equals the schema of replies, so that both have one definition. Examples avoid its unset value.
func (w walker) requestEnum(n *shape.Node) *Schema {
	s := w.outputEnum(n)
	s.samples = w.writtenEnum(n, n.Members).Enum
	return s
}

// enumKeys is enum for a map's keys, which are strings.
func (sub subject) enumKeys() *Schema {
	s := OfType("string")
	for _, m := range sub.allowedMembers() {
		s.Enum = appendNew(s.Enum, quote(sub.config.spelling(sub.Node, m).text()), quote(m.Name))
	}
	return s
}

func (sub subject) allowedMembers() []shape.Member {
	return slices.DeleteFunc(slices.Clone(sub.Members), func(m shape.Member) bool { return !sub.accepts(quote(m.Name)) })
}

func byName(members []shape.Member) *Schema {
	s := OfType("string")
	for _, m := range members {
		s.Enum = appendNew(s.Enum, quote(m.Name))
	}
	return s
}
