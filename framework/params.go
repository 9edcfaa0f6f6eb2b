package framework

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// arguments returns the parameters of fn that a request fills, with their names, defaults and rules from the options.
//
// The names come from Params, or else from the source. There may be one for every argument, or one for all but a sole
// struct, which then stays unnamed.
func (c *methodConfig) arguments(fn reflect.Method) []binder.Param {
	var args []binder.Param
	var positions []int // of each of args among all the parameters, not counting the receiver
	for i := 1; i < fn.Type.NumIn(); i++ {
		if t := fn.Type.In(i); !c.isSupplied(t) {
			args = append(args, binder.Param{Type: t})
			positions = append(positions, i-1)
		}
	}
	toName := argsNeedingNames(args)
	names := c.params
	if !c.hasParams && len(toName) > 0 {
		names = c.namesInSource(fn, positions, toName)
	}
	if len(names) == len(args) {
		toName = indexesOf(args)
	}
	if len(names) != len(toName) {
		c.addMissingNamesError(fn, args, toName)
		for _, i := range toName {
			args[i].Name = dummyName(i)
		}
		return args
	}
	for n, i := range toName {
		args[i].Name = names[n]
		if !c.checkParamName(names[n]) {
			args[i].Name = dummyName(i)
		}
	}
	c.applyEdits(args)
	return args
}

// argsNeedingNames returns the indexes of all args, except that of a struct if there is exactly one.
func argsNeedingNames(args []binder.Param) []int {
	others := slices.DeleteFunc(indexesOf(args), func(i int) bool { return binder.CanSpread(args[i].Type) })
	if len(others) == len(args)-1 {
		return others
	}
	return indexesOf(args)
}

func indexesOf(args []binder.Param) []int {
	indexes := make([]int, len(args))
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// dummyName replaces a name that is missing or invalid. Registration will fail, but its other checks can go on.
func dummyName(index int) string { return fmt.Sprintf("#%d", index+1) }

func hasDummyName(f shape.Field) bool { return strings.HasPrefix(f.Name, "#") }

// namesInSource returns the names that the source gives to the wanted arguments, or nil if any is unknown. For an
// [Interface] it tries the interface's declaration first, and then that of the value behind it.
func (c *methodConfig) namesInSource(fn reflect.Method, positions, wanted []int) []string {
	if c.describer == nil {
		return nil
	}
	registered, actual := fn.Type.In(0), fn.Func.Type().In(0)
	names := c.namesDeclaredOn(registered, fn, positions, wanted)
	if names == nil && actual != registered {
		return c.namesDeclaredOn(actual, fn, positions, wanted)
	}
	return names
}

func (c *methodConfig) namesDeclaredOn(receiver reflect.Type, fn reflect.Method, positions, wanted []int) []string {
	declared, err := c.describer.ParamNames(withoutPointer(receiver), fn.Name)
	if err != nil {
		c.errs = append(c.errs, err)
	}
	if len(declared) != fn.Type.NumIn()-1 {
		return nil
	}
	var names []string
	for _, arg := range wanted {
		name := declared[positions[arg]]
		if name == "" || name == "_" {
			return nil
		}
		names = append(names, name)
	}
	return names
}

func withoutPointer(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func (c *methodConfig) addMissingNamesError(fn reflect.Method, args []binder.Param, toName []int) {
	var examples []string
	for _, i := range toName {
		examples = append(examples, fmt.Sprintf(`"<%s>"`, args[i].Type))
	}
	fix := fmt.Sprintf("framework.Method(%q, framework.Params(%s))", fn.Name, strings.Join(examples, ", "))
	switch {
	case c.hasParams:
		c.addErrorf("the number of names in Params is %d, not %d (a context, request, writer, Call, Principal or supplied value "+
			"gets none, and one struct may go without): write %s", len(c.params), len(toName), fix)
	case c.describer != nil:
		c.addErrorf("its parameters need names, and the source that was given has none for them: "+
			"embed the file that declares the method and name each parameter there, or add %s", fix)
	default:
		c.addErrorf("its parameters need names: add %s, or let source.From read them from the code", fix)
	}
}

// checkParamName reports whether name can be that of a parameter, and records an error if not.
func (c *methodConfig) checkParamName(name string) bool {
	hasBadCharacter := strings.ContainsAny(name, `,"`) || strings.ContainsFunc(name, unicode.IsSpace)
	if name == "" || name == "-" || hasBadCharacter {
		c.addErrorf("%q cannot name a parameter: use a word with no spaces, commas or quotes", name)
		return false
	}
	return true
}

// applyEdits applies the options that refer to a parameter by its name, such as Default.
func (c *methodConfig) applyEdits(args []binder.Param) {
	var known []string
	for _, arg := range args {
		if arg.Name != "" {
			known = append(known, arg.Name)
		}
	}
	for _, edit := range c.edits {
		i := slices.IndexFunc(args, func(p binder.Param) bool { return p.Name != "" && strings.EqualFold(p.Name, edit.param) })
		if i >= 0 {
			edit.apply(&args[i])
		} else {
			c.addErrorf("%s(%q) names no parameter: use one of [%s], or a tag for a struct's field",
				edit.option, edit.param, strings.Join(known, ", "))
		}
	}
	for _, arg := range args {
		for _, alias := range arg.Aliases {
			c.checkParamName(alias)
		}
	}
}
