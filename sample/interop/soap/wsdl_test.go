package soap_test

import (
	"encoding/xml"
	"fmt"
	"maps"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestWSDLIsWhatASPNETWrites(t *testing.T) {
	aspnet := startASPNET(t)
	twins := httptest.NewServer(newTwins(t))
	defer twins.Close()
	for _, service := range services() {
		t.Run(service, func(t *testing.T) {
			path := "/" + service + ".asmx?WSDL"
			wantSameWSDL(t, get(t, twins.URL+path), get(t, aspnet+path))
		})
	}
}

func TestWSDLIsTheCapturedOne(t *testing.T) {
	captured, err := os.ReadFile(filepath.Join(needsCaptured(t), "Depot.wsdl"))
	must(t, err)
	twins := httptest.NewServer(newTwins(t))
	defer twins.Close()
	wantSameWSDL(t, get(t, twins.URL+"/Depot.asmx?WSDL"), string(captured))
}

func wantSameWSDL(t *testing.T, ourWSDL, theirWSDL string) {
	t.Helper()
	ours := definitionsIn(t, ourWSDL)
	theirs := definitionsIn(t, theirWSDL)
	for _, name := range slices.Sorted(maps.Keys(theirs)) {
		if ours[name] != theirs[name] {
			t.Errorf("%s differs\nASP.NET:\n%s\nours:\n%s", name, theirs[name], ours[name])
		}
		delete(ours, name)
	}
	for name, definition := range ours {
		t.Errorf("ASP.NET has no %s\nours:\n%s", name, definition)
	}
}

// definitions holds the parts of a WSDL as text, each under a path such as "/definitions/message AddSoapIn".
//
// Types, messages, operations and ports may come in any order, since generated code does not depend on it. Order
// counts within each of them. Prefixes, documentation and the server's address are left out.
type definitions map[string]string

func definitionsIn(t *testing.T, wsdl string) definitions {
	t.Helper()
	root, err := parseXML([]byte(wsdl))
	must(t, err)
	if len(root.find("portType", "operation")) == 0 {
		t.Fatalf("the WSDL has no operations: %s", wsdl)
	}
	all := definitions{}
	all.add("", root, prefixes{})
	return all
}

func (d definitions) add(path string, e element, outer prefixes) {
	scope := outer.within(e)
	name := e.attr("name") + e.attr("targetNamespace") + e.attr("namespace")
	path += strings.TrimSpace("/" + e.XMLName.Local + " " + name)
	if !hasUnorderedChildren(e) {
		d[path] += scope.outline(e, "")
		return
	}
	d[path] += scope.startTag(e)
	for _, child := range withoutDocumentation(e.Children) {
		d.add(path, child, scope)
	}
}

func hasUnorderedChildren(e element) bool {
	return slices.Contains([]string{"definitions", "types", "schema", "portType", "binding", "service"}, e.XMLName.Local)
}

func withoutDocumentation(elements []element) []element {
	return slices.DeleteFunc(slices.Clone(elements), func(e element) bool {
		return e.XMLName.Local == "documentation" || e.XMLName.Local == "annotation"
	})
}

// prefixes maps the prefixes in scope to their namespaces.
type prefixes map[string]string

func (p prefixes) within(e element) prefixes {
	inner := maps.Clone(p)
	for _, a := range e.Attrs {
		if a.Name.Space == "xmlns" {
			inner[a.Name.Local] = a.Value
		}
	}
	return inner
}

// outline spells an element and its descendants, one a line.
func (p prefixes) outline(e element, indent string) string {
	lines := []string{indent + p.startTag(e)}
	for _, child := range withoutDocumentation(e.Children) {
		lines = append(lines, p.within(child).outline(child, indent+"  "))
	}
	return strings.Join(lines, "\n")
}

func (p prefixes) startTag(e element) string {
	var attrs []string
	for _, a := range e.Attrs {
		if a.Name.Space != "xmlns" && a.Name.Local != "xmlns" {
			attrs = append(attrs, a.Name.Local+"="+p.value(a))
		}
	}
	slices.Sort(attrs)
	return fmt.Sprintf("{%s}%s %s", e.XMLName.Space, e.XMLName.Local, strings.Join(attrs, " "))
}

// value returns an attribute's value with a namespace in place of a prefix, and an address without its server.
func (p prefixes) value(a xml.Attr) string {
	switch a.Name.Local {
	case "type", "base", "element", "message", "binding":
		prefix, name, _ := strings.Cut(a.Value, ":")
		return "{" + p[prefix] + "}" + name
	case "location":
		_, path, _ := strings.Cut(strings.TrimPrefix(a.Value, "http://"), "/")
		return path
	default:
		return a.Value
	}
}
