package asmx

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/facts"
)

// The words of a contract snapshot for a struct's members. One reads as "element Lines [Line]Line optional".
const (
	inElement   = "element"
	inAttribute = "attribute"
	inText      = "text"
	repeated    = "repeated"
	// asBase is the place of the struct that a struct extends.
	asBase = "base"

	// simplePrefix marks a type that is one piece of text, other than an enum.
	simplePrefix = "xsd:"
	stringType   = simplePrefix + "string"

	optionalMark = "optional"
	nillableMark = "nillable"
)

// memberOutline is what callers know of a member.
type memberOutline struct {
	place, name string
	// items has, for each list round the type, the name of its items in brackets. A request may name them as it likes,
	// so there the brackets are empty.
	items, typeName        string
	isOptional, isNillable bool
}

func outlineOf(m *mapping.Member, isReply bool) memberOutline {
	places := map[mapping.Place]string{
		mapping.InElement: inElement, mapping.InAttribute: inAttribute, mapping.InText: inText, mapping.Repeated: repeated,
	}
	o := memberOutline{place: places[m.Place], name: m.Name, isOptional: m.IsOptional, isNillable: m.IsNillable}
	if isReply {
		o.isOptional = m.MayBeMissing()
	}
	if m.Place == mapping.InText {
		o.name = "-" // it has none in XML
	}
	o.items, o.typeName = outlineOfType(m.Element().Type, isReply)
	return o
}

func outlineOfType(t *mapping.Type, namesItems bool) (items, name string) {
	seen := map[*mapping.Type]bool{}
	for t.Item != nil && !seen[t] {
		seen[t] = true
		if namesItems {
			items += "[" + t.Item.Name + "]"
		} else {
			items += "[]"
		}
		if t.Kind == mapping.Map {
			t = t.Item.Type.Members[1].Type
		} else {
			t = t.Item.Type
		}
	}
	if t.Kind == mapping.Simple {
		return items, simplePrefix + t.Name
	}
	return items, t.Name
}

func (o memberOutline) String() string {
	words := []string{o.place, o.name}
	if o.place != asBase {
		words = append(words, o.items+o.typeName)
	}
	if o.isOptional {
		words = append(words, optionalMark)
	}
	if o.isNillable {
		words = append(words, nillableMark)
	}
	return strings.Join(words, " ")
}

// parseOutline is the reverse of String. Words that are missing are empty, and so match no member.
func parseOutline(text string) memberOutline {
	words := append(strings.Fields(text), "", "", "")
	endOfItems := strings.LastIndexByte(words[2], ']') + 1
	return memberOutline{
		place: words[0], name: words[1], items: words[2][:endOfItems], typeName: words[2][endOfItems:],
		isOptional: slices.Contains(words[3:], optionalMark), isNillable: slices.Contains(words[3:], nillableMark),
	}
}

func (o memberOutline) isOrdered() bool { return o.place == inElement || o.place == repeated }

// label names the member in a report.
func (o memberOutline) label() string {
	if o.place == inText {
		return "the text"
	}
	if o.place == repeated {
		return "the repeated element " + o.name
	}
	return "the " + o.place + " " + o.name
}

// structFact describes t's base and members. compare judges each recorded member, and the first break counts.
func structFact(subject string, t *mapping.Type, isReply bool, compare func(was memberOutline) facts.Change) facts.Fact {
	f := facts.Fact{Subject: subject}
	if t.Base != nil {
		f.Values = append(f.Values, memberOutline{place: asBase, name: t.Base.Name}.String())
	}
	for _, m := range t.Members {
		f.Values = append(f.Values, outlineOf(m, isReply).String())
	}
	f.Compare = func(recorded []string) (change facts.Change) {
		for _, text := range recorded {
			was := parseOutline(text)
			if was.place == asBase {
				change = cmp.Or(change, compareBase(was.name, t.Base))
			} else {
				change = cmp.Or(change, compare(was))
			}
		}
		return change
	}
	return f
}

func compareBase(was string, now *mapping.Type) facts.Change {
	for base := now; base != nil; base = base.Base {
		if base.Name == was {
			return facts.Change{}
		}
	}
	if now != nil {
		return renamedType(was, now.Name)
	}
	return facts.Break("it no longer extends "+was, "embed "+was+" before all other fields")
}

