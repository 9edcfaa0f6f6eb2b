package shape

import (
	"encoding"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync"

	"github.com/goccy/go-json/jsontext"
)

// Model compiles types into nodes, under one set of declarations. It compiles each type once for requests and once for
// replies, and is safe for concurrent use. The zero Model has no declarations.
type Model struct {
	declarations []Declaration
	dialect      Dialect
	// compiled maps a nodeKey to its finished *Node.
	compiled sync.Map
	mu       sync.Mutex // lets one goroutine compile at a time
	fullOnce sync.Once
	full     *writer
}

type nodeKey struct {
	typ     reflect.Type
	isInput bool
}

// NewModel returns a model, and the mistakes in its declarations. Of two declarations for one type the later wins.
func NewModel(declarations ...Declaration) (*Model, error) {
	m := &Model{}
	var errs []error
	for _, d := range declarations {
		if err := d.check(); err != nil {
			errs = append(errs, err)
		} else {
			m.declarations = append(m.declarations, d)
		}
	}
	return m, errors.Join(errs...)
}

// Declarations returns those that the model was made with.
func (m *Model) Declarations() []Declaration { return slices.Clone(m.declarations) }

// Input returns t as requests give it.
func (m *Model) Input(t reflect.Type) *Node { return m.node(nodeKey{t, true}) }

// Output returns t as replies hold it.
func (m *Model) Output(t reflect.Type) *Node { return m.node(nodeKey{t, false}) }

// Params returns a request's node for the struct t, but with the given fields in place of t's own. The binder describes
// a method's parameters this way. The node is not cached.
func (m *Model) Params(t reflect.Type, fields []Field) *Node {
	return m.compile(true, func(c *compiler) *Node {
		n := c.newNode(t, Struct)
		c.addFields(n, fields)
		return n
	})
}

func (m *Model) node(key nodeKey) *Node {
	if n := m.known(key); n != nil {
		return n
	}
	return m.compile(key.isInput, func(c *compiler) *Node { return c.node(key.typ) })
}

// known returns the finished node for a key, or nil. It takes no lock.
func (m *Model) known(key nodeKey) *Node {
	stored, _ := m.compiled.Load(key)
	n, _ := stored.(*Node)
	return n
}

// compile runs build under the lock. It publishes the new nodes only when all of them are finished, so no other
// goroutine can see part of a graph. Flaws are found last, since a node's flaw can depend on its parts.
func (m *Model) compile(isInput bool, build func(*compiler) *Node) *Node {
	m.mu.Lock()
	defer m.mu.Unlock()
	c := &compiler{Model: m, isInput: isInput, fresh: map[reflect.Type]*Node{}}
	root := build(c)
	for _, n := range c.fresh {
		if n.Flaw == "" {
			n.Flaw = n.findFlaw()
		}
	}
	for t, n := range c.fresh {
		m.compiled.Store(nodeKey{t, isInput}, n)
	}
	return root
}

// declarationOf returns the last declaration for t, or nil.
func (m *Model) declarationOf(t reflect.Type) *declaration {
	for _, d := range slices.Backward(m.declarations) {
		if d.typ == t {
			return d.declaration
		}
	}
	return nil
}

// compiler makes the nodes of one direction, under the model's lock. The only user code that it runs is that of enums:
// Values, String and MarshalText.
type compiler struct {
	*Model
	isInput bool
	// fresh holds the nodes that are not published yet.
	fresh map[reflect.Type]*Node
}

func (c *compiler) node(t reflect.Type) *Node {
	if n := c.known(nodeKey{t, c.isInput}); n != nil {
		return n
	}
	if n, ok := c.fresh[t]; ok {
		return n
	}
	n := c.newNode(t, c.kindOf(t))
	c.fresh[t] = n // before its parts, so that recursive types end
	c.addParts(n)
	return n
}

// newNode returns a node without parts.
func (c *compiler) newNode(t reflect.Type, kind Kind) *Node {
	n := &Node{
		Type:       t,
		Kind:       kind,
		ReadsJSON:  readsJSON(t),
		ReadsText:  implements[encoding.TextUnmarshaler](t),
		WritesJSON: writesJSON(t),
		WritesText: writesText(t),
		model:      c.Model,
		isInput:    c.isInput,
	}
	n.look = sync.OnceValue(func() *look { return prober{model: n.model}.lookOf(t) })
	n.writer = sync.OnceValue(func() *writer { return newWriter(n.model, needsOf(n)) })
	return n
}

