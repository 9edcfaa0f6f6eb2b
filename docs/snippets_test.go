package docs_test

import (
	"errors"
	"go/parser"
	"go/scanner"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// tokensOf returns code without its layout and comments, with a space on both sides of every token.
func tokensOf(code string) string {
	var lexer scanner.Scanner
	lexer.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), nil, 0)
	tokens := []string{""}
	for {
		_, kind, text := lexer.Scan()
		switch {
		case kind == token.EOF:
			return strings.Join(tokens, " ") + " "
		case kind == token.SEMICOLON:
		case kind.IsLiteral():
			tokens = append(tokens, text)
		default:
			tokens = append(tokens, kind.String())
		}
	}
}

// parseSnippet accepts declarations or statements. A mixture could not be pasted anywhere.
func parseSnippet(code string) error {
	var failures error
	for _, file := range []string{"package p\n" + code, "package p\nfunc _() {\n" + code + "\n}"} {
		_, err := parser.ParseFile(token.NewFileSet(), "", file, 0)
		if err == nil {
			return nil
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

// A Go block must parse as it stands, and each of its paragraphs must be part of a file that is compiled with the tests.
func TestCodeInTheDocsIsCompiled(t *testing.T) {
	var sources []string
	for _, source := range filesNamed(t, ".go") {
		sources = append(sources, tokensOf(source))
	}
	block := regexp.MustCompile("(?s)```go\n(.*?)```")
	for page, text := range filesNamed(t, ".md") {
		if strings.HasSuffix(page, "tutorial.md") {
			continue // TestTutorial builds and runs its code
		}
		for _, match := range block.FindAllStringSubmatch(text, -1) {
			code := match[1]
			if strings.HasPrefix(code, "package main") && filepath.Base(page) == "README.md" {
				continue // the test at the top level builds and runs the README's program
			}
			if err := parseSnippet(code); err != nil {
				t.Errorf("%s has code that does not parse:\n%s\n%v", page, code, err)
			}
			for paragraph := range strings.SplitSeq(code, "\n\n") {
				wanted := tokensOf(paragraph)
				if !slices.ContainsFunc(sources, func(source string) bool { return strings.Contains(source, wanted) }) {
					t.Errorf("%s has code that no Go file has:\n%s", page, paragraph)
				}
			}
		}
	}
}

func TestBrokenSnippetsAreRefused(t *testing.T) {
	for _, code := range []string{`framework.Timeout(time.Second),`, `func (Calc) Add(a, b int) int {`, `f(…)`, "func f() {}\n\nf()"} {
		if parseSnippet(code) == nil {
			t.Errorf("%s parses", code)
		}
	}
}
