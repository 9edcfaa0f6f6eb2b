package openapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/schema"
)

const (
	jsonType    = "application/json"
	eventStream = "text/event-stream"
)

// addInputs describes the request. fields are the parameters that the path does not fill.
func (d *describer) addInputs(op *operation, l listing, verb string, fields []*shape.Property) {
	in := d.schemas.Input(l.Method)
	for _, p := range l.placeholders {
		op.Parameters = append(op.Parameters, pathParameter(in, p))
	}
	takesFiles := slices.ContainsFunc(fields, holdsFile)
	switch {
	case verb == http.MethodGet, verb == http.MethodHead, verb == http.MethodDelete && !takesFiles:
		op.Parameters = append(op.Parameters, d.queryParameters(in, fields)...)
	case l.ReadsBody():
		op.RequestBody = &requestBody{Content: content{"*/*": {Schema: binary()}}}
	case len(fields) > 0 && len(l.placeholders) == 0:
		op.RequestBody = d.body(in, in.NamedBody(), fields)
	case len(fields) > 0:
		op.RequestBody = d.body(in, in.Object(fields), fields)
	}
	op.Parameters = append(op.Parameters, headersAndCookies(in)...)
}

// queryParameters lists the current names, and then the aliases. A query cannot hold a file.
func (d *describer) queryParameters(in schema.Input, fields []*shape.Property) []parameter {
	var current, former []parameter
	for _, f := range fields {
		if itemOf(f.Node).Kind == shape.File {
			continue
		}
		s := in.Param(f)
		current = append(current, newParameter(f.Name, "query", s, fitsQuery(f.Node), in.IsRequired(f)))
		for _, alias := range f.Aliases {
			former = append(former, newParameter(alias, "query", d.schemas.Former(s, f.Name), fitsQuery(f.Node), false))
		}
	}
	if d.config.isConcise {
		return current
	}
	return append(current, former...)
}

// headersAndCookies lists each header and cookie once, however many fields it fills.
func headersAndCookies(in schema.Input) []parameter {
	var params []parameter
	for _, f := range in.HeadersAndCookies() {
		place := "cookie"
		if f.Header != "" {
			place = "header"
		}
		i := slices.IndexFunc(params, func(p parameter) bool {
			return p.In == place && (p.Name == f.Cookie || strings.EqualFold(p.Name, f.Header))
		})
		switch {
		case i >= 0:
			params[i].Required = params[i].Required || f.Required
		case !strings.EqualFold(f.Header, "Host"): // which every client sets for itself
			isText := fitsOneValue(f.Node) || f.Cookie != "" && fitsQuery(f.Node) // a cookie cannot hold JSON's quotes
			params = append(params, newParameter(f.Label(), place, in.Param(f), isText, f.Required))
		}
	}
	return params
}

// newParameter moves the description from s to the parameter. Unless isText is set, it describes the value as JSON text,
// which the binder takes for a value of any depth.
func newParameter(name, place string, s *schema.Schema, isText, required bool) parameter {
	p := parameter{Name: name, In: place, Required: required, Description: s.Description, Deprecated: s.Deprecated}
	s.Description = ""
	s.Deprecated = false
	var example schema.Value
	if required || s.HasExample() && !p.Deprecated {
		example = schema.Example(s)
	}
	if isText {
		p.Schema, p.Example = s, example
	} else {
		p.Content = content{jsonType: {Schema: s, Example: example}}
	}
	return p
}

// body offers multipart if the fields hold a file. Otherwise it offers JSON, and a form if they fit one.
func (d *describer) body(in schema.Input, s *schema.Schema, fields []*shape.Property) *requestBody {
	b := &requestBody{Required: slices.ContainsFunc(fields, in.IsRequired), Content: content{}}
	if slices.ContainsFunc(fields, holdsFile) {
		b.Content["multipart/form-data"] = mediaType{Schema: s, Encoding: encodings(fields)}
		return b
	}
	b.Content[jsonType] = mediaType{Schema: s, Example: schema.Example(s)}
	if allFitQuery(fields) && !d.config.isConcise {
		b.Content["application/x-www-form-urlencoded"] = mediaType{Schema: s, Encoding: encodings(fields)}
	}
	return b
}

// encodings says how a form holds its fields: a struct or a map as JSON, and a list as repeated fields, which some
// clients would otherwise join with commas.
func encodings(fields []*shape.Property) map[string]encoding {
	byName := map[string]encoding{}
	for _, f := range fields {
		switch {
		case holdsFile(f):
		case !fitsQuery(f.Node):
			byName[f.Name] = encoding{ContentType: jsonType}
		case f.Node.Base().Kind == shape.List:
			byName[f.Name] = encoding{Style: "form", Explode: true}
		}
	}
	return byName
}

func holdsFile(f *shape.Property) bool { return f.Node.Holds(shape.File) }

func allFitQuery(fields []*shape.Property) bool {
	return !slices.ContainsFunc(fields, func(f *shape.Property) bool { return !fitsQuery(f.Node) })
}

// fitsQuery reports whether a value of n is one piece of text, or a list of such.
func fitsQuery(n *shape.Node) bool {
	item := itemOf(n)
	if like := item.Look().Like; like != nil {
		isListOfLists := item != n.Base() && like.Base().Kind == shape.List
		return fitsQuery(like) && !isListOfLists
	}
	return item.IsText() || item.Kind == shape.Bytes
}

// fitsOneValue is fitsQuery for a path or a header, where OpenAPI joins a list with commas.
func fitsOneValue(n *shape.Node) bool {
	if n.Base().Kind == shape.List {
		return n.Base().SplitsAtCommas()
	}
	return fitsQuery(n)
}

// itemOf returns the type of a list's items, or else n, without pointers and Optionals.
func itemOf(n *shape.Node) *shape.Node {
	if n.Base().Kind == shape.List {
		return n.Base().Elem.Base()
	}
	return n.Base()
}

func binary() *schema.Schema { return &schema.Schema{Type: schema.Types{"string"}, Format: "binary"} }
