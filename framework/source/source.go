// Package source reads parameter names and doc comments from a service's own Go source, so that methods need no
// [framework.Params] and there is no generated file to go stale.
//
//	//go:embed *.go
//	var code embed.FS
//
//	func main() {
//		srv := framework.New(source.From(code))
//		srv.MustRegister(Calc{})
//	}
//
// Embedded source is inside the binary, where anyone who has the binary can read it.
//
// [From] parses the files once, and keeps only names, comments and line numbers (parse.go). At registration, package
// framework asks about a reflect.Type, and describe.go finds the declaration that the type was compiled from.
package source

import (
	"fmt"
	"io/fs"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

// From returns an option that takes parameter names and documentation from the Go files in code, at any depth.
// It may be given to the server, a service or a method, and [framework.Params] wins over it. Files that cannot be read
// or parsed fail the registration.
func From(code ...fs.FS) framework.Option {
	packages, err := parseAll(code)
	if err != nil {
		// An option cannot return an error, but a module can fail the registration.
		return framework.With(handler.ModuleFunc(func(*handler.Method, *handler.Chain) error {
			return fmt.Errorf("source.From: %w", err)
		}))
	}
	return framework.Describe(&describer{packages: packages, importPaths: map[*goPackage]string{}})
}
