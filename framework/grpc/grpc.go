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

// protocol is what handler.Call.Protocol returns, for gRPC-Web and Connect too.
const protocol = "grpc"

// Option is an option for [Mount] and [Proto]. The zero Option changes nothing.
type Option struct{ apply func(*settings) }

type settings struct{ lock string }

// Numbers gives the content of the lock file. It may be empty until a test has first written it.
func Numbers[Text string | []byte](lock Text) Option {
	content := string(lock)
	return Option{func(s *settings) { s.lock = content }}
}

// Mount serves the services of srv in the protobuf package pkg, behind the server's middleware. Register the services
// first: later ones are not served. Mount logs each method that gRPC cannot carry, with the reason.
//
// It fails if a field has no number in the lock file, or has changed in a way that old clients would misread. There is one
// exception, so that the test which writes the lock file can build its server: while STRUCTRPC_GRPC is "update" and
// numbers are missing, Mount serves nothing and succeeds.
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
	return described.source.Text(), nil
}

// description is the schema of one protobuf package, in each form that is needed.
type description struct {
	*schema.Schema
	relay  *relay.Relay
	logger *slog.Logger
	// source gives the .proto text. file is the same descriptor, checked and linked by the protobuf library.
	source *schema.File
	file   protoreflect.FileDescriptor
}

func (d *description) packageName() string { return string(d.file.Package()) }

var (
	packageSyntax = regexp.MustCompile(`^[A-Za-z]\w*(\.[A-Za-z]\w*)*$`)
	errUnnumbered = errors.New("the lock file lacks numbers")
)

// describe checks the arguments of Mount or Proto, and builds the schema.
func describe(srv *framework.Server, pkg string, opts []Option) (*description, error) {
	var s settings
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	if srv == nil || srv.NumServices() == 0 {
		return nil, errors.New("the server has no services: register them first")
	}
	if !packageSyntax.MatchString(pkg) || isReservedPackage(pkg) {
		return nil, fmt.Errorf(`%q cannot be the package: give a name of your own, such as "shop.v1"`, pkg)
	}
	return newDescription(srv, schema.Naming{Package: pkg}, s.lock)
}

// isReservedPackage reports whether pkg could clash with health, reflection, the well-known types or the error details.
func isReservedPackage(pkg string) bool {
	root, _, _ := strings.Cut(pkg, ".")
	return root == "grpc" || strings.HasPrefix(pkg, "google.protobuf") || strings.HasPrefix(pkg, "google.rpc")
}

func newDescription(srv *framework.Server, naming schema.Naming, lockText string) (*description, error) {
	d := &description{relay: relay.New(srv, protocol), logger: srv.Logger()}
	var err error
	d.Schema, err = schema.New(srv, d.relay, lockText)
	if err != nil {
		return nil, err
	}
	if len(d.Unnumbered) > 0 {
		return nil, fmt.Errorf("%w, for %s. Add a test that calls grpctest.Lock, give its file to grpc.Numbers, and run: %s",
			errUnnumbered, d.SomeUnnumbered(), lock.UpdateCommand+" ./...")
	}
	d.source = d.Describe(naming)
	d.file, err = protodesc.NewFile(d.source.FileDescriptorProto, protoregistry.GlobalFiles) // for the well-known types
	return d, err
}
