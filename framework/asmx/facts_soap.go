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

// These words are stored in snapshots: do not change them.
const (
	outParamsMark = "OutParams"
	// numberMark comes before the number of a type that shares its name with another, as in "reply type Item #2".
	numberMark = " #"
)

// namingFacts has the names that callers' generated code takes from the service.
func (s *service) namingFacts(called string) []facts.Fact {
	fix := func(option string) func(string) string {
		return func(was string) string { return fmt.Sprintf("use asmx.%s(%q, %q)", option, called, was) }
	}
	return []facts.Fact{
		facts.Fixed("name in the WSDL", "it", s.name, fix("ServiceName")),
		facts.Fixed("script class", "it", s.class, fix("ScriptClass")),
	}
}

// operationFacts has a fact for each name that an action can end in. Its value is the operation's name in the WSDL.
func (s *service) operationFacts(called string) (found []facts.Fact) {
	for _, op := range s.operations {
		own, all := s.namesInWSDL(op)
		operation := keptNames(aboutOperation+op.publicName, all, func(lost string) facts.Change {
			return facts.Break("the WSDL no longer has the operation "+lost,
				fmt.Sprintf("name the Go method %s again, and give no header or other method the name of its elements", lost))
		})
		// Only op's own name is recorded. But it still counts as kept if another of the method's names has taken it over.
		operation.Values = own
		operation.Method = op.Method
		operation.Parts = op.detailFacts()
		if op.isAlias() || called != op.Service() {
			operation.Parts = implied(operation.Parts)
		}
		found = append(found, operation)
	}
	return found
}

