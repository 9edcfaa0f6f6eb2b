package framework

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// The binder reads the placeholders in Request.Pattern, and asks Request.PathValue for each. So the functions here edit the
// two, on a copy of the request, to control which path values fill parameters.

// withPathValues gives r the values of one of the server's own patterns.
func withPathValues(r *http.Request, p pattern.Pattern, values []string) *http.Request {
	if len(values) == 0 && r.Pattern == p.Text {
		return r
	}
	r = new(*r)
	r.Pattern = p.Text
	for i, name := range p.Names {
		r.SetPathValue(name, values[i])
	}
	return r
}

// withoutPathValues keeps an outer router's placeholders, such as {path...}, from filling parameters.
func withoutPathValues(r *http.Request) *http.Request {
	if strings.Contains(r.Pattern, "{") {
		r = new(*r)
		r.Pattern = ""
	}
	return r
}

// withUnescapedChiValues corrects the path values that chi records, which are still escaped if the URL has a RawPath.
func withUnescapedChiValues(r *http.Request) *http.Request {
	outer := chi.RouteContext(r.Context())
	if outer == nil || r.URL.RawPath == "" {
		return r
	}
	r = r.Clone(r.Context())
	for i, name := range outer.URLParams.Keys {
		r.SetPathValue(name, pattern.Unescape(outer.URLParams.Values[i]))
	}
	return r
}

// withSetValues serves routers such as Echo, which call Request.SetPathValue but leave no {name} in Request.Pattern. It adds
// a placeholder for each value. A request cannot list its values, so it is asked for each of the given names.
func withSetValues(r *http.Request, names []string) *http.Request {
	given := r
	for _, name := range names {
		value := given.PathValue(name)
		if value == "" || hasPlaceholder(given.Pattern, name) {
			continue
		}
		if r == given {
			r = r.Clone(r.Context())
		}
		r.Pattern += "/{" + name + "}"
		if isStillEscaped(value, r.URL) {
			r.SetPathValue(name, pattern.Unescape(value))
		}
	}
	return r
}

// isStillEscaped reports whether value was cut from u's RawPath, as Echo does it.
func isStillEscaped(value string, u *url.URL) bool {
	return strings.Contains(u.RawPath, value) && !strings.Contains(u.Path, value)
}

func hasPlaceholder(text, name string) bool {
	open := "{" + name
	return strings.Contains(text, open+"}") || strings.Contains(text, open+":") || strings.Contains(text, open+"...}")
}

// pathValueNames lists the spellings under which a router may hand over the parameters, and the fields within them.
func pathValueNames(params *shape.Node) []string {
	var names []string
	for _, p := range params.Fields {
		if p.HasOwnSource() {
			continue
		}
		names = append(names, spellingsOf(p.Field)...)
		for _, f := range p.Node.Base().Fields {
			names = append(names, p.Name+"."+f.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// spellingsOf guesses how a route may spell a name, since Request.PathValue is case-sensitive: userID may also be userid,
// USERID, UserID or userId.
func spellingsOf(f shape.Field) []string {
	var spellings []string
	for _, name := range slices.Concat([]string{f.Name}, f.Aliases) {
		_, size := utf8.DecodeRuneInString(name)
		first, rest := name[:size], name[size:]
		spellings = append(spellings,
			name,
			strings.ToLower(name),
			strings.ToUpper(name),
			strings.ToUpper(first)+rest,
			strings.ToLower(first)+rest,
			strings.ToLower(first)+strings.ReplaceAll(rest, "ID", "Id"),
		)
	}
	return spellings
}
