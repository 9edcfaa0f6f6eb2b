// Package check validates bound values by their validate tags.
//
// It walks structs, lists and maps itself, so that it can name parameters as callers do, look inside lists without
// dive, and stop after a number of failures. Each value's rules first meet a compiled check that can only say
// "surely valid". Whatever that leaves open goes to go-playground/validator, which has the last word.
package check

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// Custom is a rule that a user has added or redefined.
type Custom struct {
	Check   validator.Func
	Message string
}

// Failure is a broken rule. Path begins with a dot or a bracket.
type Failure struct{ Path, Message, Rule string }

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

// step checks v, a value within the struct parent, and appends to failures with paths relative to v.
type step func(failures []Failure, v, parent reflect.Value) []Failure

// maxFailures bounds the work spent on a hopeless request. It leaves the caller room to filter.
const maxFailures = 200

// Compile builds the checker for a struct.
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

type compiler struct {
	custom map[string]Custom
	// authority judges Go values. unwrapping sees other fields as the values that they stand for.
	authority, unwrapping *validator.Validate
	structs               map[*shape.Node]*step
	errs                  []error
}

// site is where rules were written: for messages, and for rules that name other fields.
type site struct {
	owner reflect.Type
	// public is the struct as callers see it, of which owner may be an embedded part.
	public *shape.Node
	label  string
}

// value returns nil where there is nothing to check.
func (c *compiler) value(n *shape.Node, rules shape.Rules, at site) step {
	if len(rules.Own) == 1 && rules.Own[0].Text == "-" || n.Base().Kind == shape.Optional { // the latter holds only itself
		return nil
	}
	if n.Deref().Kind == shape.Any {
		rules = shape.Rules{Own: flatten(rules)}
	}
	var inner step
	if !slices.ContainsFunc(rules.Own, skipsFields) {
		inner = c.inside(n, rules, at)
	}
	return c.guard(n, slices.DeleteFunc(slices.Clone(rules.Own), skipsFields), at, inner)
}

func skipsFields(rule shape.Rule) bool {
	return rule.Name == "structonly" || rule.Name == "nostructlevel"
}

// flatten undoes the split at dive, for values whose type only the validator will get to see.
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

// test judges a value by one rule or more. Its message completes a sentence if the outcome is failed.
type test func(v, parent reflect.Value) (result outcome, message string)

// guard runs inner only on values that pass their own rules. Each rule that the validator would misjudge gets a test
// of its own, and the runs of rules between those go to the validator together.
func (c *compiler) guard(n *shape.Node, rules []shape.Rule, at site, inner step) step {
	for i, rule := range rules {
		if own := c.ownTest(n, rule, at); own != nil {
			return c.plainGuard(n, rules[:i], at, before(own, nameOf(rule.Text), c.guard(n, rules[i+1:], at, inner)))
		}
	}
	return c.plainGuard(n, rules, at, inner)
}

func before(judge test, rule string, next step) step {
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		switch result, message := judge(v, parent); {
		case result == failed:
			return append(failures, Failure{Message: message, Rule: rule})
		case result == passed && next != nil:
			return next(failures, v, parent)
		}
		return failures
	}
}

func (c *compiler) plainGuard(n *shape.Node, rules []shape.Rule, at site, inner step) step {
	if len(rules) == 0 {
		return inner
	}
	quick, full := c.quick(n.Type, rules), c.full(n.Type, rules, at, inner != nil)
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		outcome := quick(v)
		if outcome == unsure {
			var broken Failure
			outcome, broken = full.judge(v, parent)
			if outcome == failed {
				return append(failures, broken)
			}
		}
		if outcome == passed && inner != nil {
			return inner(failures, v, parent)
		}
		return failures
	}
}

