package schema

import (
	"slices"
	"strconv"
)

const (
	// maxOptionalDepth is how many objects deep an example shows what it could leave out.
	maxOptionalDepth = 3
	// maxExampleSize bounds the items of a list, and the characters of a string, that an example is padded to.
	maxExampleSize = 256
)

// Example returns a value of an input schema that the binder accepts, as far as the schema can tell. It leaves out
// former names, and optional fields for which it has no value that is sure to pass.
func Example(s *Schema) Value {
	value, _ := exampleWriter{}.of(s, 0)
	return value
}

// exampleWriter descends through a schema. It is passed by value, so a change to it holds only for the parts below.
type exampleWriter struct {
	// open lists the definitions that enclose this position, and depth counts the objects.
	open  []*definition
	depth int
}

// of returns a value of s, and whether the binder is sure to accept it. Another n gives another value where that is
// possible, so that the items of a list can be unique.
func (e exampleWriter) of(s *Schema, n int) (value Value, isSure bool) {
	switch {
	case s.example != "" && n == 0:
		return s.example, true
	case s.Default != "" && n == 0:
		return s.Default, true
	case s.Ref != nil && slices.Contains(e.open, s.Ref):
		return "{}", false
	case s.Ref != nil:
		e.open = append(slices.Clip(e.open), s.Ref)
		value, isSure = e.of(s.Ref.schema, n)
	case s.AllOf != nil:
		value, isSure = e.of(s.AllOf[0], n)
	case s.AnyOf != nil:
		value, isSure = e.of(s.AnyOf[0], n)
	case s.OneOf != nil:
		value, isSure = e.oneOf(s, n)
	case s.samples != nil:
		value, isSure = s.samples[n%len(s.samples)], true
	case s.Enum != nil:
		value, isSure = s.Enum[n%len(s.Enum)], true
	case s.Items != nil:
		value, isSure = e.list(s)
	case s.AdditionalProperties != nil && !s.AdditionalProperties.never:
		value, isSure = e.entries(s)
	case slices.Contains(s.Type, "object"):
		value, isSure = e.object(s)
	default:
		value = `"string"`
	}
	return value, isSure && !s.unverified
}

// oneOf takes the first variant that has a sure example, which one that must contain itself has not.
func (e exampleWriter) oneOf(s *Schema, n int) (value Value, isSure bool) {
	for _, variant := range s.OneOf {
		value, isSure = e.of(variant, n)
		if isSure {
			break
		}
	}
	return value, isSure
}

// exampleSize returns how many items to show: one, if the bounds allow that.
func exampleSize(least int, most *int) int {
	if most != nil && *most == 0 {
		return 0
	}
	return min(max(least, 1), maxExampleSize)
}

func (e exampleWriter) list(s *Schema) (Value, bool) {
	var items []Value
	isSure := s.MinItems <= maxExampleSize
	for n := range exampleSize(s.MinItems, s.MaxItems) {
		item, ok := e.of(s.Items, n)
		if !ok && s.MinItems == 0 {
			return "[]", true
		}
		breaksUnique := s.UniqueItems && slices.Contains(items, item)
		isSure = isSure && ok && !breaksUnique
		items = append(items, item)
	}
	return enclose("[", items, "]"), isSure
}

func (e exampleWriter) entries(s *Schema) (Value, bool) {
	var keys, members []Value
	isSure := true
	for n := range exampleSize(s.MinProperties, s.MaxProperties) {
		key, keyOK := quote("key"+strconv.Itoa(n+1)), true
		if s.PropertyNames != nil {
			key, keyOK = e.of(s.PropertyNames, n)
		}
		value, ok := e.of(s.AdditionalProperties, n)
		isSure = isSure && keyOK && ok
		if !isSure && s.MinProperties == 0 {
			return "{}", true
		}
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
			members = append(members, member(key.text(), value))
		}
	}
	return enclose("{", members, "}"), isSure && len(members) >= s.MinProperties
}

func (e exampleWriter) object(s *Schema) (Value, bool) {
	var members []Value
	isSure := true
	e.depth++
	for _, p := range s.Properties {
		isRequired := slices.Contains(s.Required, p.Name)
		if !isRequired && (p.Schema.Deprecated || e.depth > maxOptionalDepth) {
			continue
		}
		if value, ok := e.of(p.Schema, 0); ok || isRequired {
			members = append(members, member(p.Name, value))
			isSure = isSure && ok
		}
	}
	return enclose("{", members, "}"), isSure
}
