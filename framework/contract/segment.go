package contract

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// segment is the part of a URL pattern between two slashes.
type segment struct {
	text string
	// outline is the text with each placeholder as {}.
	outline      string
	placeholders []placeholder
}

// placeholder is {name}, {name:expression} or {name...}. text is all of it, with the braces.
type placeholder struct{ text, name, expression string }

// split divides a pattern at its slashes, except at those within a placeholder's expression.
func split(path string) []segment {
	var segments []segment
	var current segment
	for rest := pattern.TrimSlash(path); rest != ""; {
		literal, inside, after, _ := pattern.Cut(rest) // an error leaves nothing, which ends the loop
		for i, piece := range strings.Split(literal, "/") {
			if i > 0 {
				segments = append(segments, current)
				current = segment{}
			}
			current.text += piece
			current.outline += piece
		}
		if inside != "" {
			name, expression, _ := strings.Cut(inside, ":")
			p := placeholder{text: "{" + inside + "}", name: strings.TrimSuffix(name, "..."), expression: expression}
			current.text += p.text
			current.outline += "{}"
			current.placeholders = append(current.placeholders, p)
		}
		rest = after
	}
	return append(segments, current)
}

func (s segment) isOnePlaceholder() bool { return s.outline == "{}" }

// takesRest reports whether the segment is {name...}.
func (s segment) takesRest() bool {
	return s.isOnePlaceholder() && s.text == "{"+s.placeholders[0].name+"...}"
}

// breadth ranks a segment by how much it matches. Routing prefers the lowest.
func (s segment) breadth() int {
	switch {
	case len(s.placeholders) == 0:
		return 0
	case s.takesRest():
		return 3
	case s.isOnePlaceholder() && s.placeholders[0].expression == "":
		return 2
	}
	return 1 // a placeholder with an expression, or with text beside it
}

// compareBreadth orders patterns by the first segment in which their breadth differs.
func compareBreadth(a, b []segment) int {
	return slices.CompareFunc(a, b, func(a, b segment) int { return cmp.Compare(a.breadth(), b.breadth()) })
}

// cover reports whether wide matches every URL that narrow does. If so, it returns the text of narrow that each
// placeholder of wide stands for: /a/{x}/{y} covers /a/7/{id}, with x as 7 and y as {id}.
func cover(wide, narrow []segment, ignoreCase bool) (values map[string]string, covers bool) {
	values = map[string]string{}
	for i, s := range wide {
		if i >= len(narrow) {
			return nil, false
		}
		if s.takesRest() {
			var rest []string
			for _, segment := range narrow[i:] {
				rest = append(rest, segment.text)
			}
			values[s.placeholders[0].name] = strings.Join(rest, "/")
			return values, true
		}
		if narrow[i].takesRest() || !s.covers(narrow[i], values, ignoreCase) {
			return nil, false
		}
	}
	return values, len(wide) == len(narrow)
}

// covers is [cover] for one segment, and adds to values. Expressions are compared as text, so one that has changed
// covers nothing but the literals that it matches.
func (s segment) covers(narrow segment, values map[string]string, ignoreCase bool) bool {
	switch {
	case len(s.placeholders) == 0:
		return s.text == narrow.text || ignoreCase && strings.EqualFold(s.text, narrow.text)
	case s.outline == narrow.outline:
		return slices.EqualFunc(s.placeholders, narrow.placeholders, func(wide, narrow placeholder) bool {
			values[wide.name] = narrow.text
			return wide.expression == "" || wide.expression == narrow.expression
		})
	case !s.isOnePlaceholder() || narrow.text == "":
		return false
	}
	only := s.placeholders[0]
	values[only.name] = narrow.text
	if only.expression == "" {
		return true
	}
	matches, _ := regexp.MatchString("^"+only.expression+"$", narrow.text) // a bad expression matches nothing
	return matches && len(narrow.placeholders) == 0
}