// requestFact describes a struct that must go on taking all that callers send, in any order and by any alias.
func requestFact(subject string, t *mapping.Type) facts.Fact {
	return structFact(subject, t, false, func(was memberOutline) facts.Change {
		m := t.MemberFor(was.name)
		if was.place == inText {
			m = memberMatching(t, func(m *mapping.Member) bool { return m.Place == mapping.InText })
		}
		if m == nil {
			return facts.Break(was.label()+" is no longer read", fmt.Sprintf("restore its xml tag, or give its field the alias %q", was.name))
		}
		now := outlineOf(m, false)
		if now.typeName == stringType { // which takes any text
			was.typeName = stringType
		}
		switch {
		case was.isOptional && !now.isOptional:
			return cmp.Or(compareForm(was, now), changedOutline(was, "must now be given"))
		case was.isNillable && !now.isNillable:
			return cmp.Or(compareForm(was, now), changedOutline(was, "is no longer nillable"))
		}
		return compareForm(was, now)
	})
}

// replyFact describes a struct whose members must stay as callers know them, and in their order.
func replyFact(subject string, t *mapping.Type) facts.Fact {
	f := structFact(subject, t, true, func(was memberOutline) facts.Change { return compareInReply(was, t) })
	compareMembers, now := f.Compare, f.Values
	f.Compare = func(was []string) facts.Change {
		return cmp.Or(compareMembers(was), compareOrder(orderedNames(was), orderedNames(now)))
	}
	return f
}

func compareInReply(was memberOutline, t *mapping.Type) facts.Change {
	m := cmp.Or(
		memberMatching(t, func(m *mapping.Member) bool { return outlineOf(m, true).label() == was.label() }),
		memberMatching(t, func(m *mapping.Member) bool { return m.Name == was.name }))
	if m == nil {
		return facts.Break(was.label()+" is gone", "keep a field that XML has as "+was.label()+": replies have no aliases")
	}
	now := outlineOf(m, true)
	if was.typeName == stringType && m.Element().Type.IsValue() { // callers who read a string can read any text
		now.typeName = stringType
	}
	switch {
	case now.isOptional && !was.isOptional:
		return cmp.Or(compareForm(was, now), changedOutline(was, "can now be missing"))
	case now.isNillable && !was.isNillable:
		return cmp.Or(compareForm(was, now), changedOutline(was, "can now be nil"))
	}
	return compareForm(was, now)
}

func memberMatching(t *mapping.Type, matches func(*mapping.Member) bool) *mapping.Member {
	i := slices.IndexFunc(t.Members, matches)
	if i < 0 {
		return nil
	}
	return t.Members[i]
}

// compareForm compares what must stay in both directions.
func compareForm(was, now memberOutline) facts.Change {
	areNumbers := isNumber(was.typeName) && isNumber(now.typeName)
	switch {
	case was.place != now.place:
		return changedOutline(was, "is now "+now.label())
	case strings.Count(was.items, "[") != strings.Count(now.items, "["):
		return changedOutline(was, "has gained or lost a list round its value")
	case was.typeName != now.typeName && !areNumbers:
		return renamedType(strings.TrimPrefix(was.typeName, simplePrefix), strings.TrimPrefix(now.typeName, simplePrefix))
	case was.items != now.items:
		return changedOutline(was, fmt.Sprintf("had the items %s and now has %s", was.items, now.items))
	}
	return facts.Change{}
}

// isNumber lets one type of number pass for another, since the check itself knows which may replace which.
func isNumber(typeName string) bool {
	name, isSimple := strings.CutPrefix(typeName, simplePrefix)
	return isSimple && mapping.IsNumberType(name)
}

func changedOutline(was memberOutline, problem string) facts.Change {
	return facts.Break(was.label()+" "+problem, "give its field the former type and xml tag again")
}

func orderedNames(outlines []string) (names []string) {
	for _, text := range outlines {
		if o := parseOutline(text); o.isOrdered() {
			names = append(names, o.name)
		}
	}
	return names
}

// compareOrder wants the old elements first. Clients that follow the schema stop at one that is out of its place.
func compareOrder(was, now []string) facts.Change {
	switch {
	case len(now) < len(was) || !slices.Equal(was, now[:len(was)]):
		order := strings.Join(was, ", ")
		return facts.Break(fmt.Sprintf("its elements were %s and are now %s", order, strings.Join(now, ", ")),
			"declare the fields for "+order+" first, in that order")
	case len(now) > len(was):
		return facts.Change{Problem: fmt.Sprintf("the element %s is new; strict clients, such as zeep, refuse it until they read the WSDL again",
			strings.Join(now[len(was):], ", "))}
	}
	return facts.Change{}
}
