package asmx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/facts"
)

// The words of a [memberRecord]. They are stored in snapshots: do not change them.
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

// memberRecord is a struct's member as a snapshot records it, such as "element Lines [Line]Line optional".
type memberRecord struct {
	place, name string
	// items has a pair of brackets for each list around the type, with the name of the list's items in them. A request may
	// name the items as it likes, so there the brackets are empty.
	items string
	// typeName is the type within those lists.
	typeName               string
	isOptional, isNillable bool
}

func recordOf(m *mapping.Member, isReply bool) memberRecord {
	r := memberRecord{name: m.Name, isOptional: m.IsOptional, isNillable: m.IsNillable}
	switch m.Place {
	case mapping.InElement:
		r.place = inElement
	case mapping.InAttribute:
		r.place = inAttribute
	case mapping.Repeated:
		r.place = repeated
	case mapping.InText:
		r.place = inText
		r.name = "-" // it has none in XML
	}
	if isReply {
		r.isOptional = m.MayBeMissing()
	}
	r.items, r.typeName = recordOfType(m.Element().Type, isReply)
	return r
}

// recordOfType returns the items and the typeName of a memberRecord. A map counts as a list of its values.
func recordOfType(t *mapping.Type, isReply bool) (items, typeName string) {
	seen := map[*mapping.Type]bool{}
	for t.Item != nil && !seen[t] { // a list may be its own item
		seen[t] = true
		if isReply {
			items += "[" + t.Item.Name + "]"
		} else {
			items += "[]"
		}
		if t.Kind == mapping.Map {
			t = t.MapValue().Type
		} else {
			t = t.Item.Type
		}
	}
	if t.Kind == mapping.Simple {
		return items, simplePrefix + t.Name
	}
	return items, t.Name
}

func (r memberRecord) String() string {
	words := []string{r.place, r.name}
	if r.place != asBase {
		words = append(words, r.items+r.typeName)
	}
	if r.isOptional {
		words = append(words, optionalMark)
	}
	if r.isNillable {
		words = append(words, nillableMark)
	}
	return strings.Join(words, " ")
}

// parseRecord is the reverse of String. Words that are missing are empty, and so match no member.
func parseRecord(text string) memberRecord {
	words := append(strings.Fields(text), "", "", "") // so that there are at least three
	fullType, marks := words[2], words[3:]
	endOfItems := strings.LastIndexByte(fullType, ']') + 1
	return memberRecord{
		place:      words[0],
		name:       words[1],
		items:      fullType[:endOfItems],
		typeName:   fullType[endOfItems:],
		isOptional: slices.Contains(marks, optionalMark),
		isNillable: slices.Contains(marks, nillableMark),
	}
}

// label names the member in a report.
func (r memberRecord) label() string {
	if r.place == inText {
		return "the text"
	}
	if r.place == repeated {
		return "the repeated element " + r.name
	}
	return "the " + r.place + " " + r.name
}

// structFact describes t's base and members. compare is given each recorded member, and the first break counts.
func structFact(subject string, t *mapping.Type, isReply bool, compare func(was memberRecord) facts.Change) facts.Fact {
	f := facts.Fact{Subject: subject}
	if t.Node != nil {
		f.Struct = t.Node.Type
	}
	if t.Base != nil {
		f.Values = append(f.Values, memberRecord{place: asBase, name: t.Base.Name}.String())
	}
	for _, m := range t.Members {
		f.Values = append(f.Values, recordOf(m, isReply).String())
	}
	f.Compare = func(recorded []string) facts.Change {
		for _, text := range recorded {
			var change facts.Change
			if was := parseRecord(text); was.place == asBase {
				change = compareBase(was.name, t.Base)
			} else {
				change = compare(was)
			}
			if isBreak(change) {
				return change
			}
		}
		return facts.Change{}
	}
	return f
}

// compareBase allows a new struct between a type and its recorded base.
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

// requestFact describes a struct that must go on accepting all that callers send, in any order and by any alias.
func requestFact(subject string, t *mapping.Type) facts.Fact {
	return structFact(subject, t, false, func(was memberRecord) facts.Change { return compareInRequest(was, t) })
}

