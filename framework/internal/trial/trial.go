// Package trial finds out what the binder does with a field, by binding a request to a struct that has only that field.
//
// Whether a field may be absent, null or empty depends on its type, its default and its rules together. The schemas and
// the contract check need those answers, and get them here, so that neither has a copy of the binder's logic:
//
//	field := trial.For(method).Field(reflect.TypeFor[int](), shape.ParseRules("min=1"), nil)
//	field.Accepts("5")           // true
//	_, refused := field.Absent() // not empty, since the zero value breaks min=1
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

// unknownRule is the name of the rule that replaces one which compares fields.
const unknownRule = "trial_unknown"

// Binder compiles single fields with the settings of one method. It does not run the user's own rules, nor those that
// refer to other fields, and assumes that they pass. The zero Binder has no custom rules and no declared types.
type Binder struct {
	declarations  []shape.Declaration
	customRules   []string
	isPessimistic bool
}

// For returns the Binder for a method's parameters.
func For(m *handler.Method) Binder {
	return Binder{declarations: m.Input().Model().Declarations(), customRules: m.CustomRules()}
}

// Pessimistic returns a Binder which assumes that the rules it cannot run fail.
func (b Binder) Pessimistic() Binder {
	b.isPessimistic = true
	return b
}

// Identity is equal for Binders that have the same declared types and custom rules.
func (b Binder) Identity() string { return fmt.Sprint(b.declarations, b.customRules) }

// CanRun reports whether a rule is one of the validator's own, and refers to no other field.
func (b Binder) CanRun(rule shape.Rule) bool {
	for _, alternative := range rule.Alternatives() {
		namesFieldOfItems := alternative.Name == "unique" && alternative.Param != ""
		if alternative.IsReference() || namesFieldOfItems || slices.Contains(b.customRules, alternative.Name) {
			return false
		}
	}
	return true
}

// RulesSeeContent reports whether n is a wrapper, such as a nullable string, whose rules apply to the value that it
// holds. The rules on any other type that reads itself apply to the Go value.
func RulesSeeContent(n *shape.Node) bool {
	switch n.Type.Kind() {
	case reflect.Struct, reflect.Map, reflect.Slice:
		return n.Look().IsWrapper
	default:
		return false
	}
}

// Field is a compiled struct field, ready to be bound. A nil Field, of which nothing is known, refuses nothing.
type Field struct{ plan *binder.Plan }

// Field compiles a field of type t, which has a default unless defaultText is nil. It returns nil if the binder refuses
// the type, the rules or the default.
func (b Binder) Field(t reflect.Type, rules shape.Rules, defaultText *string) *Field {
	tag := fmt.Sprintf(`json:"v" validate:%q`, b.runnable(rules))
	if defaultText != nil {
		tag += fmt.Sprintf(" default:%q", *defaultText)
	}
	opts := []binder.Option{binder.Types(b.declarations...)}
	for _, name := range append(slices.Clip(b.customRules), unknownRule) {
		opts = append(opts, binder.Rule(name, "", func(validator.FieldLevel) bool { return !b.isPessimistic }))
	}
	holder := reflect.StructOf([]reflect.StructField{{Name: "V", Type: t, Tag: reflect.StructTag(tag)}})
	plan, err := binder.Compile([]binder.Param{{Type: holder}}, opts...)
	if err != nil {
		return nil
	}
	return &Field{plan}
}

// Example returns the value of f's example. It is not valid if there is none, or if the binder would refuse it.
func (b Binder) Example(f *shape.Property) reflect.Value {
	if f.Example == "" {
		return reflect.Value{}
	}
	value, _ := b.Field(f.Type, f.Checks, &f.Example).Absent()
	return value
}

// runnable replaces the rules that refer to other fields, which a field on its own does not have. A comparison such as
// gtfield becomes unknownRule. A condition such as required_if is dropped, or becomes required if b is pessimistic.
func (b Binder) runnable(rules shape.Rules) shape.Rules {
	var replaced shape.Rules
	for _, rule := range rules.Own {
		switch {
		case !slices.ContainsFunc(rule.Alternatives(), shape.Rule.IsReference):
			replaced.Own = append(replaced.Own, rule)
		case !rule.IsConditional():
			replaced.Own = append(replaced.Own, shape.Rule{Text: unknownRule})
		case b.isPessimistic && !strings.HasPrefix(rule.Name, "excluded_"):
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

// Accepts reports whether the binder accepts a JSON value for the field. If that cannot be told, it reports true.
func (f *Field) Accepts(value string) bool {
	_, refused := f.bind(`{"v":` + value + `}`)
	return len(refused) == 0
}

// Absent binds a request that leaves the field out. It returns the field's value, or else the paths that the binder
// refuses: "" for the field itself, ".city" for a field within it. It returns neither if the outcome cannot be told.
func (f *Field) Absent() (value reflect.Value, refused []string) { return f.bind("{}") }

func (f *Field) bind(body string) (value reflect.Value, refused []string) {
	if f == nil {
		return value, nil
	}
	defer func() { _ = recover() }() // the type's own code may panic
	bound, err := f.plan.Bind(&http.Request{
		Method:        http.MethodPost,
		URL:           &url.URL{},
		Header:        http.Header{},
		Body:          io.NopCloser(strings.NewReader(body)),
		ContentLength: int64(len(body)),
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
