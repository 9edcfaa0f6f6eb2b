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

// arguments returns the bound parameters of fn, named and edited as the options say.
func (c *methodConfig) arguments(fn reflect.Method) []binder.Param {
	var args []binder.Param
	var positions []int
	for i := 1; i < fn.Type.NumIn(); i++ {
		if t := fn.Type.In(i); !c.isSupplied(t) {
			args, positions = append(args, binder.Param{Type: t}), append(positions, i-1)
		}
	}
	needNames := needingNames(args)
	names := c.params
	if !c.hasParams && len(needNames) > 0 {
		names = c.namesInSource(fn, positions, needNames)
	}
	switch len(names) {
	case len(args):
		needNames = allOf(args)
	case len(needNames):
	default:
		c.refuseNames(fn, args, needNames)
		return withStandIns(args, needNames)
	}
	for i, arg := range needNames {
		args[arg].Name = c.checkParamName(names[i], arg)
	}
	c.applyEdits(args)
	return args
}

// needingNames returns the positions of all arguments but a sole struct.
func needingNames(args []binder.Param) []int {
	plain := slices.DeleteFunc(allOf(args), func(i int) bool { return binder.CanSpread(args[i].Type) })
	if len(plain) == len(args)-1 {
		return plain
	}
	return allOf(args)
}

func allOf(args []binder.Param) []int {
	positions := make([]int, len(args))
	for i := range positions {
		positions[i] = i
	}
	return positions
}

// withStandIns lets the other checks go on when the real names are missing.
func withStandIns(args []binder.Param, needNames []int) []binder.Param {
	for _, i := range needNames {
		args[i].Name = standIn(i)
	}
	return args
}

func standIn(position int) string { return fmt.Sprintf("#%d", position+1) }

func hasStandIn(f shape.Field) bool { return strings.HasPrefix(f.Name, "#") }

// namesInSource asks about the receiver as it is declared, and for an [Interface], then about the value behind it.
func (c *methodConfig) namesInSource(fn reflect.Method, positions, wanted []int) []string {
	if c.describer == nil {
		return nil
	}
	names := c.namesOn(fn.Type.In(0), fn, positions, wanted)
	if actual := fn.Func.Type().In(0); names == nil && actual != fn.Type.In(0) {
		return c.namesOn(actual, fn, positions, wanted)
	}
	return names
}

func (c *methodConfig) namesOn(receiver reflect.Type, fn reflect.Method, positions, wanted []int) []string {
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

func (c *methodConfig) refuseNames(fn reflect.Method, args []binder.Param, needNames []int) {
	var examples []string
	for _, i := range needNames {
		examples = append(examples, fmt.Sprintf(`"<%s>"`, args[i].Type))
	}
	fix := fmt.Sprintf("framework.Method(%q, framework.Params(%s))", fn.Name, strings.Join(examples, ", "))
	switch {
	case c.hasParams:
		c.refuse("the number of names in Params is %d, not %d (a context, request, writer, Call, Principal or supplied value "+
			"gets none, and one struct may go without): write %s", len(c.params), len(needNames), fix)
	case c.describer != nil:
		c.refuse("its parameters need names, and the source that was given has none for them: "+
			"embed the file that declares the method and name each parameter there, or add %s", fix)
	default:
		c.refuse("its parameters need names: add %s, or let source.From read them from the code", fix)
	}
}

func (c *methodConfig) checkParamName(name string, position int) string {
	if name == "" || name == "-" || strings.ContainsAny(name, `,"`) || strings.ContainsFunc(name, unicode.IsSpace) {
		c.refuse("%q cannot name a parameter: use a word with no spaces, commas or quotes", name)
		return standIn(position)
	}
	return name
}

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
			c.refuse("%s(%q) names no parameter: use one of [%s], or a tag for a struct's field",
				edit.option, edit.param, strings.Join(known, ", "))
		}
	}
	for i, arg := range args {
		for _, alias := range arg.Aliases {
			c.checkParamName(alias, i)
		}
	}
}
