package contract

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// input is the set of values that one place in a request takes: those of a type that pass some rules. A change is
// compatible if the new set contains the old one.
type input struct {
	wireType
	rules shape.Rules
	// isAlwaysGiven says that the value is never absent, whatever its rules. It is set only on the old side.
	isAlwaysGiven bool
}

func newInput(d definitions, typeText string, rules shape.Rules) input {
	t := d.resolve(typeText)
	if t.isOptional && !rules.Has("required", "-") && len(rules.Own) > 0 {
		// An absent Optional skips all rules but those like required_if. For a pointer, it takes omitempty to say that.
		conditions := filter(rules.Own, shape.Rule.IsConditional)
		rest := filter(rules.Own, func(rule shape.Rule) bool { return !rule.IsConditional() })
		rules.Own = slices.Concat(conditions, shape.ParseRules("omitempty").Own, rest)
	}
	return input{wireType: t, rules: rules}
}

// input returns the values that f takes. d holds the definitions of f's snapshot.
func (f *field) input(d definitions) input { return newInput(d, f.Type, shape.ParseRules(f.Rules)) }

// input checks that now takes every value that was did.
func (c *comparison) input(at place, was, now input) {
	was.wireType, now.wireType = resolvePair(c.was.Inputs, c.now.Inputs, was.text, now.text)
	if c.wasMisdescribed(now.wireType) {
		return
	}
	if now.isSlice() && (was.isText() || was.kind == kindFile) {
		c.intoList(at, was, now)
		return
	}
	if was.kind == kindEnum && now.kind == kindEnum {
		c.inputMembers(at, was.wireType, now.wireType)
	} else if !c.takesType(was, now) {
		c.failType(at, was, now)
		return
	}
	if problem := c.rules.narrowing(was, now); problem != "" {
		c.failRules(at, was, now, problem)
	}
	mayTellNullFromAbsent := now.isOptional || now.opaque != nil
	if was.isOptional && !was.rules.Has("required") && !mayTellNullFromAbsent {
		c.fail(at.String(), "null can no longer be told from absent", revertTo(was.text))
	}
	c.noteOpaque(at, was.wireType, now.wireType)
	if was.kind == now.kind {
		c.inputParts(at, was, now)
	} else if now.rules.Elem != nil {
		c.failRules(at, was, now, "its items have rules that its old type did not")
	}
}

// inputTypes compares two types that have no rules.
func (c *comparison) inputTypes(at place, was, now string) {
	c.input(at, newInput(c.was.Inputs, was, shape.Rules{}), newInput(c.now.Inputs, now, shape.Rules{}))
}

// inputParts compares what lies within two types of one kind.
func (c *comparison) inputParts(at place, was, now input) {
	tookMoreThanStrings := was.kind == kindText && was.definition != nil && was.Like != kindString
	switch {
	case losesFormat(was.wireType, now.wireType) && now.isUnknown():
		c.failType(at, was, now)
	case tookMoreThanStrings && now.definition == nil: // a text type without a look takes only strings
		c.failType(at, was, now)
	case haveLooks(was.wireType, now.wireType):
		c.inputLooks(at, was, now)
	case was.kind == kindUnion:
		if firstVisit(c.seenInputs, was.label, now.label) {
			c.variants(at, was.wireType, now.wireType, strings.EqualFold, c.inputTypes)
		}
	case was.kind == kindStruct:
		if firstVisit(c.seenInputs, was.label, now.label) {
			c.inputFields(at, c.withEmbedsFlattened(c.was.Inputs, was.Fields, now.Fields), now.Fields)
			c.markIfShrunk(was.wireType, now.wireType)
		}
	case was.kind == kindList || was.kind == kindMap || now.rules.Elem != nil:
		c.inputElements(at, was, now)
	}
}

func (c *comparison) failType(at place, was, now input) {
	c.fail(at.String(), fmt.Sprintf("its type was %s, and %s does not take all its values", was.text, now.text),
		revertTo(was.text))
}

// failRules reports narrower rules. Their cause may be a new type, under which the same rules mean something else:
// max=5 bounds a number, but the length of a string. The fix is then to restore the type.
func (c *comparison) failRules(at place, was, now input, problem string) {
	sameMeasure := measureOf(was.base()) == measureOf(now.base())
	bothOrNeitherEnum := (was.kind == kindEnum) == (now.kind == kindEnum)
	rulesMeanTheSame := was.pointer == now.pointer && sameMeasure && bothOrNeitherEnum

	fix := at.field.rulesFix(at.oldRules)
	switch {
	case rulesMeanTheSame:
	case at.oldRules == at.field.goRules:
		fix = revertTo(was.text)
	case at.oldRules != "":
		fix = revertTo(was.text) + ", and " + fix
	}
	c.fail(at.String(), problem, cmp.Or(redefinitionFix(was, now), fix))
}

