package docs_test

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func architecture(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("architecture.md")
	must(t, err)
	return string(page)
}

// Each path must exist, and so must a function whose name follows it in brackets.
func TestArchitectureNamesRealFiles(t *testing.T) {
	mention := regexp.MustCompile("`((?:binder|handler|framework)/[\\w./]+)`(?: \\(`(\\w+)`\\))?")
	for _, match := range mention.FindAllStringSubmatch(architecture(t), -1) {
		file, function := filepath.Join("..", match[1]), match[2]
		_, err := os.Stat(file)
		if err != nil {
			t.Error(err)
		} else if code, _ := os.ReadFile(file); function != "" && !strings.Contains(string(code), " "+function+"(") {
			t.Errorf("%s has no function %s", file, function)
		}
	}
}

// optInDependencies maps each opt-in package to the packages that it imports, directly or not.
func optInDependencies(t *testing.T) map[string][]string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "go", "list", "-C", "..", "-f", `{{.ImportPath}} {{join .Deps " "}}`,
		"./handler/...", "./framework/...").Output()
	must(t, err)
	dependencies := map[string][]string{}
	for line := range strings.Lines(strings.ReplaceAll(string(output), "github.com/structrpc/structrpc/", "")) {
		packages := strings.Fields(line)
		if name := packages[0]; strings.Contains(name, "/") && !strings.Contains(name, "/internal/") {
			dependencies[name] = packages[1:]
		}
	}
	return dependencies
}

func TestArchitectureSaysWhatEachPackageBuildsOn(t *testing.T) {
	page, dependencies := architecture(t), optInDependencies(t)
	for name, imported := range dependencies {
		var want []string
		for _, other := range imported {
			if _, isOptIn := dependencies[other]; isOptIn {
				want = append(want, "`"+path.Base(other)+"`")
			}
		}
		slices.Sort(want)
		row := regexp.MustCompile("(?m)^\\| `" + name + "` \\|[^|]*\\|([^|]*)\\|").FindStringSubmatch(page)
		if row == nil || strings.TrimSpace(row[1]) != strings.Join(want, ", ") {
			t.Errorf("%s builds on %v, but its row is %q", name, want, row)
		}
	}
}
