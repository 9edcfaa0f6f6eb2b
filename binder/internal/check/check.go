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

// Custom is a rule that a user has added or redefined.
type Custom struct {
	Check   validator.Func
	Message string
}

// Failure is a broken rule, or a value that could not be read.
type Failure struct {
	// Path leads to the value, such as .lines[1].qty. It begins with a dot or a bracket.
	Path string
	// Message completes a sentence that begins with the path.
	Message string
	// Rule is the rule's name, without its argument.
	Rule string
}

// The rules that are broken by a value that is missing, by one that cannot be read, and by one that has no field.
const (
	RuleRequired = "required"
	RuleType     = "type"
	RuleUnknown  = "unknown"
)

// nameOf returns a rule without its argument, and alternatives as in "rgb|rgba".
func nameOf(rule string) string {
	var names []string
	for _, single := range (shape.Rule{Text: rule}).Alternatives() {
		names = append(names, single.Name)
	}
	return strings.Join(names, "|")
}

// Checker validates values of one struct type. It is safe for concurrent use.
type Checker struct{ root step }

// step checks v, and appends to failures with paths relative to v. parent is the nearest struct round v, for rules that
// name other fields. A nil step means that there is nothing to check.
type step func(failures []Failure, v, parent reflect.Value) []Failure

// maxFailures ends the walk over a list or a map that is full of bad items. It is well above the number that an error
// lists, since the binder drops some.
const maxFailures = 200

// Compile builds the checker for a struct. The error lists the rules that are unknown or cannot apply.
func Compile(root *shape.Node, custom map[string]Custom) (*Checker, error) {
	c := &compiler{custom: custom, structs: map[*shape.Node]*step{}}
	check := c.fields(root.Type, 0, root.AllFields(), root)
	return &Checker{root: check}, errors.Join(c.errs...)
}

// Check returns the rules that v breaks.
func (c *Checker) Check(v reflect.Value) []Failure {
	if c.root == nil {
		return nil
	}
	return c.root(nil, v, v)
}

// compiler builds the steps of one Checker.
type compiler struct {
	custom map[string]Custom
	// validate is the validator, made on first use. unwrapping is a second one, which sees a wrapped field that a rule
	// names as the value that it stands for.
	validate, unwrapping *validator.Validate
	structs              map[*shape.Node]*step
	errs                 []error
}

// site is the field on which rules are written.
type site struct {
	// owner is the struct that declares the field, in which a rule looks for the fields that it names.
	owner reflect.Type
	// public is the struct as callers see it, of which owner may be an embedded part.
	public *shape.Node
	// label names the field in an error of Compile.
	label string
}

// value compiles the step for one value: its own rules, and then whatever lies inside it.
func (c *compiler) value(n *shape.Node, rules shape.Rules, at site) step {
	isSkipped := len(rules.Own) == 1 && rules.Own[0].Text == "-"
	holdsOnlyItself := n.Base().Kind == shape.Optional // a flaw, which the binder reports
	if isSkipped || holdsOnlyItself {
		return nil
	}
	if n.Deref().Kind == shape.Any {
		rules = shape.Rules{Own: flatten(rules)}
	}
	var inner step
	if !slices.ContainsFunc(rules.Own, skipsFields) {
		inner = c.inside(n, rules, at)
	}
	own := slices.DeleteFunc(slices.Clone(rules.Own), skipsFields)
	return c.ownRules(n, own, at, inner)
}

func skipsFields(rule shape.Rule) bool {
	return rule.Name == "structonly" || rule.Name == "nostructlevel"
}

// flatten undoes the split at dive. The type within an any is not known here, so the validator must do the diving.
func flatten(rules shape.Rules) []shape.Rule {
	word := func(name string) []shape.Rule { return []shape.Rule{{Text: name, Name: name}} }
	flat := slices.Clone(rules.Own)
	if rules.Elem != nil {
		flat = slices.Concat(flat, word("dive"))
		if rules.Keys != nil {
			flat = slices.Concat(flat, word("keys"), flatten(*rules.Keys), word("endkeys"))
		}
		flat = slices.Concat(flat, flatten(*rules.Elem))
	}
	return flat
}

