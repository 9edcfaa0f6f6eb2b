package check

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/shape"
)

type outcome uint8

const (
	passed  outcome = iota
	omitted         // valid, and what lies inside is not to be checked
	failed
	unsure
)

// endRule always fails. Put last, it tells a value that passed from one that omitempty excused, and keeps the
// validator from walking into structs.
const endRule = "structrpc_end"

// fullCheck asks the validator about one value.
type fullCheck struct {
	authority   *validator.Validate
	tag         string
	needsParent bool
	untyped     bool
	isStruct    bool
	hasCustom   bool
	messages    messages
}

func (c *compiler) validator() *validator.Validate {
	if c.authority == nil {
		c.authority = newValidator()
		for name, rule := range c.custom {
			c.register(name, rule.Check)
		}
	}
	return c.authority
}

func newValidator() *validator.Validate {
	v := validator.New(validator.WithRequiredStructEnabled())
	_ = v.RegisterValidation(endRule, func(validator.FieldLevel) bool { return false }) // its name is free
	return v
}

func (c *compiler) register(name string, check validator.Func) {
	var err error
	if reason := panicOf(func() { err = c.authority.RegisterValidation(name, check) }); reason != "" {
		err = errors.New(reason)
	}
	if err != nil {
		c.errs = append(c.errs, fmt.Errorf("rule %q cannot be added: %w", name, err))
	}
}

func (c *compiler) full(t reflect.Type, rules []shape.Rule, at site, hasInside bool) *fullCheck {
	check := &fullCheck{
		authority: c.validator(),
		untyped:   shape.Deref(t).Kind() == reflect.Interface,
		isStruct:  holdsStruct(t) || at.public.Model().Input(t).Deref().Kind == shape.OneOf,
		messages:  messages{custom: c.custom, siblings: at.public.Fields},
	}
	var texts []string
	for _, rule := range rules {
		texts = append(texts, rule.Text)
		for _, single := range rule.Alternatives() {
			_, custom := c.custom[single.Name]
			check.needsParent = check.needsParent || custom || len(otherFields(single)) > 0
			if custom {
				check.hasCustom = true
			} else if problem := c.probe(t, single, at); problem != "" {
				c.refuse(at, single.Text, problem)
			}
		}
	}
	if hasInside || check.isStruct {
		texts = append(texts, endRule)
	}
	if check.tag = strings.Join(texts, ","); check.isStruct {
		check.tag = eachItem + check.tag
	}
	return check
}

func (f *fullCheck) judge(v, parent reflect.Value) (result outcome, failure Failure) {
	if instead := f.insteadOfPanic(v); instead.Rule != "" {
		defer func() {
			if recover() != nil {
				result, failure = failed, instead
			}
		}()
	}
	var other any
	if f.needsParent {
		other = parent.Interface()
	}
	if f.isStruct {
		v = listOf(v)
	}
	err := f.authority.VarWithValue(subject(v), other, f.tag)
	if err == nil {
		return omitted, Failure{}
	}
	broken, _ := errors.AsType[validator.ValidationErrors](err)
	if broken[0].Tag() == endRule {
		return passed, Failure{}
	}
	return failed, Failure{Message: f.messages.explain(broken[0]), Rule: nameOf(broken[0].Tag())}
}

// insteadOfPanic returns the failure of a value on which a caller could make a sound rule panic.
func (f *fullCheck) insteadOfPanic(v reflect.Value) Failure {
	if f.untyped { // the caller chose the type, and a rule may have no meaning for it
		return Failure{Message: "has a type that its rules do not allow", Rule: RuleType}
	}
	for v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	if !v.IsValid() { // after a rule such as required_if, the validator runs min on a nil pointer too
		return Failure{Message: "is required", Rule: RuleRequired}
	}
	if !f.hasCustom && strings.Contains(f.tag, "unique") { // an item may hold a list or a map in an interface
		return Failure{Message: "has items that cannot be compared", Rule: "unique"}
	}
	return Failure{}
}

// The validator ignores the rules of a struct that it is given on its own, but applies them to the items of a list.
// So a struct goes to it through listOf, with eachItem before its rules.
const eachItem = "dive,"

func holdsStruct(t reflect.Type) bool {
	t = shape.Deref(t)
	return t.Kind() == reflect.Struct || shape.Input(t) == shape.File
}

func listOf(v reflect.Value) reflect.Value {
	return reflect.Append(reflect.Zero(reflect.SliceOf(v.Type())), v)
}

// subject keeps an interface wrapped, because the validator takes any non-nil interface as having a value.
func subject(v reflect.Value) any {
	if v.Kind() != reflect.Interface {
		return v.Interface()
	}
	return new(v.Interface())
}

// probe tries one rule alone, because the validator finds a bad one only by panicking when it first runs. It returns
// what is wrong with the rule, if anything.
func (c *compiler) probe(t reflect.Type, rule shape.Rule, at site) (problem string) {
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

func (c *compiler) refuse(at site, rule, reason string) {
	c.errs = append(c.errs, fmt.Errorf("%s has a bad validation rule %q (%s): correct it, or add it with Rule",
		at.label, rule, reason))
}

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
		var names []string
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

// fieldType follows a dotted path as far as types alone can. It returns nil for a type that only a value can tell.
func fieldType(t reflect.Type, path string) (reflect.Type, bool) {
	path, _, hasIndex := strings.Cut(path, "[")
	for name := range strings.SplitSeq(path, ".") {
		if t = shape.Deref(t); t.Kind() != reflect.Struct {
			return nil, t.Kind() == reflect.Interface
		}
		field, ok := t.FieldByName(name)
		if !ok {
			return nil, false
		}
		t, hasIndex = field.Type, hasIndex || !field.IsExported()
	}
	if hasIndex {
		return nil, true
	}
	return t, true
}
