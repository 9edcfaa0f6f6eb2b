// Package pattern reads URL patterns such as /orders/{id}, and prepares paths for matching against them.
package pattern

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"
)

// Pattern is a parsed URL pattern.
type Pattern struct {
	Text string
	// Shape is the pattern for chi, with its placeholders numbered, so that patterns which match alike are equal.
	Shape string
	// Names holds the placeholders' names in order.
	Names []string
	// Verb is the HTTP method that a route names, if any.
	Verb string

	// alone is a router with only this pattern.
	alone *chi.Mux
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

// Verbs returns those of a method's verbs that it answers at a route which names the given one. GET brings HEAD.
func Verbs(named string, ofMethod []string) []string {
	return slices.DeleteFunc(slices.Clone(ofMethod), func(verb string) bool {
		return named != "" && verb != named && (named != http.MethodGet || verb != http.MethodHead)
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
		if err == nil {
			err = p.add(literal, placeholder, after == "")
		}
		if err != nil {
			return p, err
		}
		rest = after
	}
	err := p.compile()
	return p, err
}

// Cut splits text round its first placeholder, which it returns without the braces.
func Cut(text string) (before, placeholder, after string, err error) {
	start, depth := 0, 0
	for i := 0; i < len(text) && depth >= 0; i++ {
		switch {
		case text[i] == '{':
			if depth++; depth == 1 {
				start = i
			}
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

func (p *Pattern) add(literal, placeholder string, isLast bool) error {
	if strings.ContainsAny(literal, "*?#%") {
		return errors.New("use a plain path with placeholders; {name...} takes the rest of a path")
	}
	if _, after, found := strings.Cut(literal, "/:"); found { // another router's placeholder, which would match only itself
		name, _, _ := strings.Cut(after, "/")
		return fmt.Errorf("write a placeholder as {%[1]s}, not :%[1]s", name)
	}
	if p.Shape += literal; placeholder == "" {
		return nil
	}
	name, expression, restricted := strings.Cut(placeholder, ":")
	name, takesRest := strings.CutSuffix(name, "...")
	switch {
	case name == "" || slices.Contains(p.Names, name):
		return errors.New("give each placeholder a name of its own")
	case takesRest && (restricted || !isLast || !strings.HasSuffix(literal, "/")):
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

// compile turns chi's panic over a pattern into an error.
func (p *Pattern) compile() (err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("%v", reason)
		}
	}()
	p.alone = chi.NewMux()
	p.alone.Method(http.MethodGet, p.Shape, http.NotFoundHandler())
	return nil
}

// Match returns the values of p's placeholders in path, as the server would read them.
func (p Pattern) Match(path string) (values []string, ok bool) {
	shape, values := Find(p.alone, path)
	return values, shape != ""
}

// Find returns the shape in mux that path matches, or "", and the values of its placeholders. The path is in the form
// of [PathOf], and may have a trailing slash. A nil mux has no shapes.
func Find(mux *chi.Mux, path string) (shape string, values []string) {
	if mux == nil {
		return "", nil
	}
	for _, candidate := range slices.Compact([]string{TrimSlash(path), path}) {
		match := chi.NewRouteContext()
		if shape = mux.Find(match, http.MethodGet, candidate); shape != "" {
			for _, value := range match.URLParams.Values {
				values = append(values, Unescape(value))
			}
			break
		}
	}
	return shape, values
}

// TrimSlash removes one trailing slash from anything but the root.
func TrimSlash(path string) string {
	if len(path) > 1 {
		return strings.TrimSuffix(path, "/")
	}
	return path
}

// PathOf returns u's path with just two characters escaped: a slash that is no separator, and the percent sign.
// So /p%69ng matches /ping, and a value needs [Unescape] exactly once. The result begins with a slash, even if
// http.StripPrefix has taken that off.
func PathOf(u *url.URL) string {
	path := strings.ReplaceAll(u.Path, "%", "%25")
	if u.RawPath != "" {
		segments := strings.Split(u.EscapedPath(), "/")
		for i, segment := range segments {
			segments[i] = Escape(Unescape(segment))
		}
		path = strings.Join(segments, "/")
	}
	if !strings.HasPrefix(path, "/") {
		return "/" + path
	}
	return path
}

// WithPath returns a copy of u with another path, which is in the form of [PathOf].
func WithPath(u *url.URL, path string) *url.URL {
	u = new(*u)
	u.Path, u.RawPath = Unescape(path), ""
	if strings.Contains(path, "%2F") {
		segments := strings.Split(path, "/")
		for i, segment := range segments {
			segments[i] = url.PathEscape(Unescape(segment))
		}
		u.RawPath = strings.Join(segments, "/")
	}
	return u
}

// Escape makes value one segment of a path in the form of [PathOf].
func Escape(value string) string {
	return strings.ReplaceAll(strings.ReplaceAll(value, "%", "%25"), "/", "%2F")
}

// Unescape returns the text that a part of a path stands for.
func Unescape(part string) string {
	if value, err := url.PathUnescape(part); err == nil {
		return value
	}
	return part
}