// outcome is what checking a value's own rules gives.
type outcome uint8

const (
	passed  outcome = iota
	omitted         // valid because of a rule such as omitempty; later rules, and what lies inside, are not checked
	failed
	unsure // only from the quick check: the validator must decide
)

// test checks a value by one rule. If the outcome is failed, the message completes a sentence that begins with its path.
type test func(v, parent reflect.Value) (result outcome, message string)

// ownRules compiles a value's own rules, in order, and runs inner only if they pass. A rule that needs a special test
// splits the list, and the rules before and after it go to the validator in two groups.
func (c *compiler) ownRules(n *shape.Node, rules []shape.Rule, at site, inner step) step {
	for i, rule := range rules {
		if special := c.specialTest(n, rule, at); special != nil {
			later := c.ownRules(n, rules[i+1:], at, inner)
			return c.validatorRules(n, rules[:i], at, testStep(special, nameOf(rule.Text), later))
		}
	}
	return c.validatorRules(n, rules, at, inner)
}

// testStep makes a step of a test. It runs next, which may be nil, if the test passes.
func testStep(run test, rule string, next step) step {
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		switch result, message := run(v, parent); {
		case result == failed:
			return append(failures, Failure{Message: message, Rule: rule})
		case result == passed && next != nil:
			return next(failures, v, parent)
		}
		return failures
	}
}

// validatorRules compiles rules that need no special test: the quick check, and behind it the full one.
func (c *compiler) validatorRules(n *shape.Node, rules []shape.Rule, at site, inner step) step {
	if len(rules) == 0 {
		return inner
	}
	quick := c.quick(n.Type, rules)
	full := c.full(n.Type, rules, at, inner != nil)
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		result := quick(v)
		if result == unsure {
			var broken Failure
			result, broken = full.run(v, parent)
			if result == failed {
				return append(failures, broken)
			}
		}
		if result == passed && inner != nil {
			return inner(failures, v, parent)
		}
		return failures
	}
}

// inside compiles the step for what a value holds: its fields, items or entries, with any rules after dive.
// It goes by the Go kind, so the fields of a struct that reads itself are checked too.
func (c *compiler) inside(n *shape.Node, rules shape.Rules, at site) step {
	kind := n.Type.Kind()
	isList := kind == reflect.Slice || kind == reflect.Array
	switch {
	case n.Kind == shape.Pointer:
		return throughPointer(c.inside(n.Elem, rules, at))
	case rules.Elem == nil && !mayHaveRules(n, map[*shape.Node]bool{}):
		return nil
	case heldBy(n) != nil && !hasFieldRules(n):
		afterDive := shape.Rules{Keys: rules.Keys, Elem: rules.Elem}
		return throughWrapper(n, c.value(heldBy(n), afterDive, at))
	case rules.Keys != nil && kind != reflect.Map:
		c.reportBadRule(at, "keys", fmt.Sprintf("%s is not a map", n.Type))
	case rules.Elem != nil && !isList && kind != reflect.Map:
		c.reportBadRule(at, "dive", fmt.Sprintf("%s is not a slice or a map", n.Type))
	case n.Kind == shape.OneOf:
		return c.variants(n, at)
	case kind == reflect.Struct:
		return c.structure(n)
	case isList:
		return eachElement(c.value(n.Elem, rules.ForElem(), at))
	case kind == reflect.Map:
		return eachEntry(c.value(n.Key, rules.ForKeys(), at), c.value(n.Elem, rules.ForElem(), at))
	}
	return nil
}

