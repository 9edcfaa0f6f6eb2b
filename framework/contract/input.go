package contract

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// input is the values that one place of a request takes: those of a type that pass some rules.
type input struct {
	wireType
	rules shape.Rules
	// given says that the value is never absent, whatever its rules.
	given bool
}

func newInput(d definitions, text, rules string, given bool) input {
	return inputOf(d.resolve(text), shape.ParseRules(rules), given)
}

func inner(d definitions, text string, rules shape.Rules) input {
	return inputOf(d.resolve(text), rules, false)
}

// inputOf gives an Optional the rules that would mean the same for a pointer.
func inputOf(t wireType, rules shape.Rules, given bool) input {
	if t.isOptional && !rules.Has("required", "-") && len(rules.Own) > 0 {
		conditions := filter(rules.Own, shape.Rule.IsConditional)
		rest := filter(rules.Own, func(rule shape.Rule) bool { return !rule.IsConditional() })
		rules.Own = slices.Concat(conditions, shape.ParseRules("omitempty").Own, rest)
	}
	return input{t, rules, given}
}

// input checks that now takes every value that was did.
func (c *comparison) input(at place, was, now input) {
	was.wireType, now.wireType = resolvePair(c.was.Inputs, c.now.Inputs, was.text, now.text)
	if c.wasMisdescribed(now.wireType) {
		return
	}
	if now.kind == kindList && now.length < 0 && (was.isText() || was.kind == kindFile) {
		c.intoList(at, was, now)
		return
	}
	if !c.takesType(at, was, now) {
		c.failType(at, was, now)
		return
	}
	if problem := c.rules.narrowing(was, now); problem != "" {
		c.failRules(at, was, now, problem)
	}
	if was.isOptional && !now.isOptional && now.own == nil && !was.has("required") {
		c.fail(at.String(), "null can no longer be told from absent", "go back to "+was.text)
	}
	c.noteOpaque(at.String(), was.wireType, now.wireType)
	switch {
	case was.kind != now.kind:
		if now.rules.Elem != nil {
			c.failRules(at, was, now, "its items have rules that its old type did not")
		}
	case losesFormat(was.wireType, now.wireType) && now.isUnknown():
		c.failType(at, was, now)
	case was.kind == kindText && was.definition != nil && now.definition == nil && was.Like != kindString:
		c.failType(at, was, now) // the new type takes only strings, and few of those
	case haveLooks(was.wireType, now.wireType):
		c.inputLooks(at, was, now)
	case was.kind == kindUnion:
		c.inputVariants(at, was, now)
	case was.kind == kindStruct:
		if isFirst(c.inputs, [2]string{was.label, now.label}) {
			c.inputFields(at, c.withEmbedsFlattened(c.was.Inputs, was.Fields, now.Fields), now.Fields)
		}
	case was.kind == kindList || was.kind == kindMap || now.rules.Elem != nil:
		c.elements(at, was, now)
	}
}

func (c *comparison) failType(at place, was, now input) {
	c.fail(at.String(), fmt.Sprintf("its type was %s, and %s does not take all its values", was.text, now.text),
		"go back to "+was.text)
}

// failRules allows for rules that read the same, but mean something else for the new type.
func (c *comparison) failRules(at place, was, now input, problem string) {
	mend := at.now.rulesMend(at.was.goRules)
	switch {
	case was.pointer == now.pointer && measureOf(was.base()) == measureOf(now.base()) &&
		(was.kind == kindEnum) == (now.kind == kindEnum):
	case at.was.goRules == at.now.goRules:
		mend = "go back to " + was.text
	case at.was.goRules != "":
		mend = "go back to " + was.text + ", and " + mend
	}
	c.fail(at.String(), problem, cmp.Or(redefinitionMend(was, now), mend))
}

func (c *comparison) elements(at place, was, now input) {
	// Rules reach only so deep, so recursion ends below them.
	isLabelled := c.was.Inputs.isLabelled(was.wireType) || c.now.Inputs.isLabelled(now.wireType)
	if isLabelled && was.rules.Elem == nil && now.rules.Elem == nil && !isFirst(c.inputs, [2]string{was.text, now.text}) {
		return
	}
	if was.kind == kindMap || now.rules.Keys != nil {
		c.input(at.key(), inner(c.was.Inputs, was.key, was.rules.ForKeys()), inner(c.now.Inputs, now.key, now.rules.ForKeys()))
	}
	wasItem, nowItem := inner(c.was.Inputs, was.elem, was.rules.ForElem()), inner(c.now.Inputs, now.elem, now.rules.ForElem())
	before := len(c.breaks)
	c.input(at.element(), wasItem, nowItem)
	switch {
	case len(c.breaks) > before:
	case was.kind == kindList && wasItem.splitsAtCommas() && !nowItem.splitsAtCommas():
		c.fail(at.String(), "commas no longer separate its items", "go back to "+was.text)
	case c.losesNull(wasItem, nowItem):
		c.fail(at.element().String(), "it can no longer be null", "go back to "+was.text)
	}
}

