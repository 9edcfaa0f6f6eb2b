package binder

import (
	"cmp"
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
	input *shape.Node
	root  *structure
	// fields has those at any depth, and codecs a *codec for each reflect.Type that [Args.SetJSON] has met.
	fields map[*shape.Property]*field
	codecs sync.Map
	// aliases lists those of all fields, at any depth.
	aliases []string
	// spread is the position of the unnamed struct in the frame, or -1.
	spread int
	// selfDecoding says that the unnamed struct has an UnmarshalJSON method.
	selfDecoding bool
	// plainQueries and direct open the fast paths in query.go and direct.go.
	plainQueries bool
	direct       *directPlan
	// roomBesideFrame is what the frame leaves of the limit on memory.
	roomBesideFrame int64
	costs           func() costs
	checker         *check.Checker
	states          sync.Pool
}

// CanSpread reports whether a parameter of type t may go unnamed.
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
	config, err := newSettings(opts)
	p := &Plan{settings: config, spread: -1}
	model, badTypes := shape.NewModel(config.declarations...)
	c := newCompiler()
	described := p.layOut(c, model, params)
	p.input = model.Params(p.frame, described)
	for _, f := range p.input.Fields {
		f.Example = cmp.Or(f.Example, params[f.Index[0]].Example)
	}
	p.root = c.structure(p.input)
	c.link()
	p.refuseFlaws(c)
	c.checkDefaults(config)
	checker, badRules := check.Compile(p.input, config.rules)
	if err := errors.Join(err, badTypes, errors.Join(c.errs...), badRules); err != nil {
		return nil, err
	}
	p.checker, p.direct, p.plainQueries = checker, c.planDirect(p), p.suitsPlainQueries()
	p.states.New = func() any { return &state{settings: &p.settings} }
	p.fields = make(map[*shape.Property]*field, len(c.fields))
	for _, f := range c.fields {
		p.aliases, p.fields[f.Property] = append(p.aliases, f.Aliases...), f
	}
	p.roomBesideFrame = p.boundBytes - sizeOf(p.input)
	p.costs = sync.OnceValue(func() costs { return costsOf(p.input, c.codecs) })
	return p, nil
}

// layOut makes the frame, and returns the parameters as callers see them.
func (p *Plan) layOut(c *compiler, model *shape.Model, params []Param) []shape.Field {
	var described []shape.Field
	slots := make([]reflect.StructField, len(params))
	for i, param := range params {
		slots[i] = reflect.StructField{Name: slotName(param.Name, slots[:i]), Type: param.Type, Tag: `json:"-"`}
		switch {
		case param.Name != "":
			slots[i].Tag = reflect.StructTag(fmt.Sprintf("json:%q", param.Name))
			described = append(described, plainField(param, slots[i].Name, i))
		case p.spread >= 0 || !CanSpread(param.Type):
			c.errs = append(c.errs, fmt.Errorf("the %s parameter needs a name: only one struct may go without", param.Type))
		case len(param.Aliases) > 0 || param.HasDefault || param.Rules != "":
			c.errs = append(c.errs, fmt.Errorf("the unnamed %s parameter cannot have aliases, a default or rules: "+
				"name it, or tag its fields", param.Type))
		default:
			spread := model.Input(param.Type).Deref()
			p.spread, p.selfDecoding = i, spread.ReadsJSON
			if spread.Flaw != "" {
				c.refuse("the unnamed parameter", "%s", spread.Flaw)
			}
			for _, f := range spread.AllFields() {
				inFrame := f.Field
				inFrame.Index = slices.Concat([]int{i}, f.Index)
				described = append(described, inFrame)
			}
		}
	}
	p.frame = reflect.StructOf(slots)
	return described
}

// refuseFlaws reports the types that no request can fill. An unnamed struct that reads itself may have fields of any type.
func (p *Plan) refuseFlaws(c *compiler) {
	reached := new(*p.input)
	if p.selfDecoding {
		reached.Rest = nil
		reached.Fields = slices.DeleteFunc(slices.Clone(reached.Fields), func(f *shape.Property) bool {
			return f.Owner != nil && !f.HasOwnSource()
		})
	}
	for n, by := range reached.All() {
		if n.Flaw != "" {
			c.refuse(by.String(), "%s", n.Flaw)
		}
	}
}

// slotName is the parameter's name with a capital, where it can be, so that rules such as gtfield can refer to it.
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

func plainField(param Param, goName string, position int) shape.Field {
	kind := param.Type.Kind()
	optional := param.HasDefault || shape.Input(param.Type) == shape.Struct || shape.Input(param.Type) == shape.Optional ||
		kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map
	return shape.Field{
		Name: param.Name, Aliases: slices.Clone(param.Aliases), Type: param.Type, GoName: goName, Index: []int{position},
		Default: param.Default, HasDefault: param.HasDefault, Required: !optional, Rules: param.Rules,
	}
}

// Params returns the parameters as callers see them: the named ones, and the fields of the unnamed struct.
// The first number of each Index is the position in the list that was compiled.
func (p *Plan) Params() []shape.Field {
	params := make([]shape.Field, len(p.root.fields))
	for i, f := range p.root.fields {
		params[i] = f.Field
		params[i].Aliases, params[i].Index = slices.Clone(f.Aliases), slices.Clone(f.Index)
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
