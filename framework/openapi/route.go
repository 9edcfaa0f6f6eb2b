package openapi

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/framework/internal/schema"
)

// placeholder is a part of a route that fills a parameter.
type placeholder struct {
	// param is its name in the route. name is that in the document, where like paths must use like names.
	param, name string
	expression  string
	takesRest   bool
}

func (d *describer) routes(m served) []listing {
	var listings []listing
	for i, route := range m.Routes() {
		l := listing{served: m, id: m.Service() + "_" + m.Name() + "_route"}
		if i > 0 {
			l.id += strconv.Itoa(i + 1)
		} else if m.RoutesOnly() {
			l.id = strings.TrimSuffix(l.id, "_route")
		}
		l.verb, route = pattern.CutVerb(route)
		literals, placeholders := split(route)
		l.outline = strings.Join(literals, "{}")
		if _, listed := d.templates[l.outline]; !listed {
			for _, p := range placeholders {
				d.templates[l.outline] = append(d.templates[l.outline], p.param)
			}
		}
		l.path, l.placeholders = literals[0], placeholders
		for j, name := range d.templates[l.outline] {
			l.placeholders[j].name = name
			l.path += "{" + name + "}" + literals[j+1]
		}
		listings = append(listings, l)
	}
	return listings
}

// split returns a route's placeholders, and the text before, between and after them.
func split(route string) (literals []string, placeholders []placeholder) {
	for rest := pattern.TrimSlash(route); ; {
		literal, inside, after, _ := pattern.Cut(rest) // registration has checked the route
		if literals = append(literals, literal); inside == "" {
			return literals, placeholders
		}
		var p placeholder
		p.param, p.expression, _ = strings.Cut(inside, ":")
		p.param, p.takesRest = strings.CutSuffix(p.param, "...")
		placeholders, rest = append(placeholders, p), after
	}
}

// unplaced returns the fields that the path leaves to the query or the body.
func (l listing) unplaced(fields []*shape.Property) []*shape.Property {
	for _, p := range l.placeholders {
		first, _, _ := strings.Cut(p.param, ".")
		if i := indexOf(fields, p.param); i >= 0 {
			fields = slices.Delete(fields, i, i+1)
		} else if i := indexOf(fields, first); i >= 0 {
			fields[i] = new(*fields[i])
			fields[i].Checks = shape.ParseRules("-") // the path fills a part of it, so the rest need not pass the rules alone
		}
	}
	return fields
}

func indexOf(fields []*shape.Property, name string) int {
	return slices.IndexFunc(fields, func(f *shape.Property) bool { return publicname.Matches(name, f.Name, f.Aliases) })
}

// fieldAt follows a name such as home.city.
func fieldAt(fields []*shape.Property, name string) (*shape.Property, bool) {
	if i := indexOf(fields, name); i >= 0 {
		return fields[i], true
	}
	first, rest, _ := strings.Cut(name, ".")
	if i := indexOf(fields, first); i >= 0 && fields[i].Node.Base().Kind == shape.Struct {
		return fieldAt(fields[i].Node.Base().Fields, rest)
	}
	return nil, false
}

func pathParameter(in schema.Input, p placeholder) parameter {
	s, isFlat := schema.OfType("string"), true
	if f, ok := fieldAt(in.Fields(), p.param); ok {
		f = new(*f)
		f.HasDefault = false // a path cannot leave it out
		s, isFlat = in.Param(f), fitsOneValue(f.Node)
	}
	var note string
	switch anchored := anchor(p.expression); {
	case p.takesRest:
		note = "The rest of the path, which may hold slashes."
	case p.expression == "":
	case slices.Equal(s.Type, schema.Types{"string"}) && s.Pattern == "" && !goOnlySyntax.MatchString(anchored):
		s.Pattern = anchored
	default:
		note = "Must match " + anchored
	}
	s.Description = strings.TrimSpace(s.Description + "\n\n" + escape(note))
	described := newParameter(p.name, "path", s, isFlat, true)
	if !p.takes(strings.Trim(string(described.Example), `"`)) {
		described.Example = ""
	}
	return described
}

func (p placeholder) takes(text string) bool {
	return p.expression == "" || regexp.MustCompile(anchor(p.expression)).MatchString(text) // the router has compiled it
}

// goOnlySyntax finds what a Go expression may have and an ECMAScript one may not, or not with that meaning.
var goOnlySyntax = regexp.MustCompile(`\(\?[^:]|\[:|\[\^?\]|\\[^dDwWbB^$\\.*+?()\[\]{}|/]`)

// anchor does to an expression what the router does.
func anchor(expression string) string {
	return "^" + strings.TrimSuffix(strings.TrimPrefix(expression, "^"), "$") + "$"
}