func (t wireType) splitsAtCommas() bool {
	return t.own == nil && (isInteger(t.kind) || t.kind == kindEnum)
}

// losesNull reports whether a null that passed, and was a value, is now none.
func (c *comparison) losesNull(was, now input) bool {
	return was.canBeNull() && !now.canBeNull() && !now.isUnknown() && c.rules.passes(was.absent(), was.rules.Own, true)
}

// haveLooks reports whether both types read or write themselves, and it is known what they look like.
func haveLooks(was, now wireType) bool {
	return was.definition != nil && was.Like != "" && now.definition != nil && now.Like != ""
}

// losesFormat reports whether a type with a known format, such as date, has given way to one without.
func losesFormat(was, now wireType) bool {
	return was.definition != nil && was.Format != "" && (now.definition == nil || now.Format == "")
}

func (c *comparison) inputLooks(at place, was, now input) {
	isNowString := now.Like == kindString && was.Like != kindString
	isOtherFormat := now.Format != was.Format && (now.Format != "" || now.Like == kindString)
	if isNowString && now.Format != "decimal" || !isNowString && isOtherFormat {
		c.failType(at, was, now)
	} else if isFirst(c.inputs, [2]string{was.text, now.text}) {
		c.input(at, inner(c.was.Inputs, was.Like, shape.Rules{}), inner(c.now.Inputs, now.Like, shape.Rules{}))
	}
}

func (c *comparison) inputVariants(at place, was, now input) {
	if !isFirst(c.inputs, [2]string{was.label, now.label}) {
		return
	}
	c.variants(at, was.wireType, now.wireType, strings.EqualFold, func(at place, wasType, nowType string) {
		c.input(at, inner(c.was.Inputs, wasType, shape.Rules{}), inner(c.now.Inputs, nowType, shape.Rules{}))
	})
}

// intoList compares a single value with the list that now takes it as its one item.
func (c *comparison) intoList(at place, was, now input) {
	item := inner(c.now.Inputs, now.elem, now.rules.ForElem())
	if item.kind == kindList {
		c.failType(at, was, now)
		return
	}
	if !c.rules.passes(make([]bool, 1), now.rules.Own, false) {
		c.fail(at.String(), "it is now a list whose rules refuse a single item", "go back to "+was.text)
	}
	c.input(at, was, item)
}

func (c *comparison) takesType(at place, was, now input) bool {
	switch {
	case was.kind == kindEnum && now.kind == kindEnum:
		if isFirst(c.inputs, [2]string{was.label, now.label}) {
			c.inputMembers(at, was.wireType, now.wireType)
		}
		return true
	case was.kind == now.kind:
		return now.length < 0 || now.length == was.length
	case now.kind == kindAny:
		return was.kind != kindFile
	case now.kind == kindString:
		return was.isText()
	case now.kind == kindBytes:
		return was.kind == kindFile
	case now.kind == kindEnum:
		choices := was.choices()
		if len(choices) > 0 && isInteger(was.kind) && c.rules.passes(was.zero(), was.rules.Own, true) {
			choices = append(choices, "0") // which omitempty let through
		}
		return len(choices) > 0 && !slices.ContainsFunc(choices, func(text string) bool { return now.memberFor(text) < 0 })
	case was.kind == kindEnum:
		return !slices.ContainsFunc(was.Members, func(m member) bool { return len(m.Also) > 0 || !holdsText(now.kind, m.Name) })
	}
	return holdsNumbers(now.kind, was.kind, was.interval())
}

// memberFor returns the position of the member that the binder reads text as, or -1.
func (t wireType) memberFor(text string) int {
	for _, same := range []func(string) bool{
		func(spelling string) bool { return spelling == text },
		func(spelling string) bool { return strings.EqualFold(spelling, text) },
	} {
		if i := slices.IndexFunc(t.Members, func(m member) bool { return same(m.Name) }); i >= 0 {
			return i
		}
		if i := slices.IndexFunc(t.Members, func(m member) bool { return slices.ContainsFunc(m.Also, same) }); i >= 0 {
			return i
		}
	}
	return -1
}

func (c *comparison) inputMembers(at place, was, now wireType) {
	for i, m := range was.Members {
		heir := now.memberFor(m.Name)
		if heir < 0 {
			c.fail(at.String(), fmt.Sprintf("the member %q is gone", m.Name),
				fmt.Sprintf("keep a member spelt %q in %s.Values", m.Name, now.label))
			continue
		}
		for _, spelling := range m.Also {
			if was.memberFor(spelling) == i && now.memberFor(spelling) != heir {
				c.fail(at.String(), fmt.Sprintf("%q no longer stands for the member %q", spelling, m.Name),
					fmt.Sprintf("give that member of %s the value %s again; new members take new values", now.label, spelling))
			}
		}
	}
}
