package openapi

import (
	"cmp"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

// describer builds one document.
type describer struct {
	config  config
	doc     document
	schemas *schema.Builder
	methods []served
	ids     map[string]bool
	// templates holds the placeholders' names of each listed route, by its path without them.
	templates map[string][]string
}

// served is a method with its service.
type served struct {
	*handler.Method
	service *framework.Service
}

// listing is one URL of a method.
type listing struct {
	served
	// outline is a route's path with each placeholder as {}.
	outline      string
	path         string
	placeholders []placeholder
	// verb is the one that a route names, if any.
	verb string
	// id begins the ids of its operations.
	id       string
	isFormer bool
}

func describe(services []*framework.Service, c config) document {
	d := &describer{config: c, ids: map[string]bool{}, templates: map[string][]string{}, doc: document{
		OpenAPI: "3.1.0", Info: c.info, Servers: c.servers, Paths: map[string]map[string]*operation{},
		Components: components{Responses: map[string]response{}, SecuritySchemes: map[string]securityScheme{}},
	}}
	d.schemas = schema.New(schema.Config{
		RefPrefix: "#/components/schemas/", Doc: d.docOf, Escape: escape, Aliases: !c.isConcise, Discriminators: true, Plain: true,
	})
	for _, service := range services {
		d.doc.Tags = append(d.doc.Tags, tag{service.Name(), escape(service.Doc())})
		for _, m := range service.Methods() {
			d.methods = append(d.methods, served{m, service})
		}
	}
	// In this order, so that a current name never loses its operation id to a route or a former name.
	kinds := []func(served) []listing{usualURL, d.routes, formerURLs}
	if c.isConcise {
		kinds = []func(served) []listing{d.mainURL}
	}
	for _, listingsOf := range kinds {
		for _, m := range d.methods {
			for _, l := range listingsOf(m) {
				d.list(l)
			}
		}
	}
	d.doc.Components.Schemas = d.schemas.Definitions()
	d.schemas.WrapLoops()
	return d.doc
}

// docOf asks every method, because a type has one definition though only one of its users may have its source.
func (d *describer) docOf(t reflect.Type, field string) string {
	if text := problemDoc(t, field); text != "" {
		return text
	}
	for _, m := range d.methods {
		if text := m.DocOf(t, field); text != "" {
			return text
		}
	}
	return ""
}

func usualURL(m served) []listing {
	if m.RoutesOnly() {
		return nil
	}
	return []listing{{served: m, path: m.Path(), id: m.Service() + "_" + m.Name()}}
}

// mainURL returns the method's first route, or else its usual URL. A route that OpenAPI could not tell from one that is
// listed already is passed over.
func (d *describer) mainURL(m served) []listing {
	listed := maps.Clone(d.templates)
	all := slices.Concat(d.routes(m), usualURL(m))
	chosen := all[max(0, slices.IndexFunc(all, func(l listing) bool {
		return d.doc.Paths[l.path][strings.ToLower(mainVerb(l, d.fieldsOf(l)))] == nil
	}))]
	chosen.id = m.Service() + "_" + m.Name()
	maps.DeleteFunc(d.templates, func(outline string, _ []string) bool { return listed[outline] == nil && outline != chosen.outline })
	return []listing{chosen}
}

func mainVerb(l listing, fields []*shape.Property) string {
	verbs := pattern.Verbs(l.verb, l.Verbs())
	switch {
	case l.ReadOnly() && areFlat(fields) && !l.ReadsBody() && slices.Contains(verbs, http.MethodGet):
		return http.MethodGet
	case slices.Contains(verbs, http.MethodPost):
		return http.MethodPost
	}
	return verbs[0]
}

func (d *describer) fieldsOf(l listing) []*shape.Property {
	return l.unplaced(d.schemas.Input(l.Method).Fields())
}

func (d *describer) verbsOf(l listing, fields []*shape.Property) []string {
	switch {
	case d.config.isConcise:
		return []string{mainVerb(l, fields)}
	case l.verb != "":
		return []string{l.verb}
	}
	return listedVerbs(l.Method, fields)
}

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
	return listings[1:]
}

func (d *describer) list(l listing) {
	fields := d.fieldsOf(l)
	verbs := d.verbsOf(l, fields)
	for _, verb := range verbs {
		key, id := strings.ToLower(verb), l.id
		if d.doc.Paths[l.path] == nil {
			d.doc.Paths[l.path] = map[string]*operation{}
		} else if d.doc.Paths[l.path][key] != nil {
			continue // routes that differ only in their expressions are one path to OpenAPI
		}
		if len(verbs) > 1 && verb != http.MethodPost || l.sharesName() {
			id += "_" + key
		}
		op := &operation{
			ID: d.claimID(id), Tags: []string{l.Service()},
			Deprecated: l.isFormer || schema.IsDeprecated(l.Doc()) || schema.IsDeprecated(l.service.Doc()),
			Security:   d.security(l.Method), Responses: d.responses(l.served, verb),
		}
		op.Summary, op.Description = summarize(l.Doc())
		op.Summary = cmp.Or(op.Summary, l.String())
		if l.isFormer {
			op.Description = strings.TrimSpace(escape("Use "+l.Path()+" instead.") + "\n\n" + op.Description)
		}
		d.addInputs(op, l, verb, fields)
		d.addKey(op, l.Method)
		d.doc.Paths[l.path][key] = op
	}
}

// listedVerbs spares readers the five verbs of a method that has not chosen any, and the HEAD that GET brings.
func listedVerbs(m *handler.Method, fields []*shape.Property) []string {
	verbs := m.Verbs()
	chosen := slices.ContainsFunc([]string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete},
		func(verb string) bool { return !slices.Contains(verbs, verb) })
	switch {
	case !chosen && areFlat(fields):
		return []string{http.MethodPost, http.MethodGet}
	case !chosen:
		return []string{http.MethodPost}
	case slices.Contains(verbs, http.MethodGet):
		return slices.DeleteFunc(verbs, func(verb string) bool { return verb == http.MethodHead })
	}
	return verbs
}

func (m served) sharesName() bool {
	return slices.ContainsFunc(m.service.Methods(), func(other *handler.Method) bool {
		return other != m.Method && strings.EqualFold(other.Name(), m.Name())
	})
}

func (d *describer) claimID(wanted string) string {
	id := wanted
	for n := 2; d.ids[strings.ToLower(id)]; n++ { // generators change the case
		id = wanted + "_" + strconv.Itoa(n)
	}
	d.ids[strings.ToLower(id)] = true
	return id
}
