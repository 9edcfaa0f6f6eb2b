package client

import (
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/client/internal/wire"
	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// parseRouteTag returns the zero pattern if there is no route tag, or if it cannot be parsed.
func parseRouteTag(tag reflect.StructTag) (pattern.Pattern, error) {
	text, ok := tag.Lookup("route")
	if !ok {
		return pattern.Pattern{}, nil
	}
	route, err := pattern.ParseRoute(text)
	if err != nil {
		return pattern.Pattern{}, fmt.Errorf("route:%q: %w", text, err)
	}
	if verb := tag.Get("verb"); verb != "" && route.Verb != "" && !strings.EqualFold(verb, route.Verb) {
		return route, fmt.Errorf("the route names %s, and the verb tag %s: remove the verb tag", route.Verb, verb)
	}
	return route, nil
}

func (s *stub) checkPlaceholders() {
	for _, name := range s.route.Names {
		if !s.client.settings.codec.HasParam(s.params, name) {
			s.addMistake("the route's {%s} names no argument: use a name from the params tag, or a field of the struct", name)
		}
	}
}

// fillRoute returns the route's path for the given arguments.
func fillRoute(route pattern.Pattern, codec *wire.Codec, args []wire.Arg) (string, error) {
	var path strings.Builder
	var values []string
	for rest := route.Text; rest != ""; {
		literal, placeholder, after, _ := pattern.Cut(rest) // Fill has checked the route
		path.WriteString((&url.URL{Path: literal}).EscapedPath())
		rest = after
		if placeholder == "" {
			break
		}
		name, _, _ := strings.Cut(placeholder, ":") // as in id:[0-9]+
		name, takesRest := strings.CutSuffix(name, "...")
		value, err := codec.PathValue(args, name)
		if err != nil {
			return "", err
		}
		if value == "" && !takesRest {
			return "", fmt.Errorf("the argument %s is empty, but the route needs it for its path", name)
		}
		path.WriteString(escapePath(value, takesRest))
		values = append(values, value)
	}
	return path.String(), checkPath(route, path.String(), values)
}

// checkPath reads the path back as the server will. In /{a}-{b}, an a of "x-y" would arrive as "x", with the rest in b.
func checkPath(route pattern.Pattern, path string, values []string) error {
	sent := &url.URL{Path: pattern.Unescape(path), RawPath: path}
	read, ok := route.Match(pattern.PathOf(sent))
	if !ok || !slices.Equal(read, values) {
		return fmt.Errorf("the arguments do not fit the route %s: one breaks its placeholder's pattern, "+
			"or holds the text that follows it", route.Text)
	}
	return nil
}

// escapePath escapes a placeholder's value, so that no router takes a part of it for "." or "..". The value of {name...}
// keeps its slashes, unless it has an empty segment, which a router would remove.
func escapePath(value string, takesRest bool) string {
	segments := []string{value}
	if takesRest && !strings.Contains("/"+value+"/", "//") {
		segments = strings.Split(value, "/")
	}
	for i, segment := range segments {
		segments[i] = url.PathEscape(segment)
		if segment == "." || segment == ".." {
			segments[i] = strings.ReplaceAll(segment, ".", "%2E")
		}
	}
	return strings.Join(segments, "/")
}
