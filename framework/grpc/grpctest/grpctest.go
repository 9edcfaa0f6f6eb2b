// Package grpctest checks and updates the lock file, which holds the numbers of a server's gRPC fields.
//
//	func TestNumbers(t *testing.T) {
//		grpctest.Lock(t, newServer(), "grpc.lock")
//	}
//
// The file belongs in version control. With the environment variable STRUCTRPC_GRPC set to update, the test writes it.
package grpctest

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/framework/internal/textfile"
)

// Lock fails t unless the file is up to date with srv's services, and gives the command that updates it.
//
// An update never changes a number. A field keeps its number through any reordering, and through a rename that has an
// alias. The number of a removed field is never given to another. A change that old clients would misread fails the test
// even in an update.
//
// Lock never overwrites a file that is corrupt or of a newer format, and it calls none of the services' methods.
func Lock(t testing.TB, srv *framework.Server, file string) {
	t.Helper()
	test, _, _ := strings.Cut(t.Name(), "/")
	isWritten, err := checkOrUpdate(srv, file, fmt.Sprintf("%s -run '^%s$'", lock.UpdateCommand, test))
	if err != nil {
		t.Errorf("%s: %v", file, err)
	} else if isWritten {
		t.Logf("recorded the numbers in %s", file)
	}
}

// checkOrUpdate does the work of Lock. command is the one that its errors suggest.
func checkOrUpdate(srv *framework.Server, file, command string) (isWritten bool, err error) {
	if mode := os.Getenv(lock.Variable); mode != "" && !lock.IsUpdating() {
		return false, fmt.Errorf("%s=%q means nothing: use update", lock.Variable, mode)
	}
	if srv == nil || srv.NumServices() == 0 {
		return false, errors.New("the server has no services: register them before grpctest.Lock")
	}
	was, err := textfile.Read(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	numbered, err := schema.New(srv, relay.New(srv, "grpc"), string(was))
	if err != nil {
		return false, err
	}
	now := numbered.Lock.String()
	switch {
	case now == string(was):
		return false, nil
	case lock.IsUpdating():
		return true, textfile.Replace(file, now)
	case len(numbered.Unnumbered) > 0:
		return false, fmt.Errorf("there are no numbers for %s. Record them, and commit the file: %s", numbered.SomeUnnumbered(), command)
	}
	return false, fmt.Errorf("a method or a field has been added, renamed or removed. Record that, and commit the file: %s", command)
}
