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

// maxNameLength is what the APIs of models take. The protocol itself allows 128 characters, and dots.
const maxNameLength = 64

// toolbox is all that one endpoint can reach. It does not change once it is made.
type toolbox struct {
	relay    *relay.Relay
	services []*framework.Service
	// methods are those on offer, and listed has their descriptions.
	methods []*handler.Method
	listed  []*sdk.Tool
	// routes is keyed by each tool name in lower case, former names included.
	routes map[string]route
	// maxArgumentBytes is the highest body limit of a tool. Services that are not offered cannot raise it.
	maxArgumentBytes int64
	mistakes         []error
}

// route is where a tool name leads: to a method, or to the reason why that is out of reach.
type route struct {
	target  relay.Target
	refusal error
}

func newToolbox(srv *framework.Server, c config) (*toolbox, error) {
	b := &toolbox{relay: relay.New(srv, protocol), routes: map[string]route{}}
	if len(c.services)+len(c.tools) == 0 {
		b.refuse(`no service is named: add an option such as mcp.Services("Calc") or mcp.Tools("Calc.Add")`)
	}
	services := srv.Services()
	for _, name := range c.tools { // first, so that a service is known to have a tool if its only one returns a file
		b.offerTool(services, name)
	}
	for _, name := range c.services {
		if service := b.findService(services, name); service != nil {
			b.offerService(service)
		}
	}
	return b, errors.Join(b.mistakes...)
}

// refuse notes a mistake once, however many options lead to it.
func (b *toolbox) refuse(format string, args ...any) {
	mistake := fmt.Errorf("mcp: "+format, args...)
	if !slices.ContainsFunc(b.mistakes, func(known error) bool { return known.Error() == mistake.Error() }) {
		b.mistakes = append(b.mistakes, mistake)
	}
}

// toolName keeps to ASCII letters, digits, _ and -.
func toolName(service, method string) string {
	return strings.ReplaceAll(schema.Identifier(service+"_"+method), ".", "_")
}

// addRoute lets a route to a method replace a refusal, and never the other way round.
func (b *toolbox) addRoute(name string, to route) {
	key := strings.ToLower(name)
	switch rival, taken := b.routes[key]; {
	case !taken || rival.refusal != nil && to.refusal == nil:
		b.routes[key] = to
	case to.refusal == nil && rival.target.Method != to.target.Method:
		b.refuse("%s and %s would both be the tool %s: change the Name or Alias of one", rival.target.Method, to.target.Method, name)
	}
}

func (b *toolbox) offers(m *handler.Method) bool { return slices.Contains(b.methods, m) }

func (b *toolbox) list(m *handler.Method) {
	if b.offers(m) {
		return
	}
	b.methods = append(b.methods, m)
	tool, err := describe(m)
	switch {
	case err != nil:
		b.refuse("describe %s: %w", m, err)
	case len(tool.Name) > maxNameLength:
		b.refuse("the tool name %s is longer than the %d characters that hosts take: give %s or its service a shorter Name",
			tool.Name, maxNameLength, m)
	default:
		b.listed = append(b.listed, tool)
		b.maxArgumentBytes = max(b.maxArgumentBytes, m.Limits().BodyBytes)
	}
}

// introduction gives the services' doc comments, for which a flat list of tools has no other place.
func (b *toolbox) introduction() string {
	var paragraphs []string
	for _, service := range b.services {
		if doc := strings.TrimSpace(service.Doc()); doc != "" {
			paragraphs = append(paragraphs, toolName(service.Name(), "")+"*: "+doc)
		}
	}
	return strings.Join(paragraphs, "\n\n")
}
