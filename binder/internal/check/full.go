package check

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/shape"
)

// endRule is a rule that always fails, and is put after a value's own. The validator reports no error both for a value
// that has passed and for one that omitempty has let off, but only the first gets as far as endRule. It also keeps the
// validator from walking into structs.
const endRule = "structrpc_end"

// fullCheck asks the validator about one value.
type fullCheck struct {
	validate *validator.Validate
	tag      string
	// needsParent says that a rule may look at other fields.
	needsParent bool
	// isInterface says that the caller chooses the value's type.
	isInterface bool
	// isStruct says that the value goes to the validator in a list; see eachItem.
	isStruct  bool
	hasCustom bool
	messages  messages
}

// validator makes the validator on first use, since that is slow and many plans have no rules.
func (c *compiler) validator() *validator.Validate {
	if c.validate == nil {
		c.validate = newValidator()
		for name, rule := range c.custom {
			c.register(name, rule.Check)
		}
	}
	return c.validate
}

func newValidator() *validator.Validate {
	v := validator.New(validator.WithRequiredStructEnabled())
	_ = v.RegisterValidation(endRule, func(validator.FieldLevel) bool { return false }) // its name is free
	return v
}

func (c *compiler) register(name string, check validator.Func) {
	var err error
	if reason := panicOf(func() { err = c.validate.RegisterValidation(name, check) }); reason != "" {
		err = errors.New(reason)
	}
	if err != nil {
		c.errs = append(c.errs, fmt.Errorf("rule %q cannot be added: %w", name, err))
	}
}

// full compiles the full check of rules on a t, and reports the bad ones. hasInside says that the caller needs to tell
// passed from omitted.
func (c *compiler) full(t reflect.Type, rules []shape.Rule, at site, hasInside bool) *fullCheck {
	check := &fullCheck{
		validate:    c.validator(),
		isInterface: shape.Deref(t).Kind() == reflect.Interface,
		isStruct:    holdsStruct(t) || at.public.Model().Input(t).Deref().Kind == shape.OneOf,
		messages:    messages{custom: c.custom, siblings: at.public.Fields},
	}
	var texts []string
	for _, rule := range rules {
		texts = append(texts, rule.Text)
		for _, single := range rule.Alternatives() {
			if _, isCustom := c.custom[single.Name]; isCustom {
				check.hasCustom, check.needsParent = true, true
				continue
			}
			check.needsParent = check.needsParent || len(otherFields(single)) > 0
			if problem := c.problemWith(t, single, at); problem != "" {
				c.reportBadRule(at, single.Text, problem)
			}
		}
	}
	if hasInside || check.isStruct {
		texts = append(texts, endRule)
	}
	check.tag = strings.Join(texts, ",")
	if check.isStruct {
		check.tag = eachItem + check.tag
	}
	return check
}

// run never returns unsure. If the tag has no endRule, it returns omitted for every valid value.
func (f *fullCheck) run(v, parent reflect.Value) (result outcome, failure Failure) {
	if instead := f.failureForPanic(v); instead.Rule != "" {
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
	err := f.validate.VarWithValue(subject(v), other, f.tag)
	if err == nil {
		return omitted, Failure{}
	}
	broken, _ := errors.AsType[validator.ValidationErrors](err)
	if broken[0].Tag() == endRule {
		return passed, Failure{}
	}
	return failed, Failure{Message: f.messages.explain(broken[0]), Rule: nameOf(broken[0].Tag())}
}

// failureForPanic returns what to report if the validator panics on v. Such a panic is the caller's doing only in the
// cases here. For any other value the result is zero, and a panic is left to surface as the bug that it is.
func (f *fullCheck) failureForPanic(v reflect.Value) Failure {
	if f.isInterface { // the caller chose the type, and a rule may have no meaning for it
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

// holdsStruct reports whether t is a struct behind any pointers.
func holdsStruct(t reflect.Type) bool {
	t = shape.Deref(t)
	return t.Kind() == reflect.Struct || shape.Input(t) == shape.File
}

func listOf(v reflect.Value) reflect.Value {
	return reflect.Append(reflect.Zero(reflect.SliceOf(v.Type())), v)
}

// subject returns v as the validator is to get it. An interface goes by pointer, so that the validator sees the interface,
// as it would in a struct. It takes any that is not nil as having a value, even if that is 0.
func subject(v reflect.Value) any {
	if v.Kind() != reflect.Interface {
		return v.Interface()
	}
	return new(v.Interface())
}