// mayHaveRules reports whether some field within n has rules.
func mayHaveRules(n *shape.Node, seen map[*shape.Node]bool) bool {
	if n == nil || seen[n] {
		return false
	}
	seen[n] = true
	if mayHaveRules(n.Elem, seen) {
		return true
	}
	if shape.IsGeneric(n.Type) && mayHaveRules(heldBy(n), seen) { // such a wrapper may keep its value in an unexported field
		return true
	}
	inVariant := func(v shape.Variant) bool { return mayHaveRules(v.Node, seen) }
	inField := func(f *shape.Property) bool { return f.Rules != "" || mayHaveRules(f.Node, seen) }
	return slices.ContainsFunc(n.Variants, inVariant) || slices.ContainsFunc(n.AllFields(), inField)
}

func hasFieldRules(n *shape.Node) bool {
	return slices.ContainsFunc(n.Fields, func(f *shape.Property) bool { return f.Rules != "" })
}

// variants compiles a step for each variant of a union, and picks one by the value's type.
func (c *compiler) variants(n *shape.Node, at site) step {
	checks := map[reflect.Type]step{}
	for _, v := range n.Variants {
		checks[v.Node.Type] = c.inside(v.Node, shape.Rules{}, at)
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		if v.IsNil() || checks[v.Elem().Type()] == nil {
			return failures
		}
		return checks[v.Elem().Type()](failures, v.Elem(), parent)
	}
}

// structure compiles each struct once. A later use calls it through a pointer, because in a recursive type it is not
// finished yet.
func (c *compiler) structure(n *shape.Node) step {
	compiled, ok := c.structs[n]
	if !ok {
		compiled = new(step)
		c.structs[n] = compiled
		*compiled = c.fields(n.Type, 0, n.AllFields(), n)
		return *compiled
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		if *compiled == nil {
			return failures
		}
		return (*compiled)(failures, v, parent)
	}
}

// fieldStep is the step of a struct's field at index. path is empty for an embedded struct.
type fieldStep struct {
	index int
	path  string
	check step
}

// fields compiles the struct t, which is public itself or lies depth embedded structs deep in it. The given fields are
// those of public that lie within t. It follows Go's nesting, since an embedded struct may have rules of its own.
func (c *compiler) fields(t reflect.Type, depth int, fields []*shape.Property, public *shape.Node) step {
	var steps []fieldStep
	for i := range t.NumField() {
		within := slices.DeleteFunc(slices.Clone(fields), func(f *shape.Property) bool { return f.Index[depth] != i })
		if path, check := c.field(t, depth, within, public); check != nil {
			steps = append(steps, fieldStep{i, path, check})
		}
	}
	if len(steps) == 0 {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		if v.CanInterface() { // an unexported embedded struct is reached through the one that embeds it
			parent = v
		}
		for i := range steps {
			f := &steps[i]
			before := len(failures)
			failures = f.check(failures, v.Field(f.index), parent)
			if len(failures) > before {
				prefix(failures[before:], f.path)
			}
		}
		return failures
	}
}

// field compiles one Go field of owner. within holds that field, or if it is an embedded struct, the public fields in it.
func (c *compiler) field(owner reflect.Type, depth int, within []*shape.Property, public *shape.Node) (path string, check step) {
	if len(within) == 0 {
		return "", nil
	}
	f := within[0]
	if len(f.Embeddings) == depth {
		return "." + f.Label(), c.value(f.Node, f.Checks, site{owner, public, f.String()})
	}
	embedded := f.Embeddings[depth]
	if embedded.Checks.Has("-") {
		return "", nil
	}
	check = c.fields(shape.Deref(embedded.Type), depth+1, within, public)
	if embedded.Type.Kind() == reflect.Pointer {
		check = throughPointer(check)
	}
	where := site{owner, public, fmt.Sprintf("field %s.%s", owner, embedded.Name)}
	return "", c.validatorRules(public.Model().Input(embedded.Type), embedded.Checks.Own, where, check)
}
