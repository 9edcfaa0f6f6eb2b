package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"testing"
)

func listOf(t *testing.T, code string) []string {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p; "+code, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return list([]*types.Package{pkg})
}

func TestALineGoesOnlyIfProgramsBreak(t *testing.T) {
	for _, change := range []struct {
		name, before, after string
		breaks              bool
	}{
		{"a function added", "func A() {}", "func A() {}; func B() {}", false},
		{"a parameter renamed", "func A(x int) {}", "func A(y int) {}", false},
		{"a field added", "type T struct{ A int }", "type T struct{ A, B int }", false},
		{"a value receiver", "type T int; func (*T) M() {}", "type T int; func (T) M() {}", false},
		{"a sealed interface grown", "type I interface{ i() }", "type I interface{ i(); M() }", false},
		{"a function removed", "func A() {}; func B() {}", "func A() {}", true},
		{"a parameter added", "func A() {}", "func A(...int) {}", true},
		{"a constraint narrowed", "func A[T any]() {}", "func A[T comparable]() {}", true},
		{"a constant changed", "const A = 1", "const A = 2", true},
		{"a field retyped", "type T struct{ A int }", "type T struct{ A int64 }", true},
		{"a promoted field removed", "type e struct{ A int }; type T struct{ e }", "type T struct{}", true},
		{"no longer comparable", "type T struct{}", "type T struct{ a []int }", true},
		{"a pointer receiver", "type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"an open interface grown", "type I interface{ A() }", "type I interface{ A(); B() }", true},
		{"an option in fewer places", "type I interface{ i() }; type J interface{ I; j() }", "type I interface{ i() }; type J interface{ j() }", true},
	} {
		after := listOf(t, change.after)
		gone := slices.DeleteFunc(listOf(t, change.before), func(line string) bool { return slices.Contains(after, line) })
		if (len(gone) > 0) != change.breaks {
			t.Errorf("%s: these lines went: %q", change.name, gone)
		}
	}
}
