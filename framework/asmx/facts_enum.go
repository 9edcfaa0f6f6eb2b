package asmx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// enumFacts describes the enums among the types of results. An ordinary reply sends either a member's name or its
// value, and the contract check compares that. ASMX sends both: the name in XML, and an integer's value in JSON.
func enumFacts(types []*mapping.Type) []facts.Fact {
	var found []facts.Fact
	for _, t := range types {
		if t.Kind == mapping.Enum {
			found = append(found, enumFact(t))
		}
	}
	return numberDuplicates(found)
}

// enumFact has each member as "Open=0", or as "Open=" if its value is no integer.
func enumFact(t *mapping.Type) facts.Fact {
	var members []string
	for _, m := range t.Node.Members {
		members = append(members, m.Name+"="+numberOf(m))
	}
	return facts.Fact{Subject: aboutEnum + t.Name, Values: members, Compare: func(was []string) facts.Change {
		for _, lost := range without(was, members) {
			change := changedEnumMember(t, lost)
			if isBreak(change) {
				return change
			}
		}
		return facts.Change{}
	}}
}

// changedEnumMember takes a recorded member that the enum t lacks. It ignores a change that shows in ordinary replies too,
// because the check reports that itself.
func changedEnumMember(t *mapping.Type, was string) facts.Change {
	name, number := cutMember(was)
	isNameKept := slices.Contains(t.EnumNames(), name)
	nameOf := func(m shape.Member) string { return m.Name }
	switch {
	case !isNameKept && !isSentAs(t.Node, nameOf):
		return lostEnumMember(t, name)
	case isNameKept && number != "" && !isSentAs(t.Node, numberOf):
		return facts.Break(fmt.Sprintf("JSON sent the member %q as %s, and no longer does", name, number),
			fmt.Sprintf("give that member of %s the value %s again; new members take new values", t.Name, number))
	}
	return facts.Change{}
}

func lostEnumMember(enum *mapping.Type, name string) facts.Change {
	return facts.Break(fmt.Sprintf("XML no longer has the member %q", name),
		fmt.Sprintf("keep a member of %s that is named %q", enum.Name, name))
}

// cutMember splits "Open=0" at its last "=", because a name may have one too.
func cutMember(member string) (name, number string) {
	end := strings.LastIndexByte(member, '=')
	return member[:max(end, 0)], member[end+1:]
}

// numberOf returns a member's value if that is an integer, and otherwise "".
func numberOf(m shape.Member) string {
	switch {
	case m.Value.CanInt():
		return strconv.FormatInt(m.Value.Int(), 10)
	case m.Value.CanUint():
		return strconv.FormatUint(m.Value.Uint(), 10)
	}
	return ""
}

// isSentAs reports whether ordinary replies write each member m of an enum as text(m), in quotes or not.
func isSentAs(enum *shape.Node, text func(shape.Member) string) bool {
	for _, m := range enum.Members {
		sent, err := held.JSON(enum, m.Value)
		if err != nil || strings.Trim(string(sent), "\"\n") != text(m) {
			return false
		}
	}
	return true
}

// renamedEnumFact stands in for a recorded enum whose name is gone, on a mount without SOAP. There the name need not show in
// XML, so a renamed enum breaks nobody, but a changed member still does. It compares the recorded members with those of
// the enum that shares the most names with them.
func renamedEnumFact(enums []facts.Fact) *facts.Fact {
	return &facts.Fact{Compare: func(was []string) facts.Change {
		var change facts.Change
		mostShared := 0
		for _, enum := range enums {
			missing := without(namesOfMembers(was), namesOfMembers(enum.Values))
			if shared := len(was) - len(missing); shared > mostShared {
				mostShared = shared
				change = enum.Compare(was)
			}
		}
		return change
	}}
}

func namesOfMembers(members []string) []string {
	names := make([]string, len(members))
	for i, member := range members {
		names[i], _ = cutMember(member)
	}
	return names
}