// namesInWSDL returns the name that the WSDL has for op, if it has one, and those that it has for all the names of op's method.
func (s *service) namesInWSDL(op *namedOperation) (own, all []string) {
	for _, described := range s.wsdl().Operations() {
		if described.Message == op.xmlName {
			own = append(own, described.Name)
		}
		if s.byName[described.Message].operation == op.operation {
			all = append(all, described.Name)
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

// keptNames returns a fact whose values may be added to, but not taken away. onLoss describes the loss of a name.
func keptNames(subject string, names []string, onLoss func(name string) facts.Change) facts.Fact {
	return facts.Fact{Subject: subject, Values: names, Compare: func(was []string) facts.Change {
		lost := without(was, names)
		if len(lost) == 0 {
			return facts.Change{}
		}
		return onLoss(lost[0])
	}}
}

// detailFacts returns the parts of an operation's fact.
func (op *namedOperation) detailFacts() []facts.Fact {
	details := []facts.Fact{
		requestFact("request", op.request),
		headersFact("headers", "Header", op.headerTypes()),
		headersFact("reply headers", "ReplyHeader", op.replyHeaders),
	}
	for i := range details {
		details[i].IsImplied = len(details[i].Values) == 0
	}
	// These two are recorded even if they are empty, so that the check can see what is added to them.
	return append(details, op.responseFact(), op.scriptFact())
}

func headersFact(subject, option string, types []*mapping.Type) facts.Fact {
	return keptNames(subject, namesOfTypes(types), func(lost string) facts.Change {
		return facts.Break("the header "+lost+" is gone",
			fmt.Sprintf("declare it with asmx.%s[%s], and keep the name of its type", option, lost))
	})
}

func namesOfTypes(types []*mapping.Type) (names []string) {
	for _, t := range types {
		names = append(names, t.Name)
	}
	slices.Sort(names)
	return names
}

// responseFact has the reply's members. Its values begin with outParamsMark if the method has that option.
func (op *namedOperation) responseFact() facts.Fact {
	reply := replyFact("reply", op.response())
	compareMembers := reply.Compare
	if op.hasOutParams {
		reply.Values = slices.Concat([]string{outParamsMark}, reply.Values)
	}
	reply.Compare = func(was []string) facts.Change {
		hadOutParams := slices.Contains(was, outParamsMark)
		switch {
		case hadOutParams && !op.hasOutParams:
			return facts.Break("its out parameters are now within one result", fmt.Sprintf("add asmx.OutParams(%q)", op.Method))
		case !hadOutParams && op.hasOutParams && len(was) > 0:
			return facts.Break("its result is now spread over out parameters", fmt.Sprintf("take %s out of asmx.OutParams", op.Method))
		}
		return compareMembers(without(was, []string{outParamsMark}))
	}
	return reply
}

// scriptFact has the parameters of the script proxy's method, which pages give by position.
func (op *namedOperation) scriptFact() facts.Fact {
	now := op.scriptParams()
	isKept := func(was, now string) bool {
		for _, f := range op.Input().Fields {
			if f.Name == now {
				return publicname.Matches(was, f.Name, f.Aliases)
			}
		}
		return was == now // the position of an out parameter, which has no name
	}
	return facts.Fact{Subject: "script", Values: now, Compare: func(was []string) facts.Change {
		common := min(len(was), len(now)) // the check itself reports a parameter that is gone
		if !slices.EqualFunc(was[:common], now[:common], isKept) {
			return facts.Break(fmt.Sprintf("pages give the parameters %q by position, and they are now %q", was, now),
				"keep that order, and put new parameters last")
		}
		return facts.Change{}
	}}
}

// typeFacts describes the named types within the operations. Requests and replies have separate facts, because each
// direction allows different changes. A type that is gone is no break in itself: the members that had it report the change.
func (s *service) typeFacts() []facts.Fact {
	var requests, replies []*mapping.Type
	for _, op := range s.operations {
		requests = slices.Concat(requests, typesOfMembers(op.request), op.headerTypes())
		replies = slices.Concat(replies, typesOfMembers(op.response()), op.replyHeaders)
	}
	found := factsOfTypes("request", requests, requestFact)
	for _, t := range mapping.Reachable(requests...) {
		if t.Kind == mapping.Enum {
			found = append(found, requestEnumFact(t))
		}
	}
	found = append(found, factsOfTypes("reply", replies, replyFact)...)
	return numberDuplicates(found)
}

func typesOfMembers(t *mapping.Type) (types []*mapping.Type) {
	for _, m := range t.Members {
		types = append(types, m.Type)
	}
	return types
}

// factsOfTypes describes each struct and union within the types. direction is "request" or "reply".
func factsOfTypes(direction string, types []*mapping.Type, ofStruct func(string, *mapping.Type) facts.Fact) (found []facts.Fact) {
	for _, t := range mapping.Reachable(types...) {
		switch {
		case t.Kind == mapping.Struct && t.Node != nil: // not a map's entry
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
	return keptNames("request enum "+t.Name, t.EnumNames(), func(lost string) facts.Change { return lostEnumMember(t, lost) })
}

// numberDuplicates makes the subjects of facts about types unique. Of facts that are equal it keeps one. Those that only share
// a subject, as two structs of one name do, get numbers. A new type may shift those numbers, so a recorded fact holds if it
// agrees with any fact of the group.
func numberDuplicates(all []facts.Fact) (kept []facts.Fact) {
	groups := map[string][]facts.Fact{}
	for _, f := range all {
		isEqual := func(other facts.Fact) bool { return slices.Equal(other.Values, f.Values) }
		if !slices.ContainsFunc(groups[f.Subject], isEqual) {
			groups[f.Subject] = append(groups[f.Subject], f)
		}
	}
	for _, group := range groups {
		for i, f := range group {
			f.Compare = func(was []string) facts.Change { return smallestChange(group, i, was) }
			if i > 0 {
				f.Subject += numberMark + strconv.Itoa(i+1)
			}
			kept = append(kept, f)
		}
	}
	slices.SortFunc(kept, func(a, b facts.Fact) int { return strings.Compare(a.Subject, b.Subject) })
	return kept
}

// smallestChange compares recorded values with group[own], unless another fact of the group finds a smaller change.
// No change is the smallest, then one that is only logged, and then a break.
func smallestChange(group []facts.Fact, own int, was []string) facts.Change {
	smallest := group[own].Compare(was)
	for _, other := range group {
		change := other.Compare(was)
		if change == (facts.Change{}) {
			return change
		}
		if isBreak(smallest) && !isBreak(change) {
			smallest = change
		}
	}
	return smallest
}

func isBreak(change facts.Change) bool { return change.Mend != "" }

// unnumberedFact returns the fact about "reply type Item" for the recorded subject "reply type Item #2", or nil.
func unnumberedFact(types []facts.Fact, subject string) *facts.Fact {
	unnumbered, _, _ := strings.Cut(subject, numberMark)
	i := slices.IndexFunc(types, func(f facts.Fact) bool { return f.Subject == unnumbered })
	if i < 0 {
		return nil
	}
	return &types[i]
}
