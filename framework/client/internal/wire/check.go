package wire

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// Param is an argument's name and type. One with no name is a struct, whose fields are parameters themselves.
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
		n := c.model.Input(p.Type)
		if p.Name != "" {
			k.addName(p.Name)
			k.check(n, fmt.Sprintf("the parameter %q", p.Name), false)
			continue
		}
		for _, f := range n.Deref().Fields {
			if !f.HasOwnSource() {
				k.addName(f.Name)
			}
		}
		k.check(n, "the unnamed parameter", false)
	}
	return k.errs
}

// checker collects the mistakes in the parameters of one func.
type checker struct {
	inQuery bool
	seen    map[visit]bool
	// names has the parameters' names in lower case.
	names map[string]bool
	errs  []error
}

// visit includes isItem, because a type with a file can be sent by itself but not in a list.
type visit struct {
	node   *shape.Node
	isItem bool
}

func (k *checker) addName(name string) {
	if k.names[strings.ToLower(name)] {
		k.addMistake("two parameters have the name %q, whatever its case: rename one", name)
	}
	k.names[strings.ToLower(name)] = true
}

// check walks a type. isItem says that it lies somewhere in a list or a map.
func (k *checker) check(n *shape.Node, where string, isItem bool) {
	if k.seen[visit{n, isItem}] {
		return
	}
	reason := whyUnsendable(n)
	switch {
	case reason != "":
		k.addMistake("%s %s", where, reason)
	case !isFiles(n):
		k.seen[visit{n, isItem}] = true
		k.checkParts(n, where, isItem)
	case isItem:
		k.addMistake("%s %s", where, filesTooDeep)
	case k.inQuery:
		k.addMistake("%s %s", where, filesNeedBody)
	}
}

func (k *checker) addMistake(format string, args ...any) {
	k.errs = append(k.errs, fmt.Errorf(format, args...))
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
			k.checkSourceTags(f)
			k.check(f.Node, "the "+f.String(), isItem)
		}
	default:
	}
}

// isFiles reports whether n is an upload or a list of them.
func isFiles(n *shape.Node) bool {
	return n.Kind == shape.File || (n.Kind == shape.List && n.Elem.Kind == shape.File)
}

func (k *checker) checkSourceTags(f *shape.Property) {
	switch {
	case f.Header != "" && f.Cookie != "":
		k.addMistake("the %s has both a header and a cookie tag: keep one", f)
	case f.HasOwnSource() && !isToken(f.Label()):
		k.addMistake("the %s names the header or cookie %q: use letters, digits and hyphens", f, f.Label())
	}
}
