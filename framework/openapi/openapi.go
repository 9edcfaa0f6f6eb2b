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

// Handler serves the [Document] on GET and HEAD, with an ETag. The document includes services that are registered later.
// Handler panics on a mistake in its arguments, for which Document would return an error.
func Handler(srv *framework.Server, opts ...Option) http.Handler {
	c, err := configure(srv, opts)
	if err != nil {
		panic(err)
	}
	return &documentHandler{srv: srv, config: c}
}

// documentHandler builds the document on the first request, and again after each new service.
type documentHandler struct {
	srv    *framework.Server
	config config

	mu     sync.Mutex
	cached *encoded
}

// encoded is the document for one set of services.
type encoded struct {
	// services is their number. That identifies the set, since services are only ever added.
	services int
	text     []byte
	etag     string
}

func (h *documentHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		handler.WriteError(w, handler.Errorf(handler.MethodNotAllowed, "the document can only be read: use GET"))
		return
	}
	current, err := h.current()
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

func (h *documentHandler) current() (*encoded, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if services := h.srv.Services(); h.cached == nil || h.cached.services != len(services) {
		text, err := encode(services, h.config)
		if err != nil {
			return nil, err
		}
		sum := sha256.Sum256(text)
		h.cached = &encoded{services: len(services), text: text, etag: fmt.Sprintf(`"%x"`, sum[:16])}
	}
	return h.cached, nil
}
