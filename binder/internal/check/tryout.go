package check

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// problemWith returns what is wrong with a rule on a t, or "". The validator shows a bad rule only by panicking when it
// runs. So this runs the rule on a sample value, and a mistake fails Compile and not a request.
func (c *compiler) problemWith(t reflect.Type, rule shape.Rule, at site) (problem string) {
	for _, name := range otherFields(rule) {
		if _, ok := fieldType(at.owner, name); !ok {
			return fmt.Sprintf("there is no field %s; use a Go field name, or a parameter's name with a capital first letter", name)
		}
	}
	sample, tag := reflect.New(shape.Deref(t)).Elem(), rule.Text
	switch {
	case rule.Text == "":
		return "it is empty; remove the stray comma"
	case sample.Kind() == reflect.Interface && slices.Contains([]string{"dive", "keys", "endkeys"}, tag):
		return ""
	case sample.Kind() == reflect.Interface:
		sample, tag = reflect.ValueOf(""), "omitempty,"+tag // only the name can be checked
	case sample.Kind() == reflect.Struct:
		sample, tag = listOf(sample), eachItem+tag+","+endRule
	case holdsStruct(t): // a file
		sample, tag = listOf(reflect.New(sample.Type().Elem())), eachItem+tag+","+endRule
	case rule.Name == "unique": // it looks at nothing in an empty list
		sample = withOneItem(sample.Type())
	}
	parent := reflect.Zero(at.owner).Interface()
	reason := panicOf(func() { _ = c.validator().VarWithValue(sample.Interface(), parent, tag) })
	return strings.TrimSuffix(reason, " on field ''")
}

// withOneItem returns a list or map of type t that holds an item, which is no nil pointer. For other types it is zero.
func withOneItem(t reflect.Type) reflect.Value {
	filled := reflect.New(t).Elem()
	if t.Kind() != reflect.Slice && t.Kind() != reflect.Map {
		return filled
	}
	item := reflect.New(t.Elem()).Elem()
	if item.Kind() == reflect.Pointer {
		item.Set(reflect.New(t.Elem().Elem()))
	}
	if t.Kind() == reflect.Slice {
		return reflect.Append(filled, item)
	}
	filled.Set(reflect.MakeMap(t))
	filled.SetMapIndex(reflect.Zero(t.Key()), item)
	return filled
}

func (c *compiler) reportBadRule(at site, rule, reason string) {
	c.errs = append(c.errs, fmt.Errorf("%s has a bad validation rule %q (%s): correct it, or add it with Rule",
		at.label, rule, reason))
}

// panicOf returns the text of the panic that try raises, or "".
func panicOf(try func()) (reason string) {
	defer func() {
		if r := recover(); r != nil {
			reason = fmt.Sprint(r)
		}
	}()
	try()
	return ""
}

// otherFields returns the Go names of the fields that a rule compares with.
func otherFields(rule shape.Rule) []string {
	words := rule.Choices()
	switch rule.Name {
	case "required_if", "required_unless", "excluded_if", "excluded_unless", "skip_unless":
		var names []string // the words are pairs of a field and a value
		for i := 0; i < len(words); i += 2 {
			names = append(names, words[i])
		}
		return names
	case "fieldcontains", "fieldexcludes":
		return words
	}
	if strings.HasSuffix(rule.Name, "field") || strings.HasPrefix(rule.Name, "required_with") ||
		strings.HasPrefix(rule.Name, "excluded_with") {
		return words
	}
	return nil
}

// fieldType returns the type of the field at a path such as Address.City, and whether there may be such a field.
// The type is nil if only a value could tell it: behind an interface, an index or an unexported field.
func fieldType(t reflect.Type, path string) (reflect.Type, bool) {
	path, _, isUnknown := strings.Cut(path, "[")
	for name := range strings.SplitSeq(path, ".") {
		t = shape.Deref(t)
		if t.Kind() != reflect.Struct {
			return nil, t.Kind() == reflect.Interface
		}
		field, ok := t.FieldByName(name)
		if !ok {
			return nil, false
		}
		t = field.Type
		isUnknown = isUnknown || !field.IsExported()
	}
	if isUnknown {
		return nil, true
	}
	return t, true
}
