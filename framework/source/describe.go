package source

import (
	"fmt"
	"path"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
)

// describer is a framework.Describer that matches compiled types with their declarations.
//
// A file does not say what its import path is, so two packages of one name, such as v1/api and v2/api, can look alike. A
// declaration matches if the names of the package and the type are the same, a struct has the same fields, and a method
// is at the file and line that the binary records for it.
type describer struct {
	packages []*goPackage

	mu sync.Mutex
	// importPaths holds the import path that each parsed package has been matched with. See assignImportPath.
	importPaths map[*goPackage]string
}

// match is a declaration that may be that of a method of owner.
type match struct {
	methodDecl
	pkg   *goPackage
	owner reflect.Type
}

// ParamNames refuses to guess: wrong names would bind arguments to the wrong parameters.
func (d *describer) ParamNames(t reflect.Type, method string) ([]string, error) {
	matches := d.findMethod(t, method)
	if len(matches) == 0 {
		return nil, nil
	}
	found := matches[0]
	differs := func(other match) bool { return !slices.Equal(other.params, found.params) }
	isAmbiguous := slices.ContainsFunc(matches, differs)
	if len(matches) == 1 {
		isAmbiguous = !d.assignImportPath(found.pkg, found.owner.PkgPath())
	}
	if isAmbiguous {
		return nil, fmt.Errorf("package source cannot tell which declaration is that of %s.%s in %q: "+
			"give each service its own source.From in Register, or use Params", found.owner, method, found.owner.PkgPath())
	}
	return slices.Clone(found.params), nil
}

// assignImportPath records that p is the source of the given package. It reports false if p has already been matched with
// another. One of the two matches is then wrong, as when v2/api resembles v1/api and only v1 was embedded.
func (d *describer) assignImportPath(p *goPackage, importPath string) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.importPaths[p] == "" {
		d.importPaths[p] = importPath
	}
	return d.importPaths[p] == importPath
}

// Doc returns "" unless all the declarations that match have the same comment.
func (d *describer) Doc(t reflect.Type, name string) string {
	t = withoutPointer(t)
	var docs []string
	for _, p := range d.packages {
		for _, decl := range p.declarationsOf(t) {
			if name == "" {
				docs = append(docs, decl.doc)
			} else if i := slices.Index(decl.fields, name); i >= 0 {
				docs = append(docs, decl.fieldDocs[i])
			}
		}
	}
	if len(docs) == 0 && name != "" {
		for _, found := range d.findMethod(t, name) {
			docs = append(docs, found.doc)
		}
	}
	docs = slices.Compact(docs)
	if len(docs) != 1 {
		return ""
	}
	return docs[0]
}

// findMethod returns the declarations that may be that of a method of t. It searches embedded fields breadth first, as the
// compiler does for a promoted method, and stops at the first type that declares it.
func (d *describer) findMethod(t reflect.Type, name string) (matches []match) {
	seen := map[reflect.Type]bool{}
	for queue := []reflect.Type{t}; len(queue) > 0; queue = queue[1:] {
		owner := withoutPointer(queue[0])
		if seen[owner] || !hasMethod(owner, name) {
			continue
		}
		seen[owner] = true
		at, isDeclared := locate(owner, name)
		for _, p := range d.packages {
			for _, decl := range p.methodsOf(owner, name) {
				if at.isWithin(decl) {
					matches = append(matches, match{decl, p, owner})
				}
			}
		}
		if len(matches) > 0 || isDeclared || owner.Kind() != reflect.Struct {
			break
		}
		for field := range owner.Fields() {
			if field.Anonymous {
				queue = append(queue, field.Type)
			}
		}
	}
	return matches
}

// declarationsOf returns the declarations in p that t may have been compiled from.
func (p *goPackage) declarationsOf(t reflect.Type) []typeDecl {
	if !strings.HasPrefix(t.String(), p.name+".") {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(p.types[declaredName(t)]), func(decl typeDecl) bool {
		return decl.isStruct && (t.Kind() != reflect.Struct || !slices.Equal(decl.fields, fieldNames(t)))
	})
}

func (p *goPackage) methodsOf(t reflect.Type, name string) []methodDecl {
	if len(p.declarationsOf(t)) == 0 {
		return nil
	}
	return p.methods[member{declaredName(t), name}]
}

// declaredName returns the name of t without type arguments.
func declaredName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}

func fieldNames(t reflect.Type) (names []string) {
	for field := range t.Fields() {
		names = append(names, field.Name)
	}
	return names
}

func withoutPointer(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer && t.Name() == "" {
		return t.Elem()
	}
	return t
}

func hasMethod(t reflect.Type, name string) bool {
	if t.Kind() != reflect.Interface {
		t = reflect.PointerTo(t)
	}
	_, ok := t.MethodByName(name)
	return ok
}

// location is a line within a method, from the tables that even a stripped binary keeps. The zero value means unknown.
type location struct {
	file string
	line int
}

// locate returns where a method of t was compiled from, and whether t is known to declare it and not merely promote it.
func locate(t reflect.Type, name string) (at location, isDeclared bool) {
	for _, receiver := range []reflect.Type{t, reflect.PointerTo(t)} {
		method, ok := receiver.MethodByName(name)
		if !ok || !method.Func.IsValid() {
			continue
		}
		fn := runtime.FuncForPC(method.Func.Pointer())
		file, line := fn.FileLine(fn.Entry())
		switch {
		case file == "<autogenerated>": // a wrapper that the compiler wrote
		case strings.HasSuffix(fn.Name(), "."+name) && strings.Contains(fn.Name(), declaredName(t)):
			return location{path.Base(file), line}, true
		default: // its first instruction is that of an inlined function
			return location{}, true
		}
	}
	return location{}, false
}

// isWithin is true of an unknown location, which rules no declaration out.
func (at location) isWithin(decl methodDecl) bool {
	if at == (location{}) {
		return true
	}
	return at.file == filepath.Base(decl.first.Filename) && decl.first.Line <= at.line && at.line <= decl.last.Line
}
