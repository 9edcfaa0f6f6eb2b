package framework

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// rewrite is one use of [Rewrite].
type rewrite struct {
	from pattern.Pattern
	// to is the target as it was written. path and pairs are its parts, before and after the question mark.
	to    string
	path  template
	pairs []template
	// fromQuery names the target's placeholders that the path cannot fill. They are taken out of the caller's query.
	fromQuery []string
}

// template is text with placeholders. Its even items are literal text, and its odd items are placeholders' names:
// "/a/{x}/b" is {"/a/", "x", "/b"}.
type template []string

// Rewrites returns the target of each [Rewrite] by the pattern that it serves, both as they were written.
func (s *Server) Rewrites() map[string]string {
	targets := make(map[string]string, len(s.config.rewrites))
	for _, rw := range s.config.rewrites {
		targets[rw.from.Text] = rw.to
	}
	return targets
}

func parseRewrite(from, to string) (*rewrite, error) {
	source, err := pattern.Parse(from)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(to, "/") {
		return nil, errors.New("begin the target with a slash")
	}
	rw := &rewrite{from: source, to: to}
	path, query, _ := strings.Cut(to, "?")
	rw.path, err = rw.parseTemplate(path)
	if err != nil {
		return nil, err
	}
	for pair := range strings.SplitSeq(query, "&") {
		if pair == "" {
			continue
		}
		parsed, err := rw.parseTemplate(pair)
		if err != nil {
			return nil, err
		}
		rw.pairs = append(rw.pairs, parsed)
	}
	return rw, nil
}

// parseTemplate parses a part of the target, and adds to rw.fromQuery.
func (rw *rewrite) parseTemplate(text string) (template, error) {
	var parsed template
	for {
		literal, name, after, err := pattern.Cut(text)
		if err != nil {
			return nil, err
		}
		if name == "" {
			return append(parsed, literal), nil
		}
		name = strings.TrimSuffix(name, "...")
		parsed = append(parsed, literal, name)
		if !slices.Contains(rw.from.Names, name) {
			rw.fromQuery = append(rw.fromQuery, name)
		}
		text = after
	}
}

// fill replaces each placeholder by its escaped value. If one has no value, it returns that one's name instead.
func (t template) fill(value func(name string) (string, bool), escape func(string) string) (filled, missing string) {
	for i, piece := range t {
		if i%2 == 1 {
			found, ok := value(piece)
			if !ok {
				return "", piece
			}
			piece = escape(found)
		}
		filled += piece
	}
	return filled, ""
}

// serveRewritten routes a copy of r with the target's URL. values are those of the placeholders in rw.from.
func (s *Server) serveRewritten(w http.ResponseWriter, r *http.Request, t *table, rw *rewrite, values []string) {
	value := func(name string) (string, bool) {
		if i := slices.Index(rw.from.Names, name); i >= 0 {
			return values[i], true
		}
		return queryValue(r.URL.RawQuery, name)
	}
	path, missing := rw.path.fill(value, pattern.Escape)
	if missing != "" {
		writeRoutingError(w, r, s.config.errorBody, handler.InvalidParam(missing, "is required"))
		return
	}
	rewritten := new(*r)
	rewritten.URL = pattern.WithPath(r.URL, path)
	rewritten.URL.RawQuery = rw.query(r.URL.RawQuery, value)
	if !s.servePath(w, rewritten, t, pattern.Location{Path: path}, false) {
		s.notFound(w, r, "nothing is served at %.*q", maxEchoed, rewritten.URL.Path)
	}
}

// query returns the target's pairs, followed by those of the caller's that were neither used nor replaced. It leaves out a
// pair whose placeholder has no value, so that the parameter is absent.
func (rw *rewrite) query(original string, value func(string) (string, bool)) string {
	var pairs []string
	replaced := slices.Clone(rw.fromQuery)
	for _, pair := range rw.pairs {
		if filled, missing := pair.fill(value, url.QueryEscape); missing == "" {
			pairs = append(pairs, filled)
			replaced = append(replaced, keyOf(filled))
		}
	}
	if rest := withoutKeys(original, replaced...); rest != "" {
		pairs = append(pairs, rest)
	}
	return strings.Join(pairs, "&")
}
