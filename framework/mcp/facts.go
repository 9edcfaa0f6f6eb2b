package mcp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// These words are stored in contract snapshots, and must not change.
const (
	aboutTool   = "tool "
	aboutSignIn = "OAuth"
	noSignIn    = "off"
	wrapped     = "wrapped"
	bare        = "bare"
)

// mounted returns the handler to serve at path, which also tells the contract check what clients rely on.
func mounted(path string, e *endpoint, tools *toolset) facts.Mount {
	root := func() facts.Fact {
		return facts.Fact{Parts: append(tools.toolFacts(), signInFact(e.resource)), Resolve: tools.resolveFact}
	}
	return facts.Mount{Handler: e, Protocol: "MCP", Path: path, Facts: root}
}

// toolFacts returns a fact for each name that leads to a tool, former names included.
func (s *toolset) toolFacts() (found []facts.Fact) {
	for _, m := range s.methods {
		for service, method := range relay.Names(m) {
			tool, _ := s.resolveFact(aboutTool + toolName(service, method))
			if tool != nil {
				found = append(found, *tool)
			}
		}
	}
	return found
}

// resolveFact looks up a name from a snapshot as a call would, so a name in another letter case still counts.
func (s *toolset) resolveFact(subject string) (*facts.Fact, facts.Change) {
	tool, isKnown := s.byName[strings.ToLower(strings.TrimPrefix(subject, aboutTool))]
	switch {
	case !isKnown:
		return nil, facts.Break("the tool is gone", "offer it again, in mcp.Services or mcp.Tools")
	case tool.err != nil:
		return nil, s.unreachableTool(subject, tool.err)
	}
	m := tool.target.Method
	compare := func(was []string) facts.Change { return compareForms(m, was) }
	return &facts.Fact{Subject: subject, Method: m, Values: formOfResult(m), Compare: compare}, facts.Change{}
}

// unreachableTool reports a name whose method cannot be a tool. If that returns a file, the fix is to name it in [Tools].
func (s *toolset) unreachableTool(subject string, refusal error) facts.Change {
	for _, service := range s.services {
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
	case wrapsResult(m):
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

// signInFact holds the arguments of [OAuth]. Clients have tokens for that resource from any of those issuers, so none of
// the URLs may go.
func signInFact(resource *protectedResource) facts.Fact {
	if resource == nil {
		return facts.Fact{Subject: aboutSignIn, Values: []string{noSignIn}}
	}
	urls := append([]string{resource.url}, resource.issuers...)
	compare := func(was []string) facts.Change {
		lost := slices.IndexFunc(was, func(url string) bool { return !slices.Contains(urls, url) })
		switch {
		case lost < 0:
			return facts.Change{}
		case was[lost] == noSignIn:
			return facts.Break("clients must now sign in", "remove mcp.OAuth, and mount the tools with it at another path")
		}
		return facts.Break("it no longer names "+was[lost], `use mcp.OAuth("`+strings.Join(was, `", "`)+`")`)
	}
	return facts.Fact{Subject: aboutSignIn, Values: urls, Compare: compare}
}
