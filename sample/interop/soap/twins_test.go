package soap_test

import (
	"log/slog"
	"slices"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
)

// services returns the names of the .asmx files.
func services() []string { return []string{"Depot", "Gallery"} }

// newTwins returns one server for the twins of all the C# services.
func newTwins(t *testing.T) *framework.Server {
	t.Helper()
	srv := framework.New(framework.Logger(slog.New(slog.DiscardHandler)))
	must(t, registerDepot(srv))
	must(t, registerGallery(srv))
	must(t, asmx.Mount(srv, slices.Concat([]asmx.Option{asmx.SOAP()}, depotOptions(), galleryOptions())...))
	return srv
}

// params names a method's parameters.
func params(method string, names ...string) framework.ServiceOption {
	return framework.Method(method, framework.Params(names...))
}