// inputElements compares the items of lists, or the keys and values of maps.
func (c *comparison) inputElements(at place, was, now input) {
	// A named list or map may hold itself. It is compared at each depth that rules reach, and just once below that.
	isLabelled := c.was.Inputs.isLabelled(was.wireType) || c.now.Inputs.isLabelled(now.wireType)
	hasItemRules := was.rules.Elem != nil || now.rules.Elem != nil
	if isLabelled && !hasItemRules && !firstVisit(c.seenInputs, was.text, now.text) {
		return
	}
	if was.kind == kindMap || now.rules.Keys != nil {
		wasKey := newInput(c.was.Inputs, was.key, was.rules.ForKeys())
		nowKey := newInput(c.now.Inputs, now.key, now.rules.ForKeys())
		c.input(at.inside("[key]"), wasKey, nowKey)
	}
	wasItem := newInput(c.was.Inputs, was.elem, was.rules.ForElem())
	nowItem := newInput(c.now.Inputs, now.elem, now.rules.ForElem())
	known := len(c.breaks)
	c.input(at.inside("[]"), wasItem, nowItem)
	if len(c.breaks) > known {
		return
	}
	losesNull := wasItem.canBeNull() && !nowItem.canBeNull() && !nowItem.isUnknown()
	switch {
	case was.kind == kindList && wasItem.splitsAtCommas() && !nowItem.splitsAtCommas():
		c.fail(at.String(), "commas no longer separate its items", revertTo(was.text))
	case losesNull && c.rules.mayPass(wasItem.absent(), wasItem.rules.Own):
		c.fail(at.inside("[]").String(), "it can no longer be null", revertTo(was.text))
	}
}

// inputLooks compares two opaque types by their formats, and then by the types that they look like.
func (c *comparison) inputLooks(at place, was, now input) {
	var fits bool
	switch {
	case now.Like != kindString:
		fits = now.Format == was.Format || now.Format == ""
	case was.Like == kindString:
		fits = now.Format == was.Format
	default:
		fits = now.Format == "decimal" // the only kind of string that is known to take numbers too
	}
	if !fits {
		c.failType(at, was, now)
	} else if firstVisit(c.seenInputs, was.text, now.text) {
		c.inputTypes(at, was.Like, now.Like)
	}
}

// intoList compares a single value with the list that now takes it as its one item.
func (c *comparison) intoList(at place, was, now input) {
	item := newInput(c.now.Inputs, now.elem, now.rules.ForElem())
	if item.kind == kindList {
		c.failType(at, was, now)
		return
	}
	if !c.rules.surelyPasses(make([]bool, 1), now.rules.Own) {
		c.fail(at.String(), "it is now a list whose rules refuse a single item", revertTo(was.text))
	}
	c.input(at, was, item)
}

// takesType reports whether the new type can hold each old value, leaving aside their parts. They are not both enums.
func (c *comparison) takesType(was, now input) bool {
	switch {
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
		if len(choices) > 0 && isInteger(was.kind) && c.rules.mayPass(was.zero(), was.rules.Own) {
			choices = append(choices, "0") // which omitempty let through
		}
		return all(choices, func(text string) bool { return now.memberFor(text) >= 0 })
	case was.kind == kindEnum:
		doesNotFit := func(m member) bool { return len(m.Also) > 0 || !holdsText(now.kind, m.Name) }
		return !slices.ContainsFunc(was.Members, doesNotFit)
	}
	return holdsNumbers(now.kind, was.kind, was.interval())
}

// memberFor returns the position of the member that the binder reads text as, or -1. Like the binder, it prefers an exact
// match to one in another case, and a name to another spelling.
func (t wireType) memberFor(text string) int {
	isExact := func(spelling string) bool { return spelling == text }
	isInAnyCase := func(spelling string) bool { return strings.EqualFold(spelling, text) }
	for _, matches := range []func(string) bool{isExact, isInAnyCase} {
		if i := slices.IndexFunc(t.Members, func(m member) bool { return matches(m.Name) }); i >= 0 {
			return i
		}
		if i := slices.IndexFunc(t.Members, func(m member) bool { return slices.ContainsFunc(m.Also, matches) }); i >= 0 {
			return i
		}
	}
	return -1
}

// inputMembers checks that each spelling of each old member of an enum still stands for that member.
func (c *comparison) inputMembers(at place, was, now wireType) {
	if !firstVisit(c.seenInputs, was.label, now.label) {
		return
	}
	for i, m := range was.Members {
		successor := now.memberFor(m.Name)
		if successor < 0 {
			c.fail(at.String(), fmt.Sprintf("the member %q is gone", m.Name),
				fmt.Sprintf("keep a member spelt %q in %s.Values", m.Name, now.label))
			continue
		}
		for _, spelling := range m.Also {
			if was.memberFor(spelling) == i && now.memberFor(spelling) != successor {
				c.fail(at.String(), fmt.Sprintf("%q no longer stands for the member %q", spelling, m.Name),
					fmt.Sprintf("give that member of %s the value %s again; new members take new values", now.label, spelling))
			}
		}
	}
}
