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
	return withNamesakes(found)
}

// enumFact has each member as "Open=0", or as "Open=" if its value is no integer.
func enumFact(t *mapping.Type) facts.Fact {
	var members []string
	for _, m := range t.Node.Members {
		members = append(members, m.Name+"="+numberOf(m))
	}
	return facts.Fact{Subject: aboutEnum + t.Name, Values: members, Compare: func(was []string) facts.Change {
		for _, lost := range without(was, members) {
			change := changedMember(t, lost)
			if change.Mend != "" {
				return change
			}
		}
		return facts.Change{}
	}}
}

// changedMember passes over a change that shows in ordinary replies too, since the check reports that itself.
func changedMember(t *mapping.Type, was string) facts.Change {
	name, number := cutMember(was)
	i := slices.Index(t.EnumNames(), name)
	switch {
	case i < 0 && !isSentAs(t.Node, func(m shape.Member) string { return m.Name }):
		return lostMember(t, name)
	case i >= 0 && number != "" && !isSentAs(t.Node, numberOf):
		return facts.Break(fmt.Sprintf("JSON sent the member %q as %s, and no longer does", name, number),
			fmt.Sprintf("give that member of %s the value %s again; new members take new values", t.Name, number))
	}
	return facts.Change{}
}

func lostMember(enum *mapping.Type, name string) facts.Change {
	return facts.Break(fmt.Sprintf("XML no longer has the member %q", name), fmt.Sprintf("keep a member of %s that is named %q", enum.Name, name))
}

func cutMember(member string) (name, number string) {
	end := strings.LastIndexByte(member, '=')
	return member[:max(end, 0)], member[end+1:]
}

func numberOf(m shape.Member) string {
	switch {
	case m.Value.CanInt():
		return strconv.FormatInt(m.Value.Int(), 10)
	case m.Value.CanUint():
		return strconv.FormatUint(m.Value.Uint(), 10)
	}
	return ""
}

// isSentAs reports whether ordinary replies write each member of an enum as its text, in quotes or not.
func isSentAs(enum *shape.Node, text func(shape.Member) string) bool {
	for _, m := range enum.Members {
		sent, err := held.JSON(enum, m.Value)
		if err != nil || strings.Trim(string(sent), "\"\n") != text(m) {
			return false
		}
	}
	return true
}

// renamedEnum stands in for an enum whose name is gone. Without SOAP that name need not show in XML, so the enum that
// shares the most members with it is compared. With SOAP the new name is reported where the type is used.
func (s *server) renamedEnum(enums []facts.Fact) *facts.Fact {
	if s.hasSOAP {
		return nil
	}
	return &facts.Fact{Compare: func(was []string) facts.Change {
		var change facts.Change
		mostShared := 0
		for _, enum := range enums {
			shared := len(was) - len(without(namesOfMembers(was), namesOfMembers(enum.Values)))
			if shared > mostShared {
				change, mostShared = enum.Compare(was), shared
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
