package docs_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"
)

// An assignment or a call before the condition of an if or a switch is easy to miss, and no linter of ours finds it.
func TestInitialisersOnlyDeclareOrSetErr(t *testing.T) {
	files := token.NewFileSet()
	for path, code := range filesNamed(t, ".go") {
		file, err := parser.ParseFile(files, path, code, 0)
		must(t, err)
		for node := range ast.Preorder(file) {
			var initialiser ast.Stmt
			switch node := node.(type) {
			case *ast.IfStmt:
				initialiser = node.Init
			case *ast.SwitchStmt:
				initialiser = node.Init
			}
			if initialiser != nil && !declaresOrSetsErr(initialiser) {
				t.Errorf("%s: give this statement a line of its own", files.Position(initialiser.Pos()))
			}
		}
	}
}

func declaresOrSetsErr(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok {
		return false
	}
	if assignment.Tok == token.DEFINE {
		return true
	}
	for _, target := range assignment.Lhs {
		if name := types.ExprString(target); name != "err" && name != "_" {
			return false
		}
	}
	return true
}
