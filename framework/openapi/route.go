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
	// param is its name in the route, and so the parameter's. name is its name in the document: see placeholderNames.
	param, name string
	expression  string
	takesRest   bool
}

// routes returns a listing for each route of a method.
func (d *describer) routes(m served) []listing {
	var listings []listing
	for i, route := range m.Routes() {
		verb, path := pattern.CutVerb(route)
		literals, placeholders := split(path)
		outline := strings.Join(literals, "{}")
		if _, isListed := d.placeholderNames[outline]; !isListed {
			for _, p := range placeholders {
				d.placeholderNames[outline] = append(d.placeholderNames[outline], p.param)
			}
		}
		path = literals[0]
		for j, name := range d.placeholderNames[outline] {
			placeholders[j].name = name
			path += "{" + name + "}" + literals[j+1]
		}
		listings = append(listings, listing{
			served:       m,
			path:         path,
			outline:      outline,
			placeholders: placeholders,
			verb:         verb,
			id:           m.routeID(i),
		})
	}
	return listings
}

// routeID returns the operation id of the method's route at an index.
func (m served) routeID(index int) string {
	switch {
	case index > 0:
		return m.usualID() + "_route" + strconv.Itoa(index+1)
	case m.RoutesOnly():
		return m.usualID()
	}
	return m.usualID() + "_route"
}

// split returns a route's placeholders, and the text before, between and after them.
func split(route string) (literals []string, placeholders []placeholder) {
	for rest := pattern.TrimSlash(route); ; {
		literal, inside, after, _ := pattern.Cut(rest) // registration has checked the route
		literals = append(literals, literal)
		if inside == "" {
			return literals, placeholders
		}
		var p placeholder
		p.param, p.expression, _ = strings.Cut(inside, ":")
		p.param, p.takesRest = strings.CutSuffix(p.param, "...")
		placeholders = append(placeholders, p)
		rest = after
	}
}

// notInPath returns the fields that the path leaves to the query or the body.
func (l listing) notInPath(fields []*shape.Property) []*shape.Property {
	for _, p := range l.placeholders {
		first, _, _ := strings.Cut(p.param, ".")
		if i := indexOf(fields, p.param); i >= 0 {
			fields = slices.Delete(fields, i, i+1)
		} else if i := indexOf(fields, first); i >= 0 {
			// The path fills a part of this struct, as {home.city} does, so the rest need not pass the rules alone.
			fields[i] = new(*fields[i])
			fields[i].Checks = shape.ParseRules("-")
		}
	}
	return fields
}

func indexOf(fields []*shape.Property, name string) int {
	return slices.IndexFunc(fields, func(f *shape.Property) bool { return publicname.Matches(name, f.Name, f.Aliases) })
}

// fieldAt returns the field that a name such as home.city fills.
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

// pathParameter describes a placeholder. Its expression becomes a pattern where that is safe, and else a note.
func pathParameter(in schema.Input, p placeholder) parameter {
	s := schema.OfType("string")
	isText := true
	if f, ok := fieldAt(in.Fields(), p.param); ok {
		f = new(*f)
		f.HasDefault = false // a path cannot leave it out
		s = in.Param(f)
		isText = fitsOneValue(f.Node)
	}
	canTakePattern := slices.Equal(s.Type, schema.Types{"string"}) && s.Pattern == ""
	var note string
	switch anchored := anchor(p.expression); {
	case p.takesRest:
		note = "The rest of the path, which may hold slashes."
	case p.expression == "":
	case canTakePattern && !goOnlySyntax.MatchString(anchored):
		s.Pattern = anchored
	default:
		note = "Must match " + anchored
	}
	s.Description = strings.TrimSpace(s.Description + "\n\n" + escape(note))
	described := newParameter(p.name, "path", s, isText, true)
	if !p.matches(strings.Trim(string(described.Example), `"`)) {
		described.Example = ""
	}
	return described
}

func (p placeholder) matches(text string) bool {
	return p.expression == "" || regexp.MustCompile(anchor(p.expression)).MatchString(text) // the router has compiled it
}

// goOnlySyntax finds what ECMAScript lacks or reads otherwise: flags and named groups, [:alpha:], a class that begins
// with ], and escapes other than the common ones.
var goOnlySyntax = regexp.MustCompile(`\(\?[^:]|\[:|\[\^?\]|\\[^dDwWbB^$\\.*+?()\[\]{}|/]`)

// anchor makes an expression match the whole text, as the router does.
func anchor(expression string) string {
	return "^" + strings.TrimSuffix(strings.TrimPrefix(expression, "^"), "$") + "$"
}
