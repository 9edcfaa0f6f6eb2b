package asmx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/publicname"
)

// The words of a contract snapshot.
const (
	outParamsMark = "OutParams"
	// namesakeMark comes before the number of a type whose name another has too.
	namesakeMark = " #"
)

func (s *service) namingFacts(called string) []facts.Fact {
	mend := func(option string) func(string) string {
		return func(was string) string { return fmt.Sprintf("use asmx.%s(%q, %q)", option, called, was) }
	}
	return []facts.Fact{
		facts.Fixed("name in the WSDL", "it", s.name, mend("ServiceName")),
		facts.Fixed("script class", "it", s.class, mend("ScriptClass")),
	}
}

// operationFacts has a fact for each name that an action can end in. Its value is the operation's name in the WSDL.
func (s *service) operationFacts(called string) (found []facts.Fact) {
	for _, m := range s.messages {
		own, all := s.operationNames(m)
		operation := keptNames(aboutOperation+m.publicName, all, func(lost string) facts.Change {
			return facts.Break("the WSDL no longer has the operation "+lost,
				fmt.Sprintf("name the Go method %s again, and give no header or other method the name of its elements", lost))
		})
		operation.Method, operation.Values, operation.Parts = m.Method, own, m.detailFacts()
		if m.isAlias() || called != m.Service() {
			operation.Parts = implied(operation.Parts)
		}
		found = append(found, operation)
	}
	return found
}

// operationNames returns the name that the WSDL has for m, if it has one, and those for all the names of m's method.
func (s *service) operationNames(m *message) (own, all []string) {
	for _, op := range s.wsdl().Operations() {
		if op.Message == m.name {
			own = append(own, op.Name)
		}
		if s.byName[op.Message].operation == m.operation {
			all = append(all, op.Name)
		}
	}
	return own, all
}

// lostOperation says why an action no longer leads to a method.
func (s *server) lostOperation(service, name string) facts.Change {
	_, err := s.relay.Find(service, name)
	if err != nil {
		return facts.OutOfReach(err)
	}
	return facts.Break("its name is now in another case, which counts in SOAP", fmt.Sprintf("spell its name or alias %q again", name))
}

// keptNames returns a fact whose values may be added to, but not taken away.
func keptNames(subject string, names []string, lose func(name string) facts.Change) facts.Fact {
	return facts.Fact{Subject: subject, Values: names, Compare: func(was []string) facts.Change {
		lost := without(was, names)
		if len(lost) == 0 {
			return facts.Change{}
		}
		return lose(lost[0])
	}}
}

func (m *message) detailFacts() []facts.Fact {
	details := []facts.Fact{
		requestFact("request", m.request), headersFact("headers", "Header", m.headerTypes()),
		headersFact("reply headers", "ReplyHeader", m.replyHeaders),
	}
	for i := range details {
		details[i].IsImplied = len(details[i].Values) == 0
	}
	return append(details, m.responseFact(), m.scriptFact()) // even if empty, since an addition to those is logged
}

func headersFact(subject, option string, types []*mapping.Type) facts.Fact {
	return keptNames(subject, namesOfTypes(types), func(lost string) facts.Change {
		return facts.Break("the header "+lost+" is gone", fmt.Sprintf("declare it with asmx.%s[%s], and keep the name of its type", option, lost))
	})
}

func namesOfTypes(types []*mapping.Type) (names []string) {
	for _, t := range types {
		names = append(names, t.Name)
	}
	slices.Sort(names)
	return names
}

// responseFact is the fact about the reply's members, after outParamsMark if the method has that option.
func (m *message) responseFact() facts.Fact {
	reply := replyFact("reply", m.response(m.name))
	compareMembers := reply.Compare
	if m.hasOutParams {
		reply.Values = slices.Concat([]string{outParamsMark}, reply.Values)
	}
	reply.Compare = func(was []string) facts.Change {
		hadOutParams := slices.Contains(was, outParamsMark)
		switch {
		case hadOutParams && !m.hasOutParams:
			return facts.Break("its out parameters are now within one result", fmt.Sprintf("add asmx.OutParams(%q)", m.Method))
		case !hadOutParams && m.hasOutParams && len(was) > 0:
			return facts.Break("its result is now spread over out parameters", fmt.Sprintf("take %s out of asmx.OutParams", m.Method))
		}
		return compareMembers(without(was, []string{outParamsMark}))
	}
	return reply
}

