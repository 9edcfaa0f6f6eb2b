// Package pattern reads URL patterns such as /orders/{id}, and matches paths against them.
//
// [Parse] checks a pattern and reduces it to a shape, in which placeholders are numbered: /orders/{0}. The matching itself is
// chi's. A chi router is used only as a set of shapes, which [Add] fills and [Find] searches.
//
// Paths are matched in one normal form, that of [PathOf] (path.go). [Locate] works out which part of a path is the server's
// own, when another router has mounted it under a prefix (mount.go).
package pattern

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"
)

// Pattern is a parsed URL pattern.
type Pattern struct {
	// Text is the path as it was written, without the verb.
	Text string
	// Shape is the pattern for chi, with its placeholders numbered, so that patterns which match alike are equal.
	Shape string
	// Names holds the placeholders' names in order.
	Names []string
	// Verb is the HTTP method that a route names, if any.
	Verb string

	// router has only this pattern.
	router *chi.Mux
}

// CutVerb splits a route such as "GET /a" into its verb, which may be empty, and its path.
func CutVerb(route string) (verb, path string) {
	if i := strings.IndexAny(route, " \t"); i > 0 && !strings.Contains(route[:i], "/") {
		return route[:i], strings.TrimLeft(route[i:], " \t")
	}
	return "", route
}

// ParseRoute is [Parse] for a path that may follow a verb.
func ParseRoute(route string) (Pattern, error) {
	verb, path := CutVerb(route)
	p, err := Parse(path)
	p.Verb = verb
	return p, err
}

// Verbs returns the verbs that a method answers at one of its routes. A route that names no verb has all of the method's,
// and one that names GET has HEAD too.
func Verbs(ofRoute string, ofMethod []string) []string {
	return slices.DeleteFunc(slices.Clone(ofMethod), func(verb string) bool {
		isImplied := ofRoute == http.MethodGet && verb == http.MethodHead
		return ofRoute != "" && verb != ofRoute && !isImplied
	})
}

// Parse reads a path with placeholders: {name}, {name:regexp}, and last {name...} for the rest of the path.
func Parse(text string) (Pattern, error) {
	p := Pattern{Text: text}
	if verb, path := CutVerb(text); verb != "" && strings.HasPrefix(path, "/") {
		return p, errors.New("give the path alone: it serves all verbs")
	}
	if !strings.HasPrefix(text, "/") {
		return p, errors.New("begin it with a slash")
	}
	for rest := TrimSlash(text); rest != ""; {
		literal, placeholder, after, err := Cut(rest)
		if err != nil {
			return p, err
		}
		if err := p.add(literal, placeholder, after == ""); err != nil {
			return p, err
		}
		rest = after
	}
	err := p.compile()
	return p, err
}

// Cut splits text round its first placeholder, which it returns without the braces. Braces may nest, as in
// {year:[0-9]{4}}. If text has no placeholder, before is all of it.
func Cut(text string) (before, placeholder, after string, err error) {
	start, depth := 0, 0
	for i := 0; i < len(text) && depth >= 0; i++ {
		switch {
		case text[i] == '{':
			if depth == 0 {
				start = i
			}
			depth++
		case text[i] == '}' && depth == 1 && i > start+1:
			return text[:start], text[start+1 : i], text[i+1:], nil
		case text[i] == '}' && depth == 1:
			return "", "", "", errors.New("give each placeholder a name")
		case text[i] == '}':
			depth--
		}
	}
	if depth != 0 {
		return "", "", "", errors.New("its braces do not match")
	}
	return text, "", "", nil
}

// add appends literal text, and the placeholder after it if there is one, to the shape.
func (p *Pattern) add(literal, placeholder string, isLast bool) error {
	if strings.ContainsAny(literal, "*?#%") {
		return errors.New("use a plain path with placeholders; {name...} takes the rest of a path")
	}
	if _, after, found := strings.Cut(literal, "/:"); found { // another router's placeholder, which would match only itself
		name, _, _ := strings.Cut(after, "/")
		return fmt.Errorf("write a placeholder as {%[1]s}, not :%[1]s", name)
	}
	p.Shape += literal
	if placeholder == "" {
		return nil
	}
	name, expression, restricted := strings.Cut(placeholder, ":")
	name, takesRest := strings.CutSuffix(name, "...")
	isWholeLastSegment := isLast && strings.HasSuffix(literal, "/")
	switch {
	case name == "" || slices.Contains(p.Names, name):
		return errors.New("give each placeholder a name of its own")
	case takesRest && (restricted || !isWholeLastSegment):
		return fmt.Errorf("{%s...} must be the whole last segment", name)
	case takesRest:
		p.Shape += "*"
	case restricted:
		p.Shape += "{" + strconv.Itoa(len(p.Names)) + ":" + expression + "}"
	default:
		p.Shape += "{" + strconv.Itoa(len(p.Names)) + "}"
	}
	p.Names = append(p.Names, name)
	return nil
}

// compile builds p's router. chi panics over a bad pattern, such as one with an invalid regexp; that becomes the error.
func (p *Pattern) compile() (err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("%v", reason)
		}
	}()
	p.router = chi.NewMux()
	Add(p.router, p.Shape)
	return nil
}

// Match returns the values of p's placeholders in path, as the server would read them.
func (p Pattern) Match(path string) (values []string, ok bool) {
	shape, values := Find(p.router, path)
	return values, shape != ""
}

// Add puts a shape into mux, for [Find]. All shapes go under GET with a dummy handler, since mux never serves a request.
func Add(mux *chi.Mux, shape string) { mux.Method(http.MethodGet, shape, http.NotFoundHandler()) }

// Find returns the shape in mux that path matches, or "", and the values of its placeholders. The path is in the form
// of [PathOf], and may have a trailing slash. A nil mux has no shapes.
func Find(mux *chi.Mux, path string) (shape string, values []string) {
	if mux == nil {
		return "", nil
	}
	for _, candidate := range slices.Compact([]string{TrimSlash(path), path}) {
		match := chi.NewRouteContext() // never the request's: that of an outer chi router would steer the search
		shape = mux.Find(match, http.MethodGet, candidate)
		if shape == "" {
			continue
		}
		for _, value := range match.URLParams.Values {
			values = append(values, Unescape(value))
		}
		return shape, values
	}
	return "", nil
}
