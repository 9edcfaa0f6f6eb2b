package mcp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

// maxNameLength is the longest tool name that the APIs of models take. The protocol itself allows 128 characters, and dots.
const maxNameLength = 64

// toolset is all that one endpoint can reach. It does not change once it is made.
type toolset struct {
	relay    *relay.Relay
	services []*framework.Service
	// methods are those on offer, and listed has their descriptions.
	methods []*handler.Method
	listed  []*sdk.Tool
	// byName is keyed by each tool name in lower case, aliases included.
	byName map[string]entry
	// maxArgumentBytes is the highest body limit of a tool. Services that are not offered cannot raise it.
	maxArgumentBytes int64
	mistakes         []error
}

// entry is what a tool name stands for: a method, or the reason why the method of that name cannot be a tool.
type entry struct {
	target relay.Target
	err    error
}

func newToolset(srv *framework.Server, c config) (*toolset, error) {
	s := &toolset{relay: relay.New(srv, protocol), byName: map[string]entry{}}
	if len(c.services)+len(c.tools) == 0 {
		s.addMistake(`no service is named: add an option such as mcp.Services("Calc") or mcp.Tools("Calc.Add")`)
	}
	services := srv.Services()
	for _, name := range c.tools { // first, so that a service is known to have a tool if its only one returns a file
		s.offerTool(services, name)
	}
	for _, name := range c.services {
		if service := s.findService(services, name); service != nil {
			s.offerService(service)
		}
	}
	return s, errors.Join(s.mistakes...)
}

// addMistake notes a mistake once, however many options lead to it.
func (s *toolset) addMistake(format string, args ...any) {
	mistake := fmt.Errorf("mcp: "+format, args...)
	if !slices.ContainsFunc(s.mistakes, func(known error) bool { return known.Error() == mistake.Error() }) {
		s.mistakes = append(s.mistakes, mistake)
	}
}

// toolName returns Service_Method, written with only ASCII letters, digits, _ and -.
func toolName(service, method string) string {
	return strings.ReplaceAll(schema.Identifier(service+"_"+method), ".", "_")
}

// addName records what a tool name stands for. If the name is taken, a method wins over an error, and two different
// methods are a mistake.
func (s *toolset) addName(name string, added entry) {
	key := strings.ToLower(name)
	existing, isTaken := s.byName[key]
	switch {
	case !isTaken:
		s.byName[key] = added
	case added.err != nil: // the existing entry stays
	case existing.err != nil:
		s.byName[key] = added
	case existing.target.Method != added.target.Method:
		s.addMistake("%s and %s would both be the tool %s: change the Name or Alias of one",
			existing.target.Method, added.target.Method, name)
	}
}

func (s *toolset) offers(m *handler.Method) bool { return slices.Contains(s.methods, m) }

// addTool describes m, and adds it to the tools that clients see.
func (s *toolset) addTool(m *handler.Method) {
	if s.offers(m) {
		return
	}
	s.methods = append(s.methods, m)
	tool, err := describe(m)
	switch {
	case err != nil:
		s.addMistake("describe %s: %w", m, err)
	case len(tool.Name) > maxNameLength:
		s.addMistake("the tool name %s is longer than the %d characters that hosts take: give %s or its service a shorter Name",
			tool.Name, maxNameLength, m)
	default:
		s.listed = append(s.listed, tool)
		s.maxArgumentBytes = max(s.maxArgumentBytes, m.Limits().BodyBytes)
	}
}

// introduction returns the default instructions: the services' doc comments, which have no place in a flat list of tools.
func (s *toolset) introduction() string {
	var paragraphs []string
	for _, service := range s.services {
		if doc := strings.TrimSpace(service.Doc()); doc != "" {
			paragraphs = append(paragraphs, toolName(service.Name(), "")+"*: "+doc)
		}
	}
	return strings.Join(paragraphs, "\n\n")
}
