package framework

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

type rewrite struct {
	from  pattern.Pattern
	to    string
	path  template
	pairs []template
	// consumed names the caller's pairs that the rewrite uses up or sets itself.
	consumed []string
}

// template alternates literal text and placeholders' names, and begins with text.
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
	for pair := range strings.SplitSeq(query, "&") {
		if pair != "" && err == nil {
			var parsed template
			parsed, err = rw.parseTemplate(pair)
			rw.pairs = append(rw.pairs, parsed)
		}
	}
	return rw, err
}

func (rw *rewrite) parseTemplate(text string) (template, error) {
	var parsed template
	for {
		literal, name, after, err := pattern.Cut(text)
		if parsed = append(parsed, literal); err != nil || name == "" {
			return parsed, err
		}
		name = strings.TrimSuffix(name, "...")
		if parsed, text = append(parsed, name), after; !slices.Contains(rw.from.Names, name) {
			rw.consumed = append(rw.consumed, name)
		}
	}
}

// deadRewrites reports the rewrites that lead to the usual URL of one of s's RoutesOnly methods.
func (t *table) deadRewrites(s *Service) (errs []error) {
	for _, shape := range slices.Sorted(maps.Keys(t.byShape)) {
		d := t.byShape[shape]
		if d.rewrite == nil {
			continue
		}
		path, _, _ := strings.Cut(d.rewrite.to, "?")
		named, method := t.namesIn(pattern.TrimSlash(path))
		if named.Service == s && named.methods[method] != nil && named.atURL[method] == nil && !t.hasPatternFor(path) {
			errs = append(errs, fmt.Errorf("%s: %s leads to %s, which RoutesOnly removes: rewrite to one of the method's routes",
				named.methods[method][0].endpoint, d.owner, path))
		}
	}
	return errs
}

// hasPatternFor reports whether a route or a plain handler takes the path.
func (t *table) hasPatternFor(path string) bool {
	for _, d := range t.byShape {
		if _, ok := d.patternFor("").Match(path); ok && d.rewrite == nil {
			return true
		}
	}
	return false
}

// fill returns the name of the first placeholder that has no value, if any.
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

func (s *Server) serveRewritten(w http.ResponseWriter, r *http.Request, t *table, rw *rewrite, values []string) {
	value := func(name string) (string, bool) {
		if i := slices.Index(rw.from.Names, name); i >= 0 {
			return values[i], true
		}
		return queryValue(r.URL.RawQuery, name)
	}
	path, missing := rw.path.fill(value, pattern.Escape)
	if missing != "" {
		refuse(w, r, s.config.errorBody, handler.InvalidParam(missing, "is required"))
		return
	}
	rewritten := new(*r)
	rewritten.URL = pattern.WithPath(r.URL, path)
	rewritten.URL.RawQuery = rw.query(r.URL.RawQuery, value)
	if !s.servePath(w, rewritten, t, pattern.Location{Path: path}, false) {
		s.notFound(w, r, "nothing is served at %.*q", maxEchoed, rewritten.URL.Path)
	}
}

// query leaves out a pair whose placeholder has no value, so that the parameter is absent.
func (rw *rewrite) query(original string, value func(string) (string, bool)) string {
	var pairs []string
	replaced := slices.Clone(rw.consumed)
	for _, pair := range rw.pairs {
		if filled, missing := pair.fill(value, url.QueryEscape); missing == "" {
			pairs, replaced = append(pairs, filled), append(replaced, keyOf(filled))
		}
	}
	if rest := withoutKeys(original, replaced...); rest != "" {
		pairs = append(pairs, rest)
	}
	return strings.Join(pairs, "&")
}

// The functions below work on the raw query, because url.Values would drop pairs that the binder must judge.

func keyOf(pair string) string {
	key, _, _ := strings.Cut(pair, "=")
	if unescaped, err := url.QueryUnescape(key); err == nil {
		return unescaped
	}
	return key
}

func queryValue(query, name string) (string, bool) {
	for pair := range strings.SplitSeq(query, "&") {
		if strings.EqualFold(keyOf(pair), name) {
			_, raw, _ := strings.Cut(pair, "=")
			value, err := url.QueryUnescape(raw)
			return value, err == nil
		}
	}
	return "", false
}

func withoutKeys(query string, keys ...string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(query, "&"), func(pair string) bool {
		key := keyOf(pair)
		return slices.ContainsFunc(keys, func(unwanted string) bool { return strings.EqualFold(key, unwanted) })
	}), "&")
}

// overridingMethod turns a POST into the verb that it asks for. It ignores any but PUT, PATCH and DELETE.
func overridingMethod(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		verb := r.Header.Get("X-Http-Method-Override")
		if verb == "" {
			verb, _ = queryValue(r.URL.RawQuery, "_method")
		}
		verb = strings.ToUpper(strings.TrimSpace(verb))
		if r.Method == http.MethodPost && slices.Contains([]string{http.MethodPut, http.MethodPatch, http.MethodDelete}, verb) {
			r = new(*r)
			r.Method, r.URL = verb, new(*r.URL)
			r.URL.RawQuery = withoutKeys(r.URL.RawQuery, "_method")
		}
		next.ServeHTTP(w, r)
	})
}
