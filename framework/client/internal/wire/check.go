package wire

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// Param is an argument's name and type. A struct with no name is spread: its fields are parameters themselves.
type Param struct {
	Name string
	Type reflect.Type
}

const (
	filesNeedBody = "is a file, which a query cannot hold: use the verb POST, PUT or PATCH"
	filesTooDeep  = "is a file below a map or a list of other things: make it a parameter, or a list of files"
)

// Check returns every reason why arguments of these types could not be sent.
func (c *Codec) Check(params []Param, inQuery bool) []error {
	k := checker{inQuery: inQuery, seen: map[visit]bool{}, names: map[string]bool{}}
	for _, p := range params {
		if p.Name != "" {
			k.claim(p.Name)
			k.check(c.model.Input(p.Type), fmt.Sprintf("the parameter %q", p.Name), false)
			continue
		}
		for _, f := range c.model.Input(p.Type).Deref().Fields {
			if !f.HasOwnSource() {
				k.claim(f.Name)
			}
		}
		k.check(c.model.Input(p.Type), "the unnamed parameter", false)
	}
	return k.errs
}

type checker struct {
	inQuery bool
	seen    map[visit]bool
	names   map[string]bool
	errs    []error
}

type visit struct {
	node   *shape.Node
	isItem bool
}

func (k *checker) claim(name string) {
	if k.names[strings.ToLower(name)] {
		k.errs = append(k.errs, fmt.Errorf("two parameters have the name %q, whatever its case: rename one", name))
	}
	k.names[strings.ToLower(name)] = true
}

// check walks a type. isItem says that it lies somewhere in a list or a map.
func (k *checker) check(n *shape.Node, where string, isItem bool) {
	if k.seen[visit{n, isItem}] {
		return
	}
	flaw := flawOf(n)
	switch {
	case flaw != "":
	case isFiles(n) && isItem:
		flaw = filesTooDeep
	case isFiles(n) && k.inQuery:
		flaw = filesNeedBody
	case isFiles(n):
	default:
		k.seen[visit{n, isItem}] = true
		k.checkParts(n, where, isItem)
	}
	if flaw != "" {
		k.errs = append(k.errs, fmt.Errorf("%s %s", where, flaw))
	}
}

func (k *checker) checkParts(n *shape.Node, where string, isItem bool) {
	switch n.Kind {
	case shape.Pointer, shape.Optional:
		k.check(n.Elem, where, isItem)
	case shape.Map:
		k.check(n.Key, where, true)
		k.check(n.Elem, where, true)
	case shape.List:
		k.check(n.Elem, where, true)
	case shape.OneOf:
		for _, v := range n.Variants {
			k.check(v.Node, where, isItem)
		}
	case shape.Struct:
		for _, f := range n.AllFields() {
			if flaw := ownSourceFlaw(f); flaw != "" {
				k.errs = append(k.errs, fmt.Errorf("the %s %s", f, flaw))
			}
			k.check(f.Node, "the "+f.String(), isItem)
		}
	default:
	}
}

// isFiles reports whether n is an upload or a list of them.
func isFiles(n *shape.Node) bool {
	return n.Kind == shape.File || n.Kind == shape.List && n.Elem.Kind == shape.File
}

func ownSourceFlaw(f *shape.Property) string {
	switch {
	case f.Header != "" && f.Cookie != "":
		return "has both a header and a cookie tag: keep one"
	case f.HasOwnSource() && !isToken(f.Label()):
		return fmt.Sprintf("names the header or cookie %q: use letters, digits and hyphens", f.Label())
	}
	return ""
}