func (c *compiler) inside(n *shape.Node, rules shape.Rules, at site) step {
	kind, dived := n.Type.Kind(), shape.Rules{Keys: rules.Keys, Elem: rules.Elem}
	isList := kind == reflect.Slice || kind == reflect.Array
	switch {
	case n.Kind == shape.Pointer:
		return throughPointer(c.inside(n.Elem, rules, at))
	case rules.Elem == nil && !mayHaveRules(n, map[*shape.Node]bool{}):
	case heldBy(n) != nil && !hasOwnRules(n):
		return throughWrapper(n, c.value(heldBy(n), dived, at))
	case rules.Keys != nil && kind != reflect.Map:
		c.refuse(at, "keys", fmt.Sprintf("%s is not a map", n.Type))
	case rules.Elem != nil && !isList && kind != reflect.Map:
		c.refuse(at, "dive", fmt.Sprintf("%s is not a slice or a map", n.Type))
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

// mayHaveRules reports whether some field within n has rules. A generic wrapper can hide its value from reflection.
func mayHaveRules(n *shape.Node, seen map[*shape.Node]bool) bool {
	if n == nil || seen[n] {
		return false
	}
	seen[n] = true
	within := func(inner *shape.Node) bool { return mayHaveRules(inner, seen) }
	return within(n.Elem) || shape.IsGeneric(n.Type) && within(heldBy(n)) ||
		slices.ContainsFunc(n.Variants, func(v shape.Variant) bool { return within(v.Node) }) ||
		slices.ContainsFunc(n.AllFields(), func(f *shape.Property) bool { return f.Rules != "" || within(f.Node) })
}

func hasOwnRules(n *shape.Node) bool {
	return slices.ContainsFunc(n.Fields, func(f *shape.Property) bool { return f.Rules != "" })
}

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

// structure compiles each struct once, and refers to it through a pointer so that recursive types end.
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

type fieldStep struct {
	index int
	path  string
	check step
}

// fields compiles struct t, which lies depth embedded structs deep in public, and holds the given fields of that.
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
			f, before := &steps[i], len(failures)
			if failures = f.check(failures, v.Field(f.index), parent); len(failures) > before {
				prefix(failures[before:], f.path)
			}
		}
		return failures
	}
}

// field compiles one field of owner: a public one, or an embedded struct with the public ones within it.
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
	return "", c.plainGuard(public.Model().Input(embedded.Type), embedded.Checks.Own, where, check)
}

func throughWrapper(n *shape.Node, inner step) step {
	if inner == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		if value, ok := n.Value(v); ok {
			return inner(failures, value, parent)
		}
		return failures
	}
}

func throughPointer(inner step) step {
	if inner == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		if v.IsNil() {
			return failures
		}
		return inner(failures, v.Elem(), parent)
	}
}

func eachElement(check step) step {
	if check == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		for i, n := 0, v.Len(); i < n && len(failures) < maxFailures; i++ {
			before := len(failures)
			if failures = check(failures, v.Index(i), parent); len(failures) > before {
				prefix(failures[before:], fmt.Sprintf("[%d]", i))
			}
		}
		return failures
	}
}

func eachEntry(checkKey, checkValue step) step {
	if checkKey == nil && checkValue == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		first := len(failures)
		for entry := v.MapRange(); entry.Next() && len(failures) < maxFailures; {
			before := len(failures)
			if checkKey != nil {
				failures = checkKey(failures, entry.Key(), parent)
				for i := before; i < len(failures); i++ {
					failures[i].Message = "has a key that " + failures[i].Message
				}
			}
			if checkValue != nil {
				failures = checkValue(failures, entry.Value(), parent)
			}
			if len(failures) > before {
				prefix(failures[before:], "["+text.Clip(fmt.Sprint(entry.Key()), text.MaxQuoted)+"]")
			}
		}
		slices.SortStableFunc(failures[first:], func(a, b Failure) int { return strings.Compare(a.Path, b.Path) })
		return failures
	}
}

// prefix builds paths on the way back up, so that valid values pay nothing for them.
func prefix(failures []Failure, segment string) {
	for i := range failures {
		failures[i].Path = segment + failures[i].Path
	}
}
