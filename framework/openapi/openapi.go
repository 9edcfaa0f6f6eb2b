// Package openapi describes a server's methods in an OpenAPI 3.1 document. Nothing is declared twice: parameters,
// results, defaults, rules, routes, guards and former names all come from what was registered.
//
//	err := srv.Handle("/openapi.json", openapi.Handler(srv, openapi.Title("Shop")))
package openapi

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

// Document returns the document of the services that srv has now, as indented JSON. The same services and options
// always give the same bytes.
func Document(srv *framework.Server, opts ...Option) ([]byte, error) {
	c, err := configure(srv, opts)
	if err != nil {
		return nil, err
	}
	return encode(srv.Services(), c)
}

func encode(services []*framework.Service, c config) ([]byte, error) {
	text, err := schema.Marshal(describe(services, c))
	if err == nil && c.edits != nil {
		text, err = edited(text, c.edits)
	}
	if err != nil {
		return nil, fmt.Errorf("openapi: encode the document: %w", err)
	}
	return append(text, '\n'), nil
}

// Handler serves the [Document] on GET and HEAD, with an ETag. It shows services that are registered later too.
// It panics on a mistake in its arguments, which Document would return.
func Handler(srv *framework.Server, opts ...Option) http.Handler {
	c, err := configure(srv, opts)
	if err != nil {
		panic(err)
	}
	return &publisher{srv: srv, config: c}
}

type publisher struct {
	srv    *framework.Server
	config config

	mu     sync.Mutex
	latest *edition
}

type edition struct {
	// services is how many there were. They are only ever added.
	services int
	text     []byte
	etag     string
}

func (p *publisher) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		handler.WriteError(w, handler.Errorf(handler.MethodNotAllowed, "the document can only be read: use GET"))
		return
	}
	current, err := p.current()
	if err != nil {
		handler.WriteError(w, handler.Errorf(handler.Internal, "%v", err))
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", current.etag)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(current.text))
}

func (p *publisher) current() (*edition, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if services := p.srv.Services(); p.latest == nil || p.latest.services != len(services) {
		text, err := encode(services, p.config)
		if err != nil {
			return nil, err
		}
		sum := sha256.Sum256(text)
		p.latest = &edition{services: len(services), text: text, etag: fmt.Sprintf(`"%x"`, sum[:16])}
	}
	return p.latest, nil
}
