package openapi

import (
	"maps"
	"slices"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/framework/internal/schema"
)

// The types in this file are the objects of OpenAPI 3.1, as far as they are used.

type document struct {
	OpenAPI string   `json:"openapi"`
	Info    info     `json:"info"`
	Servers []server `json:"servers,omitempty"`
	// Security is empty, to say that an operation which names no scheme needs none.
	Security []map[string][]string `json:"security"`
	Tags     []tag                 `json:"tags,omitempty"`
	// Paths is keyed by a path, then by a verb in lower case.
	Paths      map[string]map[string]*operation `json:"paths"`
	Components components                       `json:"components"`
}

type info struct {
	Title       string `json:"title"`
	Version     string `json:"version"`
	Description string `json:"description,omitempty"`
}

type server struct {
	URL string `json:"url"`
}

type tag struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

type components struct {
	Schemas         map[string]*schema.Schema `json:"schemas,omitempty"`
	Responses       map[string]response       `json:"responses,omitempty"`
	SecuritySchemes map[string]securityScheme `json:"securitySchemes,omitempty"`
}

type securityScheme struct {
	Type             string `json:"type"`
	Scheme           string `json:"scheme,omitempty"`
	In               string `json:"in,omitempty"`
	Name             string `json:"name,omitempty"`
	OpenIDConnectURL string `json:"openIdConnectUrl,omitempty"`
}

type operation struct {
	ID          string                `json:"operationId"`
	Tags        []string              `json:"tags"`
	Summary     string                `json:"summary,omitempty"`
	Description string                `json:"description,omitempty"`
	Deprecated  bool                  `json:"deprecated,omitzero"`
	Security    []map[string][]string `json:"security,omitempty"`
	Parameters  []parameter           `json:"parameters,omitempty"`
	RequestBody *requestBody          `json:"requestBody,omitzero"`
	Responses   map[string]response   `json:"responses"`
}

type parameter struct {
	Name        string         `json:"name"`
	In          string         `json:"in"`
	Description string         `json:"description,omitempty"`
	Required    bool           `json:"required,omitzero"`
	Deprecated  bool           `json:"deprecated,omitzero"`
	Schema      *schema.Schema `json:"schema,omitzero"`
	Example     schema.Value   `json:"example,omitzero"`
	Content     content        `json:"content,omitzero"`
}

type requestBody struct {
	Required bool    `json:"required,omitzero"`
	Content  content `json:"content"`
}

// content is keyed by media type.
type content map[string]mediaType

type mediaType struct {
	Schema   *schema.Schema      `json:"schema,omitzero"`
	Example  schema.Value        `json:"example,omitzero"`
	Encoding map[string]encoding `json:"encoding,omitempty"`
}

type encoding struct {
	ContentType string `json:"contentType,omitempty"`
	Style       string `json:"style,omitempty"`
	Explode     bool   `json:"explode,omitzero"`
}

type response struct {
	Ref         string            `json:"$ref,omitempty"`
	Description string            `json:"description,omitempty"`
	Headers     map[string]header `json:"headers,omitempty"`
	Content     content           `json:"content,omitzero"`
}

type header struct {
	Description string         `json:"description"`
	Schema      *schema.Schema `json:"schema"`
}

// MarshalJSONTo writes text/event-stream before the other types, since some generators take the first type that they find.
func (c content) MarshalJSONTo(to *jsontext.Encoder) error {
	var members schema.Object
	for _, name := range slices.Sorted(maps.Keys(c)) {
		if name == eventStream {
			members = slices.Insert(members, 0, schema.Member{Name: name, Value: c[name]})
		} else {
			members = append(members, schema.Member{Name: name, Value: c[name]})
		}
	}
	return members.MarshalJSONTo(to)
}
