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

// discovery serves gRPC reflection, and knows the services for the health check. A server has one, which all its mounted
// packages share. It keeps its own registry of files: protobuf's global one would reveal every file that the program links.
type discovery struct {
	// reflection has a handler for each version of the reflection protocol, v1 and v1alpha.
	reflection handlersByPath
	signals    shutdown.Signals

	mu       sync.RWMutex
	files    protoregistry.Files
	services []string
}

// maxReflectionBytes limits a reflection request, which holds only a name.
const maxReflectionBytes = 64 << 10

// discoveryOf returns the discovery of srv. The first call for a server mounts reflection and the health check.
func discoveryOf(srv *framework.Server) (*discovery, error) {
	for _, h := range srv.Handlers() {
		if known, ok := h.(*discovery); ok {
			return known, nil
		}
	}
	d := &discovery{reflection: handlersByPath{}}
	server := connect.NewServer()
	grpcreflect.Register(server,
		grpcreflect.WithNamer(d),
		grpcreflect.WithDescriptorResolver(d),
		grpcreflect.WithExtensionResolver(new(protoregistry.Types)))
	connecthttp.Mount(d.reflection, server, connecthttp.WithReadMaxBytes(maxReflectionBytes))
	health, err := describeHealth(srv.Logger(), d)
	if err != nil {
		return nil, err
	}
	errs := []error{
		d.add(errdetails.File_google_rpc_error_details_proto), // so that grpcurl can print the details of an error
		d.add(health.file),
		newEndpoint(health).addRoutes(srv),
	}
	for spec := range server.Specs() {
		errs = append(errs, srv.Handle(spec.Procedure, d))
	}
	return d, errors.Join(errs...)
}

// ServeHTTP serves a reflection stream. A client may keep that open for as long as it runs, which would hold up a
// shutdown, so a shutdown closes the request's body.
func (d *discovery) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if server, ok := r.Context().Value(http.ServerContextKey).(*http.Server); ok {
		stop := context.AfterFunc(d.signals.Of(server), func() { _ = r.Body.Close() })
		defer stop()
	}
	version := grpcreflect.ReflectV1ServiceName
	if strings.Contains(r.URL.Path, grpcreflect.ReflectV1AlphaServiceName) {
		version = grpcreflect.ReflectV1AlphaServiceName
	}
	d.reflection["/"+version+"/ServerReflectionInfo"].ServeHTTP(w, r)
}

// add makes a file known to reflection, together with the files that it imports.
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

// Names lists the full names of the services. It and the two methods below are what grpcreflect asks for.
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