func (c *compiler) kindOf(t reflect.Type) Kind {
	switch d := c.declarationOf(t); {
	case d != nil && d.variants != nil:
		return OneOf
	case c.isInput:
		return Input(t)
	}
	return Output(t)
}

// addParts links n to the nodes of what it holds. The later cases go by the Go kind, so an opaque type gets parts too:
// the validator looks inside it.
func (c *compiler) addParts(n *Node) {
	switch t := n.Type; {
	case n.Kind == Unsupported, n.Kind == File:
	case n.Kind == Enum:
		n.Members = Members(t)
	case n.Kind == Optional:
		n.Elem = c.node(t.Field(0).Type)
	case n.Kind == OneOf:
		d := c.declarationOf(t)
		n.Tag = d.tag
		for _, name := range slices.Sorted(maps.Keys(d.variants)) {
			n.Variants = append(n.Variants, Variant{name, c.node(d.variants[name])})
		}
	case t.Kind() == reflect.Map:
		n.Key, n.Elem = c.key(t.Key()), c.node(t.Elem())
	case t.Kind() == reflect.Pointer, t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		n.Elem = c.node(t.Elem())
	case t.Kind() == reflect.Struct && c.isInput:
		fields, err := InputFields(t)
		if err != nil && n.Kind == Struct {
			n.Flaw = fmt.Sprintf("has the type %s: %s", t, err)
		}
		c.addFields(n, fields)
	case t.Kind() == reflect.Struct:
		c.addFields(n, OutputFields(t))
	}
}

// key returns the node of a map's key. As in encoding/json, a key's JSON methods do not count, and a key whose Go kind is
// string is written as it is.
func (c *compiler) key(t reflect.Type) *Node {
	n := c.node(t)
	switch {
	case !n.IsOpaque():
		return n
	case c.isInput && n.ReadsText:
		return n
	case !c.isInput && n.WritesText && t.Kind() != reflect.String:
		return c.newNode(t, Text)
	}
	return c.newNode(t, structuralKind(t))
}

func (c *compiler) addFields(n *Node, fields []Field) {
	for _, f := range fields {
		p := c.property(n.Type, f)
		isRest := f.hasEmbedOption() && !f.HasOwnSource() && canHoldRest(f.Type)
		if isRest && n.Rest == nil {
			n.Rest = p
		} else {
			n.Fields = append(n.Fields, p)
		}
	}
}

// property compiles f, whose Index starts at the struct t.
func (c *compiler) property(t reflect.Type, f Field) *Property {
	p := &Property{
		Field:      f,
		Node:       c.node(f.Type),
		Checks:     ParseRules(f.Rules),
		Embeddings: embeddingsOf(t, f.Index),
		IsQuoted:   slices.Contains(f.Options, "string") && canBeQuoted(f.Type),
		OmitsEmpty: slices.Contains(f.Options, "omitempty"),
		OmitsZero:  slices.Contains(f.Options, "omitzero"),
	}
	if f.Owner != nil {
		declared := t.FieldByIndex(f.Index)
		p.Example = declared.Tag.Get("example")
		p.XML = xmlTagOf(declared)
	}
	if slices.ContainsFunc(p.Embeddings, func(e Embedding) bool { return e.Checks.SkipsInside() }) {
		p.Checks = ParseRules("-")
	}
	return p
}

// embeddingsOf returns the structs that index passes through on the way from t to a field.
func embeddingsOf(t reflect.Type, index []int) []Embedding {
	var passed []Embedding
	for i := 1; i < len(index); i++ {
		e := Embedding{StructField: t.FieldByIndex(index[:i])}
		e.HasOption = !e.Anonymous && describe(t, e.StructField, nil).hasEmbedOption()
		if tag := e.Tag.Get("validate"); e.IsExported() || tag == "-" {
			e.Checks = ParseRules(tag)
		}
		passed = append(passed, e)
	}
	return passed
}

// canBeQuoted reports whether the json option string applies: to a bool, number or string, or a pointer to one.
func canBeQuoted(t reflect.Type) bool {
	if t.Name() == "" {
		t = withoutPointer(t)
	}
	return isBasic(t)
}

// canHoldRest reports whether a field of type t with the option embed collects the members that no other field names.
func canHoldRest(t reflect.Type) bool {
	t = withoutPointer(t)
	return t == reflect.TypeFor[jsontext.Value]() || Input(t) == Map && Input(t.Key()) == String
}
