// Apilist prints the exported API of the packages named on its command line, sorted, with one fact on each line.
//
// The lines are chosen so that a compatible change only adds some, and a change that could break a program removes at
// least one. The script .ci/api compares them with .ci/api.txt.
package main

import (
	"errors"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
)

const module = "github.com/structrpc/structrpc/"

func main() {
	packages, err := load(os.Args[1:])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Join(list(packages), "\n"))
}

// load compiles the packages with the given import paths, and reads their types from the compiler's output.
func load(paths []string) ([]*types.Package, error) {
	arguments := append([]string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)
	command := exec.Command("go", arguments...) //nolint:gosec // the arguments are the developer's own
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, err
	}
	compiled := map[string]string{}
	for line := range strings.Lines(string(output)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	reader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(compiled[path])
	})
	var packages []*types.Package
	var failures error
	for _, path := range paths {
		pkg, err := reader.Import(path)
		packages = append(packages, pkg)
		failures = errors.Join(failures, err)
	}
	return packages, failures
}

func list(packages []*types.Package) []string {
	var objects []types.Object
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				objects = append(objects, pkg.Scope().Lookup(name))
			}
		}
	}
	var lines []string
	for _, object := range objects {
		name := strings.TrimPrefix(object.Pkg().Path(), module) + "." + object.Name()
		for _, fact := range append(factsOf(object), sealedInterfacesOf(object, objects)...) {
			lines = append(lines, name+": "+fact)
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}
