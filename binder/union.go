package binder

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/check"
	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// union finds the variant of an interface by the name in its tag.
type union struct {
	// variants is keyed by name, in lower case.
	variants map[string]*codec
	wanted   string
}

func (c *compiler) union(n *shape.Node) *union {
	u := &union{variants: map[string]*codec{}}
	var names []string
	for _, v := range n.Variants {
		u.variants[strings.ToLower(v.Name)], names = c.codec(v.Node), append(names, v.Name)
	}
	u.wanted = "must be one of " + text.Clip(strings.Join(names, ", "), maxMemberList)
	return u
}

// bindUnion binds the variant that the tag names as it would that struct alone.
func bindUnion(s *state, c *codec, dst reflect.Value, given *entry) bool {
	mark := len(s.failures)
	tags, rest := s.takeTags(c.Tag, given)
	if len(s.failures) > mark {
		return true
	}
	name, problem := nameIn(tags)
	variant := c.union.variants[strings.ToLower(name)]
	switch {
	case problem != nil:
		s.failAt("."+c.Tag, problem.Error())
	case name == "" && isAllBlank(rest):
		return false // as a form sends it when nothing was chosen
	case name == "":
		s.failRule("."+c.Tag, check.RuleRequired, "is required, and "+c.union.wanted)
	case variant == nil:
		s.failAt("."+c.Tag, notValue(c.union.wanted, name).Error())
	default:
		s.bindVariant(c, variant, dst, rest)
	}
	return true
}

// bindVariant gives the variant its name as it was declared, in case it has a field for the tag.
func (s *state) bindVariant(c, variant *codec, dst reflect.Value, rest entries) {
	if st := variant.base.fields; st != nil {
		if _, hasField := st.lookup(c.Tag); hasField {
			declared, _ := c.Variant(variant.Type)
			rest.push(s.newEntry(entry{key: c.Tag, text: declared.Name}))
		} else if rest.first == nil {
			rest.push(s.newEntry(entry{kind: kindObject}))
		}
	} else if rest.first == nil {
		rest.push(s.newEntry(entry{kind: kindObject, text: "{}"}))
	}
	if !s.spend(1, variant.Type.Size()) {
		return
	}
	value := reflect.New(variant.Type).Elem()
	if !variant.bind(s, variant, value, rest.first) && value.Kind() == reflect.Pointer {
		value = reflect.New(variant.Type.Elem())
		bindStruct(s, variant.base, value.Elem(), nil)
	}
	dst.Set(value)
}

// takeTags takes the values of the tag out of a union's pairs, and out of the members of its objects.
func (s *state) takeTags(tag string, given *entry) (tags []*entry, rest entries) {
	drain(given, func(e *entry) {
		if e.key != "" {
			if ahead := *e; strings.EqualFold(ahead.takeSegment(), tag) {
				e.key, tags = ahead.key, append(tags, e)
			} else {
				rest.push(e)
			}
			return
		}
		var others entries
		drain(s.members(e), func(member *entry) {
			if strings.EqualFold(member.key, tag) {
				member.key, tags = "", append(tags, member)
			} else {
				others.push(member)
			}
		})
		object := entry{kind: kindObject, children: others.first, source: e.source}
		if e.kind == kindObject || e.holdsJSON() {
			object.text = e.text // for a variant that reads itself
		}
		rest.push(s.newEntry(object))
	})
	return tags, rest
}

// nameIn returns the name from the first source that has one.
func nameIn(tags []*entry) (string, error) {
	var best *entry
	for _, e := range tags {
		switch {
		case e.kind == kindNull, e.isScalar() && isSpace(e.text):
		case !e.isScalar():
			return "", errNotSingle
		case best != nil && e.source == best.source && !strings.EqualFold(strings.TrimSpace(e.text), strings.TrimSpace(best.text)):
			return "", errGivenTwice
		case best == nil || e.source < best.source:
			best = e
		}
	}
	if best == nil {
		return "", nil
	}
	return strings.TrimSpace(best.text), nil
}

func isAllBlank(pairs entries) bool {
	for e := pairs.first; e != nil; e = e.next {
		if e.kind != kindText || !isSpace(e.text) {
			return false
		}
	}
	return true
}
