package mcp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/publicname"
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
	listed   []*sdk.Tool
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

func newToolbox(srv *framework.Server, calls *relay.Relay, names []string) (*toolbox, error) {
	b := &toolbox{relay: calls, routes: map[string]route{}}
	if len(names) == 0 {
		b.refuse(`no service is named: add an option such as mcp.Services("Calc")`)
	}
	services := srv.Services()
	for _, name := range names {
		i := slices.IndexFunc(services, func(s *framework.Service) bool {
			return publicname.Matches(name, s.Name(), s.Aliases())
		})
		if i < 0 {
			b.refuse("there is no service %q: give its public name, and register it before Mount", name)
		} else if !slices.Contains(b.services, services[i]) {
			b.add(services[i])
		}
	}
	return b, errors.Join(b.mistakes...)
}

func (b *toolbox) refuse(format string, args ...any) {
	b.mistakes = append(b.mistakes, fmt.Errorf("mcp: "+format, args...))
}

func namesOf(named interface {
	Name() string
	Aliases() []string
},
) []string {
	return append([]string{named.Name()}, named.Aliases()...)
}

// toolName keeps to ASCII letters, digits, _ and -.
func toolName(service, method string) string {
	return strings.ReplaceAll(schema.Identifier(service+"_"+method), ".", "_")
}

func (b *toolbox) add(service *framework.Service) {
	b.services = append(b.services, service)
	offers := false
	var reasons []string
	for _, m := range service.Methods() {
		for _, serviceName := range namesOf(service) {
			for _, methodName := range namesOf(m) {
				b.addRoute(serviceName, methodName)
			}
		}
		target, err := b.relay.Find(service.Name(), m.Name())
		if err != nil {
			reasons = append(reasons, err.Error())
		} else if target.Method == m { // else it shares its name with one that answers POST
			offers = true
			b.list(m)
		}
	}
	if !offers {
		b.refuse("%s has no method that can be a tool, so leave it out of Services (%s)",
			service.Name(), strings.Join(slices.Compact(reasons), "; "))
	}
}

func (b *toolbox) addRoute(service, method string) {
	name := toolName(service, method)
	key := strings.ToLower(name)
	target, err := b.relay.Find(service, method)
	switch rival, taken := b.routes[key]; {
	case !taken || rival.refusal != nil && err == nil:
		b.routes[key] = route{target, err}
	case err == nil && rival.target.Method != target.Method:
		b.refuse("%s and %s would both be the tool %s: change the Name or Alias of one", rival.target.Method, target.Method, name)
	}
}

func (b *toolbox) list(m *handler.Method) {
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