// scriptFact has the parameters of the script proxy's method, which pages give by position.
func (m *message) scriptFact() facts.Fact {
	now := m.scriptParams()
	isKept := func(was, now string) bool {
		for _, f := range m.Input().Fields {
			if f.Name == now {
				return publicname.Matches(was, f.Name, f.Aliases)
			}
		}
		return was == now // the place of an out parameter
	}
	return facts.Fact{Subject: "script", Values: now, Compare: func(was []string) facts.Change {
		common := min(len(was), len(now)) // a parameter that is gone is reported as such
		if !slices.EqualFunc(was[:common], now[:common], isKept) {
			return facts.Break(fmt.Sprintf("pages give the parameters %q by position, and they are now %q", was, now),
				"keep that order, and put new parameters last")
		}
		return facts.Change{}
	}}
}

// typeFacts describes the named types within the operations. Those of requests and of replies are apart, since each
// direction allows other changes. One that is gone is no break in itself: the members that had it say so.
func (s *service) typeFacts() []facts.Fact {
	var requests, replies []*mapping.Type
	for _, m := range s.messages {
		requests = slices.Concat(requests, typesOfMembers(m.request), m.headerTypes())
		replies = slices.Concat(replies, typesOfMembers(m.response(m.name)), m.replyHeaders)
	}
	found := factsOfTypes("request", requests, requestFact)
	for _, t := range typesWithin(requests) {
		if t.Kind == mapping.Enum {
			found = append(found, requestEnumFact(t))
		}
	}
	return withNamesakes(append(found, factsOfTypes("reply", replies, replyFact)...))
}

func typesOfMembers(t *mapping.Type) (types []*mapping.Type) {
	for _, m := range t.Members {
		types = append(types, m.Type)
	}
	return types
}

func factsOfTypes(direction string, types []*mapping.Type, ofStruct func(string, *mapping.Type) facts.Fact) (found []facts.Fact) {
	for _, t := range typesWithin(types) {
		switch {
		case t.Kind == mapping.Struct && t.Node != nil:
			found = append(found, ofStruct(direction+" type "+t.Name, t))
		case t.Kind == mapping.Union:
			found = append(found, variantsFact(direction+" variants of "+t.Name, t))
		}
	}
	return found
}

func variantsFact(subject string, union *mapping.Type) facts.Fact {
	names := namesOfTypes(union.Variants)
	return keptNames(subject, names, func(lost string) facts.Change {
		return facts.Break("xsi:type can no longer be "+lost, "keep a variant whose type is named "+lost)
	})
}

// requestEnumFact has the names alone, since an envelope may spell a member in no other way.
func requestEnumFact(t *mapping.Type) facts.Fact {
	return keptNames("request enum "+t.Name, t.EnumNames(), func(lost string) facts.Change { return lostMember(t, lost) })
}

// withNamesakes keeps one of the facts that are alike, and numbers those that only share a subject, as two structs of one
// name do. A new type may shift the numbers, so a recorded fact holds if any of its namesakes bears it out.
func withNamesakes(all []facts.Fact) (kept []facts.Fact) {
	bySubject := map[string][]facts.Fact{}
	for _, f := range all {
		isAlike := func(other facts.Fact) bool { return slices.Equal(other.Values, f.Values) }
		if !slices.ContainsFunc(bySubject[f.Subject], isAlike) {
			bySubject[f.Subject] = append(bySubject[f.Subject], f)
		}
	}
	for _, namesakes := range bySubject {
		for i, f := range namesakes {
			f.Compare = func(was []string) facts.Change { return mildestChange(namesakes, i, was) }
			if i > 0 {
				f.Subject += namesakeMark + strconv.Itoa(i+1)
			}
			kept = append(kept, f)
		}
	}
	slices.SortFunc(kept, func(a, b facts.Fact) int { return strings.Compare(a.Subject, b.Subject) })
	return kept
}

// mildestChange returns the verdict of the namesake at the index own, unless another finds less wrong.
func mildestChange(namesakes []facts.Fact, own int, was []string) facts.Change {
	mildest := namesakes[own].Compare(was)
	for _, other := range namesakes {
		change := other.Compare(was)
		if change == (facts.Change{}) || change.Mend == "" && mildest.Mend != "" {
			mildest = change
		}
	}
	return mildest
}

// namesakeAmong returns the fact for a numbered subject whose number is gone, or nil.
func namesakeAmong(types []facts.Fact, subject string) *facts.Fact {
	plain, _, _ := strings.Cut(subject, namesakeMark)
	i := slices.IndexFunc(types, func(f facts.Fact) bool { return f.Subject == plain })
	if i < 0 {
		return nil
	}
	return &types[i]
}
