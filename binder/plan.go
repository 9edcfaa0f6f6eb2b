package binder

import (
	"errors"
	"fmt"
	"go/token"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/binder/internal/check"
	"github.com/structrpc/structrpc/binder/shape"
)

// Param is one value for a plan to bind.
type Param struct {
	// Name may be empty for one struct, or pointer to one, whose fields are then parameters themselves.
	Name string
	Type reflect.Type
	// Aliases, Default and Rules do what the tags alias, default and validate do for a field.
	Aliases    []string
	Default    string
	HasDefault bool
	Rules      string
	// Example is for documentation, as the tag example is.
	Example string
}

// Plan binds requests to a fixed list of parameters. It is safe for concurrent use.
type Plan struct {
	settings

	// frame is a struct with one field per parameter, so that one allocation holds them all.
	frame reflect.Type
	// input and root describe the parameters as callers see them: the named ones, and the unnamed struct's fields.
	input *shape.Node
	root  *structure
	// unnamedAt is the position of the unnamed struct in the frame, or -1.
	unnamedAt int
	// selfDecoding says that the unnamed struct has an UnmarshalJSON method.
	selfDecoding bool
	// aliases lists those of all fields, at any depth, in the order of declaration.
	aliases []string
	checker *check.Checker

	// fields and codecs serve [Args]. fields has the fields at any depth, and codecs maps each reflect.Type that
	// [Args.SetJSON] has met to its *codec.
	fields map[*shape.Property]*field
	codecs sync.Map

	// plainQueries says that the fast path in query.go may be tried. direct is the plan of that in direct.go; tests set
	// it to nil to force the general path.
	plainQueries bool
	direct       *directPlan
	// memoryLeft is the limit on memory, less the frame's size.
	memoryLeft int64
	costs      func() costs

	// states pools *state values.
	states sync.Pool
}

// CanSpread reports whether a parameter of type t may go unnamed, so that its fields are parameters themselves.
// That takes a struct, or a pointer to one. A struct that reads its own JSON needs a field that a request can fill.
func CanSpread(t reflect.Type) bool {
	if shape.Input(t) == shape.Pointer {
		t = t.Elem()
	}
	if shape.Input(t) == shape.JSON && t.Kind() == reflect.Struct {
		fields, _ := shape.InputFields(t)
		return len(fields) > 0
	}
	return shape.Input(t) == shape.Struct
}

// Compile checks the parameters' types, names, defaults and rules, and reports every mistake in them at once.
func Compile(params []Param, opts ...Option) (*Plan, error) {
	if i := slices.IndexFunc(params, func(param Param) bool { return param.Type == nil }); i >= 0 {
		return nil, fmt.Errorf("parameter %d has no type: set its Type", i)
	}
	config, badOptions := newSettings(opts)
	model, badDeclarations := shape.NewModel(config.declarations...)
	p := &Plan{settings: config, unnamedAt: -1}
	c := newCompiler()

	described := p.layOut(c, model, params)
	p.input = model.Params(p.frame, described)
	for _, f := range p.input.Fields {
		if f.Example == "" {
			f.Example = params[f.Index[0]].Example
		}
	}
	p.root = c.structure(p.input)
	c.link()

	p.reportFlaws(c)
	c.checkDefaults(config)
	checker, badRules := check.Compile(p.input, config.rules)
	if err := errors.Join(badOptions, badDeclarations, errors.Join(c.errs...), badRules); err != nil {
		return nil, err
	}
	p.checker = checker
	p.finish(c)
	return p, nil
}

// finish adds the indexes and the fast paths to a plan that has no mistakes.
func (p *Plan) finish(c *compiler) {
	p.fields = make(map[*shape.Property]*field, len(c.fields))
	for _, f := range c.fields {
		p.fields[f.Property] = f
		p.aliases = append(p.aliases, f.Aliases...)
	}
	p.direct = c.planDirect(p)
	p.plainQueries = p.suitsPlainQueries()
	p.memoryLeft = p.boundBytes - sizeOf(p.input)
	p.costs = sync.OnceValue(func() costs { return costsOf(p.input, c.codecs) })
	p.states.New = func() any { return &state{settings: &p.settings} }
}

