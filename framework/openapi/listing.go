package openapi

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/handler"
)

// listing is one URL of a method: its usual one, a route, or one with a former name.
type listing struct {
	served
	// path has its placeholders as OpenAPI writes them, and outline has each as {}. Only a route has an outline.
	path, outline string
	placeholders  []placeholder
	// verb is the one that a route names, if any.
	verb string
	// id begins the ids of its operations.
	id string
	// isFormer says that the path has an alias of the service or of the method.
	isFormer bool
}

// usualID returns the operation id of the method's usual URL.
func (m served) usualID() string { return m.Service() + "_" + m.Name() }

// sharesName reports whether other methods have the same name, for other verbs.
func (m served) sharesName() bool {
	return slices.ContainsFunc(m.service.Methods(), func(other *handler.Method) bool {
		return other != m.Method && strings.EqualFold(other.Name(), m.Name())
	})
}

func usualURL(m served) []listing {
	if m.RoutesOnly() {
		return nil
	}
	return []listing{{served: m, path: m.Path(), id: m.usualID()}}
}

// formerURLs returns every other pair of a name or alias of the service and one of the method.
func formerURLs(m served) []listing {
	if m.RoutesOnly() {
		return nil
	}
	var listings []listing
	prefix := strings.TrimSuffix(m.Path(), m.Service()+"/"+m.Name())
	for _, service := range slices.Concat([]string{m.Service()}, m.service.Aliases()) {
		for _, name := range slices.Concat([]string{m.Name()}, m.Aliases()) {
			path := prefix + service + "/" + name
			listings = append(listings, listing{served: m, path: path, id: service + "_" + name, isFormer: true})
		}
	}
	return listings[1:] // the first pair is the current names
}

// mainURL returns the one listing that [Concise] shows: the method's first route, or else its usual URL. It passes over a
// route whose path and verb are listed already, which happens when routes differ only in their expressions.
func (d *describer) mainURL(m served) []listing {
	namesBefore := maps.Clone(d.placeholderNames)
	candidates := slices.Concat(d.routes(m), usualURL(m))
	chosen := candidates[0]
	for _, l := range candidates {
		verb := mainVerb(l, d.fieldsOf(l))
		if d.doc.Paths[l.path][strings.ToLower(verb)] == nil {
			chosen = l
			break
		}
	}
	chosen.id = m.usualID()

	// The routes that are not listed must not name the placeholders of later ones.
	maps.DeleteFunc(d.placeholderNames, func(outline string, _ []string) bool {
		return namesBefore[outline] == nil && outline != chosen.outline
	})
	return []listing{chosen}
}

// fieldsOf returns the parameters that a listing takes from the query or the body.
func (d *describer) fieldsOf(l listing) []*shape.Property {
	return l.notInPath(d.schemas.Input(l.Method).Fields())
}

// verbsOf returns the verbs to list, given the result of fieldsOf.
func (d *describer) verbsOf(l listing, fields []*shape.Property) []string {
	switch verbs := l.Verbs(); {
	case d.config.isConcise:
		return []string{mainVerb(l, fields)}
	case l.verb != "":
		return []string{l.verb}
	case answersEveryVerb(verbs) && allFitQuery(fields): // five equal operations would only be noise
		return []string{http.MethodPost, http.MethodGet}
	case answersEveryVerb(verbs):
		return []string{http.MethodPost}
	case slices.Contains(verbs, http.MethodGet):
		return slices.DeleteFunc(verbs, func(verb string) bool { return verb == http.MethodHead }) // GET implies it
	default:
		return verbs
	}
}

func answersEveryVerb(verbs []string) bool {
	for _, verb := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if !slices.Contains(verbs, verb) {
			return false
		}
	}
	return true
}

// mainVerb returns the one verb that [Concise] shows.
func mainVerb(l listing, fields []*shape.Property) string {
	verbs := pattern.Verbs(l.verb, l.Verbs())
	suitsGet := l.ReadOnly() && allFitQuery(fields) && !l.ReadsBody()
	switch {
	case suitsGet && slices.Contains(verbs, http.MethodGet):
		return http.MethodGet
	case slices.Contains(verbs, http.MethodPost):
		return http.MethodPost
	}
	return verbs[0]
}
