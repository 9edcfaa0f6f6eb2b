package openapi

import (
	"cmp"
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

// describer builds one document.
type describer struct {
	config  config
	doc     document
	schemas *schema.Builder
	methods []served
	// ids has the operation ids that are taken, in lower case.
	ids map[string]bool
	// placeholderNames has the names in each listed path, by its outline. OpenAPI forbids two paths that differ only in
	// those names, so later routes of the same outline use the first one's.
	placeholderNames map[string][]string
}

// served is a method with its service.
type served struct {
	*handler.Method
	service *framework.Service
}

func newDescriber(c config) *describer {
	d := &describer{config: c, ids: map[string]bool{}, placeholderNames: map[string][]string{}}
	d.doc = document{
		OpenAPI:    "3.1.0",
		Info:       c.info,
		Servers:    c.servers,
		Paths:      map[string]map[string]*operation{},
		Components: components{Responses: map[string]response{}, SecuritySchemes: map[string]securityScheme{}},
	}
	d.schemas = schema.New(schema.Config{
		RefPrefix:      "#/components/schemas/",
		Doc:            d.docOf,
		Escape:         escape,
		Aliases:        !c.isConcise,
		Discriminators: true,
		Plain:          true,
	})
	return d
}

func describe(services []*framework.Service, c config) document {
	d := newDescriber(c)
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

// docOf returns the doc comment of a type or a field. It asks every method, because all share one definition of the
// type, and perhaps only one of them was registered with its source.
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

// list adds an operation for each verb of a listing.
func (d *describer) list(l listing) {
	fields := d.fieldsOf(l)
	verbs := d.verbsOf(l, fields)
	if d.doc.Paths[l.path] == nil {
		d.doc.Paths[l.path] = map[string]*operation{}
	}
	for _, verb := range verbs {
		key := strings.ToLower(verb)
		if d.doc.Paths[l.path][key] != nil {
			continue // routes that differ only in their expressions are one path to OpenAPI
		}
		id := l.id
		isMainVerb := len(verbs) == 1 || verb == http.MethodPost
		if !isMainVerb || l.sharesName() {
			id += "_" + key
		}
		d.doc.Paths[l.path][key] = d.operation(l, d.claimID(id), verb, fields)
	}
}

func (d *describer) operation(l listing, id, verb string, fields []*shape.Property) *operation {
	summary, description := summarize(l.Doc())
	if l.isFormer {
		description = strings.TrimSpace(escape("Use "+l.Path()+" instead.") + "\n\n" + description)
	}
	op := &operation{
		ID:          id,
		Tags:        []string{l.Service()},
		Summary:     cmp.Or(summary, l.String()),
		Description: description,
		Deprecated:  l.isFormer || schema.IsDeprecated(l.Doc()) || schema.IsDeprecated(l.service.Doc()),
		Security:    d.security(l.Method),
		Responses:   d.responses(l.served, verb),
	}
	d.addInputs(op, l, verb, fields)
	addIdempotencyKey(op, l.Method)
	return op
}

// claimID returns the wanted id, with a number if that is taken. Case does not count, since generators change it.
func (d *describer) claimID(wanted string) string {
	id := wanted
	for n := 2; d.ids[strings.ToLower(id)]; n++ {
		id = wanted + "_" + strconv.Itoa(n)
	}
	d.ids[strings.ToLower(id)] = true
	return id
}