func compareInRequest(was memberRecord, t *mapping.Type) facts.Change {
	m := t.MemberFor(was.name)
	if was.place == inText {
		m = t.TextMember()
	}
	if m == nil {
		return facts.Break(was.label()+" is no longer read", fmt.Sprintf("restore its xml tag, or give its field the alias %q", was.name))
	}
	now := recordOf(m, false)
	if now.typeName == stringType { // a string accepts the text of any former type
		was.typeName = stringType
	}
	switch change := comparePlaceAndType(was, now); {
	case isBreak(change):
		return change
	case was.isOptional && !now.isOptional:
		return changedMember(was, "must now be given")
	case was.isNillable && !now.isNillable:
		return changedMember(was, "is no longer nillable")
	}
	return facts.Change{}
}

// replyFact describes a struct whose members must stay as callers know them, and in their order.
func replyFact(subject string, t *mapping.Type) facts.Fact {
	f := structFact(subject, t, true, func(was memberRecord) facts.Change { return compareInReply(was, t) })
	compareMembers := f.Compare
	order := orderedNames(f.Values)
	f.Compare = func(was []string) facts.Change {
		if change := compareMembers(was); isBreak(change) {
			return change
		}
		return compareOrder(orderedNames(was), order)
	}
	return f
}

func compareInReply(was memberRecord, t *mapping.Type) facts.Change {
	m := memberMatching(t, func(m *mapping.Member) bool { return recordOf(m, true).label() == was.label() })
	if m == nil { // it may have moved, as from an element to an attribute
		m = memberMatching(t, func(m *mapping.Member) bool { return m.Name == was.name })
	}
	if m == nil {
		return facts.Break(was.label()+" is gone", "keep a field that XML has as "+was.label()+": replies have no aliases")
	}
	now := recordOf(m, true)
	if was.typeName == stringType && m.Element().Type.IsValue() { // callers who read a string can read any text
		now.typeName = stringType
	}
	switch change := comparePlaceAndType(was, now); {
	case isBreak(change):
		return change
	case now.isOptional && !was.isOptional:
		return changedMember(was, "can now be missing")
	case now.isNillable && !was.isNillable:
		return changedMember(was, "can now be nil")
	}
	return facts.Change{}
}

func memberMatching(t *mapping.Type, matches func(*mapping.Member) bool) *mapping.Member {
	i := slices.IndexFunc(t.Members, matches)
	if i < 0 {
		return nil
	}
	return t.Members[i]
}

// comparePlaceAndType compares what must stay the same in both requests and replies.
func comparePlaceAndType(was, now memberRecord) facts.Change {
	// The check itself knows which type of number may replace which.
	areNumbers := isNumber(was.typeName) && isNumber(now.typeName)
	switch {
	case was.place != now.place:
		return changedMember(was, "is now "+now.label())
	case strings.Count(was.items, "[") != strings.Count(now.items, "["):
		return changedMember(was, "has gained or lost a list round its value")
	case was.typeName != now.typeName && !areNumbers:
		return renamedType(strings.TrimPrefix(was.typeName, simplePrefix), strings.TrimPrefix(now.typeName, simplePrefix))
	case was.items != now.items:
		return changedMember(was, fmt.Sprintf("had the items %s and now has %s", was.items, now.items))
	}
	return facts.Change{}
}

func isNumber(typeName string) bool {
	name, isSimple := strings.CutPrefix(typeName, simplePrefix)
	return isSimple && mapping.IsNumberType(name)
}

func changedMember(was memberRecord, problem string) facts.Change {
	return facts.Break(was.label()+" "+problem, "give its field the former type and xml tag again")
}

// orderedNames returns the names of the members whose order counts, which are the elements.
func orderedNames(records []string) (names []string) {
	for _, text := range records {
		if r := parseRecord(text); r.place == inElement || r.place == repeated {
			names = append(names, r.name)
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
		added := strings.Join(now[len(was):], ", ")
		return facts.Change{ // with no Mend, so it is only logged
			Problem: "the element " + added + " is new; strict clients, such as zeep, refuse it until they read the WSDL again",
		}
	}
	return facts.Change{}
}