// layOut makes the frame's type, and returns the parameters as callers see them. The frame's fields have json tags, so
// that the direct path can decode a body into it.
func (p *Plan) layOut(c *compiler, model *shape.Model, params []Param) []shape.Field {
	var described []shape.Field
	slots := make([]reflect.StructField, len(params))
	for i, param := range params {
		slots[i] = reflect.StructField{Name: slotName(param.Name, slots[:i]), Type: param.Type, Tag: `json:"-"`}
		switch {
		case param.Name != "":
			slots[i].Tag = reflect.StructTag(fmt.Sprintf("json:%q", param.Name))
			described = append(described, plainField(param, slots[i].Name, i))
		case p.unnamedAt >= 0 || !CanSpread(param.Type):
			c.errs = append(c.errs, fmt.Errorf("the %s parameter needs a name: only one struct may go without", param.Type))
		case len(param.Aliases) > 0 || param.HasDefault || param.Rules != "":
			c.errs = append(c.errs, fmt.Errorf("the unnamed %s parameter cannot have aliases, a default or rules: "+
				"name it, or tag its fields", param.Type))
		default:
			unnamed := model.Input(param.Type).Deref()
			p.unnamedAt = i
			p.selfDecoding = unnamed.ReadsJSON
			if unnamed.Flaw != "" {
				c.report("the unnamed parameter", "%s", unnamed.Flaw)
			}
			for _, f := range unnamed.AllFields() {
				inFrame := f.Field
				inFrame.Index = slices.Concat([]int{i}, f.Index)
				described = append(described, inFrame)
			}
		}
	}
	p.frame = reflect.StructOf(slots)
	return described
}

// reportFlaws reports the types that no request can fill. An unnamed struct that reads itself may have fields of any
// type, so of its fields only those from a header or a cookie are looked at.
func (p *Plan) reportFlaws(c *compiler) {
	reached := new(*p.input)
	if p.selfDecoding {
		reached.Rest = nil
		reached.Fields = slices.DeleteFunc(slices.Clone(reached.Fields), func(f *shape.Property) bool {
			return f.Owner != nil && !f.HasOwnSource()
		})
	}
	for n, by := range reached.All() {
		if n.Flaw != "" {
			c.report(by.String(), "%s", n.Flaw)
		}
	}
}

// slotName returns the Go name of a parameter's field in the frame. Where possible that is the parameter's name with a
// capital first letter, so that rules such as gtfield can refer to it.
func slotName(name string, earlier []reflect.StructField) string {
	if name != "" {
		name = strings.ToUpper(name[:1]) + name[1:]
	}
	if !token.IsIdentifier(name) || !token.IsExported(name) {
		name = "Unnamed"
	}
	for slices.ContainsFunc(earlier, func(slot reflect.StructField) bool { return slot.Name == name }) {
		name += "_"
	}
	return name
}

// plainField describes a named parameter as a field of the frame.
func plainField(param Param, goName string, position int) shape.Field {
	return shape.Field{
		Name:       param.Name,
		Aliases:    slices.Clone(param.Aliases),
		Type:       param.Type,
		GoName:     goName,
		Index:      []int{position},
		Default:    param.Default,
		HasDefault: param.HasDefault,
		Required:   !param.HasDefault && !mayBeLeftOut(param.Type),
		Rules:      param.Rules,
	}
}

// mayBeLeftOut reports whether a call may omit a plain parameter of type t that has no default.
func mayBeLeftOut(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return true
	default:
		return shape.Input(t) == shape.Struct || shape.Input(t) == shape.Optional
	}
}

// Params returns the parameters as callers see them: the named ones, and the fields of the unnamed struct.
// The first number of each Index is the position in the list that was compiled.
func (p *Plan) Params() []shape.Field {
	params := make([]shape.Field, len(p.root.fields))
	for i, f := range p.root.fields {
		params[i] = f.Field
		params[i].Aliases = slices.Clone(f.Aliases)
		params[i].Index = slices.Clone(f.Index)
		params[i].Options = slices.Clone(f.Options)
	}
	return params
}

// Input returns the graph of the parameters: a Struct node whose fields are those of [Plan.Params].
func (p *Plan) Input() *shape.Node { return p.input }

// Limits returns the limits in force.
func (p *Plan) Limits() Limits { return p.limits }

// BoundBytes returns the limit in force on the memory of one request's values.
func (p *Plan) BoundBytes() int64 { return p.boundBytes }

// IsStrict reports whether the plan refuses unknown parameters.
func (p *Plan) IsStrict() bool { return p.strict }

// CustomRules returns the names of the rules that were added or redefined with [Rule], sorted.
func (p *Plan) CustomRules() []string { return slices.Sorted(maps.Keys(p.rules)) }
