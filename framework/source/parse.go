package source

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// goPackage is what is kept of one package's files. A name can have several declarations, under build constraints.
type goPackage struct {
	name    string
	types   map[string][]typeDecl
	methods map[member][]methodDecl
}

// member names a method of a type.
type member struct{ typeName, name string }

type typeDecl struct {
	doc string
	// isStruct is set if the declaration spells out its fields.
	isStruct bool
	// fields has the fields' names, and fieldDocs their comments in the same order.
	fields, fieldDocs []string
}

type methodDecl struct {
	doc    string
	params []string
	// first and last are where the declaration begins and ends.
	first, last token.Position
}

func parseAll(code []fs.FS) ([]*goPackage, error) {
	const fix = "write //go:embed *.go above a variable of type embed.FS, and pass that"
	if len(code) == 0 || slices.Contains(code, nil) {
		return nil, errors.New("it was given no files: " + fix)
	}
	var all []*goPackage
	for _, files := range code {
		packages, err := parseTree(files)
		if err != nil {
			return nil, err
		}
		if len(packages) == 0 {
			return nil, errors.New("it was given a file system with no Go file: " + fix)
		}
		all = append(all, packages...)
	}
	return all, nil
}

// parseTree parses the Go files at any depth of files, and groups them by folder and package name.
func parseTree(files fs.FS) (packages []*goPackage, err error) {
	type place struct{ dir, name string }
	byPlace := map[place]*goPackage{}
	positions := token.NewFileSet()
	err = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && isIgnored(entry.Name()):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go" || isIgnored(entry.Name()):
			return nil
		}
		file, err := parseFile(positions, files, name)
		if err != nil {
			return err
		}
		at := place{path.Dir(name), file.Name.Name}
		if byPlace[at] == nil {
			byPlace[at] = &goPackage{name: at.name, types: map[string][]typeDecl{}, methods: map[member][]methodDecl{}}
			packages = append(packages, byPlace[at])
		}
		byPlace[at].addFile(positions, file)
		return nil
	})
	return packages, err
}

// isIgnored reports whether the go command passes over a file or folder of this name.
func isIgnored(name string) bool { return name == "testdata" || name[0] == '.' || name[0] == '_' }

func parseFile(positions *token.FileSet, files fs.FS, name string) (*ast.File, error) {
	text, err := fs.ReadFile(files, name)
	if err != nil {
		return nil, err
	}
	return parser.ParseFile(positions, name, text, parser.ParseComments|parser.SkipObjectResolution)
}

func (p *goPackage) addFile(positions *token.FileSet, file *ast.File) {
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv.NumFields() == 1 {
				key := member{typeName(decl.Recv.List[0].Type), decl.Name.Name}
				p.addMethod(positions, key, decl, decl.Type, docText(decl.Doc))
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				spec, isType := spec.(*ast.TypeSpec)
				if !isType {
					continue
				}
				if spec.Doc == nil && len(decl.Specs) == 1 { // the parser gives the comment above "type" to decl
					spec.Doc = decl.Doc
				}
				p.addType(positions, spec)
			}
		}
	}
}

func (p *goPackage) addType(positions *token.FileSet, spec *ast.TypeSpec) {
	decl := typeDecl{doc: docText(spec.Doc, spec.Comment)}
	switch body := spec.Type.(type) {
	case *ast.StructType:
		decl.isStruct = true
		for _, field := range body.Fields.List {
			for _, name := range namesOf(field, typeName(field.Type)) {
				decl.fields = append(decl.fields, name)
				decl.fieldDocs = append(decl.fieldDocs, docText(field.Doc, field.Comment))
			}
		}
	case *ast.InterfaceType:
		for _, method := range body.Methods.List {
			if signature, ok := method.Type.(*ast.FuncType); ok && len(method.Names) == 1 {
				key := member{spec.Name.Name, method.Names[0].Name}
				p.addMethod(positions, key, method, signature, docText(method.Doc, method.Comment))
			}
		}
	}
	p.types[spec.Name.Name] = append(p.types[spec.Name.Name], decl)
}

func (p *goPackage) addMethod(positions *token.FileSet, key member, whole ast.Node, signature *ast.FuncType, doc string) {
	decl := methodDecl{
		doc:    doc,
		params: []string{}, // nil would tell package framework that the method is unknown
		first:  positions.Position(whole.Pos()),
		last:   positions.Position(whole.End()),
	}
	for _, param := range signature.Params.List {
		decl.params = append(decl.params, namesOf(param, "")...)
	}
	p.methods[key] = append(p.methods[key], decl)
}

func namesOf(field *ast.Field, ifUnnamed string) (names []string) {
	if len(field.Names) == 0 {
		return []string{ifUnnamed}
	}
	for _, name := range field.Names {
		names = append(names, name.Name)
	}
	return names
}

// typeName returns the bare name in a receiver or an embedded field, such as T in *pkg.T[K, V].
func typeName(expr ast.Expr) string {
	switch expr := ast.Unparen(expr).(type) {
	case *ast.Ident:
		return expr.Name
	case *ast.SelectorExpr:
		return expr.Sel.Name
	case *ast.StarExpr:
		return typeName(expr.X)
	case *ast.IndexExpr:
		return typeName(expr.X)
	case *ast.IndexListExpr:
		return typeName(expr.X)
	}
	return ""
}

// docText returns the first comment that says anything, without its markers and directives.
func docText(comments ...*ast.CommentGroup) string {
	for _, comment := range comments {
		if text := strings.TrimSpace(comment.Text()); text != "" {
			return text
		}
	}
	return ""
}
