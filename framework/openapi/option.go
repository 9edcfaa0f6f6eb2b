package openapi

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
)

// Option adds to a document what registration does not know. The zero Option changes nothing.
type Option struct{ apply func(*config) }

type config struct {
	info      info
	servers   []server
	isConcise bool
	edits     []func(map[string]any)
	// schemes is keyed by a challenge's scheme in lower case.
	schemes map[string][]Scheme
	errs    []error
}

func configure(srv *framework.Server, opts []Option) (config, error) {
	c := config{schemes: map[string][]Scheme{}}
	if srv == nil {
		c.refuse("the server is nil: pass the result of framework.New")
	}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&c)
		}
	}
	c.info.Title = cmp.Or(c.info.Title, "API")
	c.info.Version = cmp.Or(c.info.Version, "0.0.0")
	if c.servers == nil {
		c.servers = []server{{URL: "/"}}
	}
	return c, errors.Join(c.errs...)
}

func (c *config) refuse(format string, args ...any) {
	c.errs = append(c.errs, fmt.Errorf("openapi: "+format, args...))
}

// Title names the API. The default is "API".
func Title(title string) Option { return Option{func(c *config) { c.info.Title = title }} }

// Version sets the version of the API. The default is "0.0.0".
func Version(version string) Option { return Option{func(c *config) { c.info.Version = version }} }

// Description introduces the API. Unlike a doc comment it is CommonMark, and is not escaped.
func Description(commonMark string) Option {
	return Option{func(c *config) { c.info.Description = commonMark }}
}

// Servers lists the URLs that paths are relative to, such as "https://api.example.com", or "/api" for a server that
// is mounted there. By default that is the root of the host that serves the document.
func Servers(urls ...string) Option {
	urls = slices.Clone(urls)
	return Option{func(c *config) {
		for _, text := range urls {
			if !isBaseURL(text) {
				c.refuse(`Servers(%q): give a URL with no query, such as "https://api.example.com" or "/api"`, text)
			}
			c.servers = append(c.servers, server{URL: cmp.Or(strings.TrimRight(text, "/"), "/")})
		}
	}}
}

// isBaseURL reports whether a path can be appended to text. OpenAPI would take braces for variables.
func isBaseURL(text string) bool {
	if text == "" || strings.ContainsAny(text, "?#{}") {
		return false
	}
	u, err := url.Parse(text)
	return err == nil && u.Opaque == ""
}

// Concise lists one operation for each method, with one type of request body and no former names. Its path is the
// method's first route, if there is one. Its verb is GET if the method is ReadOnly and its parameters fit a query, else
// POST, else the first that the method answers there.
func Concise() Option { return Option{func(c *config) { c.isConcise = true }} }

// Edit changes the finished document: edit may rename tags and ids, add a licence, or remove operations. It gets the
// document as encoding/json would decode it, but with each number as a json.Number. Edits run in the order given, each
// time that the document is built.
func Edit(edit func(document map[string]any)) Option {
	return Option{func(c *config) {
		if edit == nil {
			c.refuse("Edit(nil): give it a function")
		}
		c.edits = append(c.edits, edit)
	}}
}
