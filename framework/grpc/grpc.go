// Package grpc serves a server's methods over gRPC, gRPC-Web and Connect, with no .proto file and no generator:
//
//	//go:embed grpc.lock
//	var lock string
//
//	err := grpc.Mount(srv, "shop.v1", grpc.Numbers(lock))
//
// A method's parameters are the fields of its request. A struct result is the response, any other is the response's
// field result, and a stream is a server stream. Each call passes the guards, limits and modules that a plain call to
// its method does, with "grpc" as its protocol. Server reflection and the standard health check are served too.
//
// Protobuf knows fields by number. The numbers live in a lock file, which a test keeps with package grpctest, so that
// they never change. gRPC itself needs HTTP/2: serve with TLS, or give the server framework.H2C.
package grpc

import (
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

const protocol = "grpc"

// Option is an option for [Mount] and [Proto]. The zero Option changes nothing.
type Option struct{ apply func(*settings) }

type settings struct{ lock string }

// Numbers gives the content of the lock file. It may be empty until a test has first written it.
func Numbers[Text string | []byte](lock Text) Option {
	content := string(lock)
	return Option{func(s *settings) { s.lock = content }}
}

// Mount serves the services that srv has now, as those of the protobuf package pkg, behind the server's middleware.
// It logs each method that gRPC cannot carry, with the reason.
//
// It fails if a field has no number in the lock file, or has changed its type. While STRUCTRPC_GRPC is "update", so that
// a test can build the server whose numbers it is to record, it serves nothing and succeeds if numbers are missing.
func Mount(srv *framework.Server, pkg string, opts ...Option) error {
	described, err := describe(srv, pkg, opts)
	if errors.Is(err, errUnnumbered) && lock.IsUpdating() {
		srv.Logger().Warn("gRPC is not served until the lock file has been written, and the program built again", "package", pkg)
		return nil
	}
	if err == nil {
		err = mount(srv, described)
	}
	if err != nil {
		return fmt.Errorf("grpc.Mount: %w", err)
	}
	if len(described.LeftOut) > 0 {
		srv.Logger().Warn("gRPC leaves methods out", "package", pkg, "reasons", strings.Join(described.LeftOut, "; "))
	}
	return nil
}

// Proto returns the .proto file of what [Mount] serves, with the doc comments, for generating clients in any language.
func Proto(srv *framework.Server, pkg string, opts ...Option) (string, error) {
	described, err := describe(srv, pkg, opts)
	if err != nil {
		return "", fmt.Errorf("grpc.Proto: %w", err)
	}
	return described.text.Text(), nil
}

// description is one package's schema in all its forms.
type description struct {
	*schema.Schema
	door   *relay.Relay
	logger *slog.Logger
	text   *schema.File
	file   protoreflect.FileDescriptor
}

var (
	packageName   = regexp.MustCompile(`^[A-Za-z]\w*(\.[A-Za-z]\w*)*$`)
	errUnnumbered = errors.New("the lock file lacks numbers")
)

func describe(srv *framework.Server, pkg string, opts []Option) (*description, error) {
	var s settings
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	switch root, _, _ := strings.Cut(pkg, "."); {
	case srv == nil || srv.NumServices() == 0:
		return nil, errors.New("the server has no services: register them first")
	case !packageName.MatchString(pkg) || root == "grpc" || strings.HasPrefix(pkg, "google.protobuf") || strings.HasPrefix(pkg, "google.rpc"):
		return nil, fmt.Errorf(`%q cannot be the package: give a name of your own, such as "shop.v1"`, pkg)
	}
	return describeAs(srv, schema.Naming{Package: pkg}, s.lock)
}

func describeAs(srv *framework.Server, naming schema.Naming, lockText string) (*description, error) {
	d := &description{door: relay.New(srv, protocol), logger: srv.Logger()}
	var err error
	d.Schema, err = schema.New(srv, d.door, lockText)
	if err != nil {
		return nil, err
	}
	if len(d.Unnumbered) > 0 {
		return nil, fmt.Errorf("%w, for %.300s. Add a test that calls grpctest.Lock, give its file to grpc.Numbers, and run: %s",
			errUnnumbered, strings.Join(d.Unnumbered, ", "), lock.UpdateCommand+" ./...")
	}
	d.text = d.Describe(naming)
	d.file, err = protodesc.NewFile(d.text.FileDescriptorProto, protoregistry.GlobalFiles) // which has the well-known types
	return d, err
}
