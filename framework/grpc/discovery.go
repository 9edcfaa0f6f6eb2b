package grpc

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connecthttp"
	"connectrpc.com/grpcreflect/v2"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/shutdown"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

// discovery serves reflection and the health check, once for all the packages of a server. It shows their files, and not
// all that the program links.
type discovery struct {
	// reflection has a handler for each version of that protocol.
	reflection handlersByPath
	signals    shutdown.Signals

	mu       sync.RWMutex
	files    protoregistry.Files
	services []string
}

// maxReflectionBytes is far more than any name.
const maxReflectionBytes = 64 << 10

// discoveryOf mounts it if no other package has.
func discoveryOf(srv *framework.Server) (*discovery, error) {
	for _, h := range srv.Handlers() {
		if known, ok := h.(*discovery); ok {
			return known, nil
		}
	}
	d, server := &discovery{reflection: handlersByPath{}}, connect.NewServer()
	grpcreflect.Register(server, grpcreflect.WithNamer(d), grpcreflect.WithDescriptorResolver(d),
		grpcreflect.WithExtensionResolver(new(protoregistry.Types)))
	connecthttp.Mount(d.reflection, server, connecthttp.WithReadMaxBytes(maxReflectionBytes))
	health, err := describeHealth(srv, d)
	if err != nil {
		return nil, err
	}
	errs := []error{d.add(errdetails.File_google_rpc_error_details_proto), d.add(health.file), newEndpoint(health).claim(srv)}
	for spec := range server.Specs() {
		errs = append(errs, srv.Handle(spec.Procedure, d))
	}
	return d, errors.Join(errs...)
}

// ServeHTTP stops reading at a shutdown, since a client may keep its stream open for as long as it runs.
func (d *discovery) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if server, ok := r.Context().Value(http.ServerContextKey).(*http.Server); ok {
		defer context.AfterFunc(d.signals.Of(server), func() { _ = r.Body.Close() })() //nolint:contextcheck // it is the server's
	}
	version := grpcreflect.ReflectV1ServiceName
	if strings.Contains(r.URL.Path, grpcreflect.ReflectV1AlphaServiceName) {
		version = grpcreflect.ReflectV1AlphaServiceName
	}
	d.reflection["/"+version+"/ServerReflectionInfo"].ServeHTTP(w, r)
}

// add shows a file, with those that it imports.
func (d *discovery) add(file protoreflect.FileDescriptor) error {
	for i := range file.Imports().Len() {
		imported := file.Imports().Get(i)
		if _, err := d.FindFileByPath(imported.Path()); err != nil {
			_ = d.add(imported.FileDescriptor) // a well-known type clashes with nothing
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.files.RegisterFile(file); err != nil {
		return fmt.Errorf("the package %s is mounted already, or clashes with one that is: %w", file.Package(), err)
	}
	for i := range file.Services().Len() {
		d.services = append(d.services, string(file.Services().Get(i).FullName()))
	}
	return nil
}

// Names lists the services.
func (d *discovery) Names() []string {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Sorted(slices.Values(d.services))
}

func (d *discovery) FindFileByPath(path string) (protoreflect.FileDescriptor, error) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.files.FindFileByPath(path)
}

func (d *discovery) FindDescriptorByName(name protoreflect.FullName) (protoreflect.Descriptor, error) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.files.FindDescriptorByName(name)
}
