package binder

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/check"
	"github.com/structrpc/structrpc/binder/shape"
)

// union finds the variant of an interface by the name in its tag.
type union struct {
	// variants is keyed by name, in lower case.
	variants map[string]*codec
	// wanted is the message for a name that is no variant's.
	wanted string
}

func (c *compiler) union(n *shape.Node) *union {
	u := &union{variants: map[string]*codec{}}
	var names []string
	for _, v := range n.Variants {
		u.variants[strings.ToLower(v.Name)] = c.codec(v.Node)
		names = append(names, v.Name)
	}
	u.wanted = mustBeOneOf(names)
	return u
}

// bindUnion takes the tag out of the entries, and binds the rest to the variant that the tag names.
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

// bindVariant sets dst, a union of the type c, to a variant. rest holds the entries other than the tag.
func (s *state) bindVariant(c, variant *codec, dst reflect.Value, rest entries) {
	fields := variant.base.fields // nil if the variant reads itself
	hasTagField := false
	if fields != nil {
		_, hasTagField = fields.lookup(c.Tag)
	}
	switch {
	case hasTagField: // it gets the name as it was declared, whatever case the caller used
		declared, _ := c.Variant(variant.Type)
		rest.push(s.newEntry(entry{key: c.Tag, text: declared.Name}))
	case rest.first == nil: // only the tag was given
		rest.push(s.newEntry(entry{kind: kindObject, text: "{}"}))
	}
	if !s.spend(1, variant.Type.Size()) {
		return
	}
	value := reflect.New(variant.Type).Elem()
	isGiven := variant.bind(s, variant, value, rest.first)
	if !isGiven && value.Kind() == reflect.Pointer { // the tag has chosen the variant, so it must not be nil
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
				e.key = ahead.key
				tags = append(tags, e)
			} else {
				rest.push(e)
			}
			return
		}
		var others entries
		drain(s.members(e), func(member *entry) {
			if strings.EqualFold(member.key, tag) {
				member.key = ""
				tags = append(tags, member)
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

// nameIn returns the variant's name from the first source that has one, or "".
func nameIn(tags []*entry) (string, error) {
	var best *entry
	var bestName string
	for _, e := range tags {
		name := strings.TrimSpace(e.text)
		switch {
		case e.kind == kindNull, e.isScalar() && name == "":
		case !e.isScalar():
			return "", errNotSingle
		case best == nil || e.source < best.source:
			best, bestName = e, name
		case e.source == best.source && !strings.EqualFold(name, bestName):
			return "", errGivenTwice
		}
	}
	return bestName, nil
}

func isAllBlank(pairs entries) bool {
	for e := pairs.first; e != nil; e = e.next {
		if e.kind != kindText || !isSpace(e.text) {
			return false
		}
	}
	return true
}
