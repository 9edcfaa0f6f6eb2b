// Package trial learns what the binder makes of a field by having it bind one. Schemas and the contract check ask it,
// so neither holds a copy of the rules for absence, null, defaults and validation.
package trial

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// unknownRule stands in for a rule that looks at other fields.
const unknownRule = "trial_unknown"

// Bench binds fields as one method would. It cannot run a rule that is the user's own or that looks at other fields,
// and takes such a rule to pass. The zero Bench has no such rules of the user's, and no declarations.
type Bench struct {
	declarations []shape.Declaration
	customRules  []string
	isDoubting   bool
}

// For returns the bench for a method's parameters.
func For(m *handler.Method) Bench {
	return Bench{m.Input().Model().Declarations(), m.CustomRules(), false}
}

// Doubting returns a bench on which a rule that cannot be run fails.
func (b Bench) Doubting() Bench {
	b.isDoubting = true
	return b
}

// Identity is equal for benches that give the same answers.
func (b Bench) Identity() string { return fmt.Sprint(b.declarations, b.customRules) }

// CanJudge reports whether a rule has the validator's own meaning, and looks at no other field.
func (b Bench) CanJudge(rule shape.Rule) bool {
	return !slices.ContainsFunc(rule.Alternatives(), func(single shape.Rule) bool {
		return single.IsReference() || single.Name == "unique" && single.Param != "" || slices.Contains(b.customRules, single.Name)
	})
}

// Field is a struct field that can be tried. It is nil if the binder refuses its type, rules or default.
type Field struct{ plan *binder.Plan }

// Field compiles a field of type t. A nil fallback is no default.
func (b Bench) Field(t reflect.Type, rules shape.Rules, fallback *string) *Field {
	tag := fmt.Sprintf(`json:"v" validate:%q`, b.runnable(rules))
	if fallback != nil {
		tag += fmt.Sprintf(" default:%q", *fallback)
	}
	opts := []binder.Option{binder.Types(b.declarations...)}
	for _, name := range append(slices.Clip(b.customRules), unknownRule) {
		opts = append(opts, binder.Rule(name, "", func(validator.FieldLevel) bool { return !b.isDoubting }))
	}
	holder := reflect.StructOf([]reflect.StructField{{Name: "V", Type: t, Tag: reflect.StructTag(tag)}})
	plan, err := binder.Compile([]binder.Param{{Type: holder}}, opts...)
	if err != nil {
		return nil
	}
	return &Field{plan}
}

// Example returns the value of f's example. It is not valid if there is none, or if the binder would refuse it.
func (b Bench) Example(f *shape.Property) reflect.Value {
	if f.Example == "" {
		return reflect.Value{}
	}
	value, _ := b.Field(f.Type, f.Checks, &f.Example).Absent()
	return value
}

// runnable replaces the rules that name other fields, which a field on its own does not have.
func (b Bench) runnable(rules shape.Rules) shape.Rules {
	var replaced shape.Rules
	for _, rule := range rules.Own {
		switch {
		case !slices.ContainsFunc(rule.Alternatives(), shape.Rule.IsReference):
			replaced.Own = append(replaced.Own, rule)
		case !rule.IsConditional():
			replaced.Own = append(replaced.Own, shape.Rule{Text: unknownRule})
		case b.isDoubting && !strings.HasPrefix(rule.Name, "excluded_"):
			replaced.Own = append(replaced.Own, shape.Rule{Text: "required"})
		}
	}
	if rules.Keys != nil {
		replaced.Keys = new(b.runnable(*rules.Keys))
	}
	if rules.Elem != nil {
		replaced.Elem = new(b.runnable(*rules.Elem))
	}
	return replaced
}

// Takes reports whether the field passes with a JSON value. Where that cannot be told, it does.
func (f *Field) Takes(value string) bool {
	_, refused := f.bind(`{"v":` + value + `}`)
	return len(refused) == 0
}

// Absent returns what the field holds when a request leaves it out, or else the paths within it that are refused, such as
// "" for the field itself and ".city" for a field of it. With neither, the outcome cannot be told.
func (f *Field) Absent() (value reflect.Value, refused []string) { return f.bind("{}") }

func (f *Field) bind(body string) (value reflect.Value, refused []string) {
	if f == nil {
		return value, nil
	}
	defer func() { _ = recover() }() // the type's own code may panic
	bound, err := f.plan.Bind(&http.Request{
		Method: http.MethodPost, URL: &url.URL{}, Header: http.Header{},
		Body: io.NopCloser(strings.NewReader(body)), ContentLength: int64(len(body)),
	})
	if err == nil {
		return bound.Value(0).Field(0), nil
	}
	if bad, ok := errors.AsType[*binder.Error](err); ok {
		for _, p := range bad.Params {
			refused = append(refused, strings.TrimPrefix(p.Param, "v"))
		}
	}
	if refused == nil {
		refused = []string{""}
	}
	return value, refused
}
