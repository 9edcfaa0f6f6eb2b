package mcp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// The words of a contract snapshot.
const (
	aboutTool   = "tool "
	aboutSignIn = "OAuth"
	noSignIn    = "off"
	wrapped     = "wrapped"
	bare        = "bare"
)

// mounted returns the handler to serve at path, which also tells the contract check what clients rely on.
func mounted(path string, e *endpoint, box *toolbox) facts.Mount {
	return facts.Mount{Handler: e, Protocol: "MCP", Path: path, Facts: func() facts.Fact {
		return facts.Fact{Parts: append(box.toolFacts(), signInFact(e.resource)), Resolve: box.resolveFact}
	}}
}

// toolFacts returns a fact for each name that leads to a tool, former names included.
func (b *toolbox) toolFacts() (found []facts.Fact) {
	for _, m := range b.methods {
		for service, method := range relay.Names(m) {
			tool, _ := b.resolveFact(aboutTool + toolName(service, method))
			if tool != nil {
				found = append(found, *tool)
			}
		}
	}
	return found
}

// resolveFact treats a recorded name as a call would.
func (b *toolbox) resolveFact(subject string) (*facts.Fact, facts.Change) {
	to, isKnown := b.routes[strings.ToLower(strings.TrimPrefix(subject, aboutTool))]
	switch {
	case !isKnown:
		return nil, facts.Break("the tool is gone", "offer it again, in mcp.Services or mcp.Tools")
	case to.refusal != nil:
		return nil, b.refusalBreak(subject, to.refusal)
	}
	m := to.target.Method
	return &facts.Fact{Subject: subject, Method: m, Values: formOfResult(m), Compare: func(was []string) facts.Change {
		return compareForms(m, was)
	}}, facts.Change{}
}

// refusalBreak has a mend of its own for a method that returns a file, which is a tool only if [Tools] names it.
func (b *toolbox) refusalBreak(subject string, refusal error) facts.Change {
	for _, service := range b.services {
		for _, m := range service.Methods() {
			if m.Reply() == handler.FileReply && strings.EqualFold(subject, aboutTool+toolName(m.Service(), m.Name())) {
				return facts.Break(refusal.Error(), fmt.Sprintf("add mcp.Tools(%q)", m))
			}
		}
	}
	return facts.OutOfReach(refusal)
}

// formOfResult says whether m's result is under resultKey. A tool with no structured result promises neither.
func formOfResult(m *handler.Method) []string {
	switch {
	case m.Reply() != handler.ValueReply:
		return nil
	case isWrapped(m):
		return []string{wrapped}
	}
	return []string{bare}
}

func compareForms(m *handler.Method, was []string) facts.Change {
	switch {
	case len(was) == 0 || slices.Equal(was, formOfResult(m)):
		return facts.Change{}
	case was[0] == wrapped:
		return facts.Break(`its result is no longer wrapped in {"result":…}`,
			fmt.Sprintf("give %s its former result type, or return *%s: only a struct or a map has no wrapper", m, m.Result()))
	}
	return facts.Break(`its result is now wrapped in {"result":…}`,
		fmt.Sprintf("let %s return a plain struct or map again, in place of %s", m, m.Result()))
}

// signInFact holds the arguments of [OAuth]. Clients have tokens for that resource, from any of those issuers.
func signInFact(resource *protectedResource) facts.Fact {
	if resource == nil {
		return facts.Fact{Subject: aboutSignIn, Values: []string{noSignIn}}
	}
	now := append([]string{resource.url}, resource.issuers...)
	return facts.Fact{Subject: aboutSignIn, Values: now, Compare: func(was []string) facts.Change {
		isLost := func(url string) bool { return !slices.Contains(now, url) }
		lost := slices.IndexFunc(was, isLost)
		switch {
		case lost < 0:
			return facts.Change{}
		case was[lost] == noSignIn:
			return facts.Break("clients must now sign in", "remove mcp.OAuth, and mount the tools with it at another path")
		}
		return facts.Break("it no longer names "+was[lost], `use mcp.OAuth("`+strings.Join(was, `", "`)+`")`)
	}}
}
