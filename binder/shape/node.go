package shape

import (
	"fmt"
	"iter"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/internal/optional"
	"github.com/structrpc/structrpc/binder/internal/own"
)

// Node is a type as requests give it, or as replies hold it. Nodes form a graph, which has a cycle wherever a type
// contains itself. The graph is shared and safe for concurrent use: read it, and change nothing in it.
type Node struct {
	Type reflect.Type
	Kind Kind
	// ReadsJSON and the next three say which methods of its own the type has, on either receiver.
	ReadsJSON, ReadsText, WritesJSON, WritesText bool

	// Elem is what a pointer, list, map or Optional holds, and Key a map's key. Fields are a struct's.
	// A type that reads or writes itself has them too, by its Go kind, but they then say nothing about the wire.
	Key, Elem *Node
	Fields    []*Property
	// Rest is the field with the json option embed that holds the members which no other field names, if any.
	Rest *Property
	// Members are an Enum's.
	Members []Member
	// Tag is the name of the member that tells which of a OneOf's Variants an object is. They are sorted by name.
	Tag      string
	Variants []Variant

	// Flaw says why no request can fill the type, or no reply hold it, and how to mend that. It completes a sentence
	// that begins with a field's name. It is empty if the type itself is sound, whatever its parts are.
	Flaw string

	model   *Model
	isInput bool
	look    func() *look
	writer  func() *writer
}

// Variant is one of a union's types.
type Variant struct {
	Name string
	Node *Node
}

// Property is a field, or a method's parameter, within a graph.
type Property struct {
	Field
	Node *Node
	// Checks are the rules in force: those of the validate tag, or "-" if an embedded struct turns them off.
	Checks Rules
	// Embeddings are the structs that Index passes through, the outermost first.
	Embeddings []Embedding
	// IsQuoted says that the json option string has its effect: the value is written inside a JSON string.
	IsQuoted bool
	// OmitsEmpty and OmitsZero are the json options omitempty and omitzero.
	OmitsEmpty, OmitsZero bool
	// Example is the text of the example tag, written as a default is.
	Example string
	// XML is the xml tag. It is zero for a plain parameter.
	XML XMLTag
	// Parsed is the default as the binder has read it. It is not valid if there is none, or outside a binder's plan.
	Parsed reflect.Value
}

// Embedding is a struct whose fields count as those of the struct round it.
type Embedding struct {
	reflect.StructField
	// HasOption says that it is a named field with the json option embed, and not embedded by Go.
	HasOption bool
	// Checks are the rules of its validate tag. Of an unexported struct's rules only "-" counts.
	Checks Rules
}

// String names the field or parameter, for an error.
func (p *Property) String() string {
	if p.Owner == nil {
		return fmt.Sprintf("parameter %q", p.Name)
	}
	return fmt.Sprintf("field %s.%s", p.Owner, p.GoName)
}

// IsBehindPointer reports whether the field lies in an embedded pointer, so that a reply lacks it while that is nil.
func (p *Property) IsBehindPointer() bool {
	return slices.ContainsFunc(p.Embeddings, func(e Embedding) bool { return e.Type.Kind() == reflect.Pointer })
}

// IsExcused reports whether the field's rules do not apply while an embedded struct that holds it is empty.
func (p *Property) IsExcused() bool {
	return slices.ContainsFunc(p.Embeddings, func(e Embedding) bool {
		return e.Type.Kind() != reflect.Pointer && e.Checks.Has("omitempty", "omitzero")
	})
}

// MayBeOmitted reports whether a reply leaves the field out for some of its values.
func (p *Property) MayBeOmitted() bool {
	isNeverEmpty := p.Type.Kind() == reflect.Struct || p.Type.Kind() == reflect.Array && p.Type.Len() > 0
	return p.OmitsZero || p.OmitsEmpty && !isNeverEmpty || p.Node.Deref().Kind == Optional
}

// Model returns the model that n belongs to.
func (n *Node) Model() *Model { return n.model }

// Deref returns n without its pointers.
func (n *Node) Deref() *Node {
	for n.Kind == Pointer {
		n = n.Elem
	}
	return n
}

// Base returns n without its pointers and Optionals.
func (n *Node) Base() *Node {
	for (n.Kind == Pointer || n.Kind == Optional) && n.Flaw == "" {
		n = n.Elem
	}
	return n
}

// IsOpaque reports whether the type's own methods read it from a request, or write it to a reply.
func (n *Node) IsOpaque() bool { return n.Kind == Text || n.Kind == JSON }

// IsText reports whether a value is one piece of text, as a query gives it or as a map's key is.
func (n *Node) IsText() bool {
	return slices.Contains([]Kind{Bool, Int, Uint, Float, String, Number, Time, Duration, Enum, Text}, n.Kind)
}

// SplitsAtCommas reports whether n is a list that takes 1,2 for two items.
func (n *Node) SplitsAtCommas() bool {
	return n.Elem != nil && slices.Contains([]Kind{Int, Uint, Enum}, n.Elem.Base().Kind)
}

// HasNull reports whether null is one of the type's values. For any other type a null field counts as absent.
func (n *Node) HasNull() bool {
	switch n.Type.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface:
		return true
	default:
		return n.Kind == Optional || n.IsOpaque() && n.Look().HasNull
	}
}

// SoleList returns a method's only parameter if that is a list, for which a body may then be a bare array.
func (n *Node) SoleList() *Property {
	if len(n.Fields) == 1 && n.Fields[0].Owner == nil && n.Fields[0].Node.Base().Kind == List {
		return n.Fields[0]
	}
	return nil
}

// Variant returns the variant of a OneOf that t is, or points to, or that points to t. It reports false if none does.
func (n *Node) Variant(t reflect.Type) (Variant, bool) {
	i := slices.IndexFunc(n.Variants, func(v Variant) bool { return withoutPointer(v.Node.Type) == withoutPointer(t) })
	if i < 0 {
		return Variant{}, false
	}
	return n.Variants[i], true
}

func withoutPointer(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// Fill makes dst, an Optional of n's type, hold a value, and returns the place of that value.
func (*Node) Fill(dst reflect.Value) reflect.Value { return optional.Fill(asOptional(dst)) }

func asOptional(v reflect.Value) optional.Any {
	o, _ := reflect.TypeAssert[optional.Any](own.Addressable(v).Addr())
	return o
}

// All yields n and each node on the wire below it, once, with the first field that leads there. That is nil on the way
// to n's first fields.
func (n *Node) All() iter.Seq2[*Node, *Property] {
	return func(yield func(*Node, *Property) bool) { n.visit(nil, map[*Node]bool{}, yield) }
}

func (n *Node) visit(by *Property, seen map[*Node]bool, yield func(*Node, *Property) bool) bool {
	if n == nil || seen[n] {
		return true
	}
	seen[n] = n.Kind != Unsupported // each use of such a type is a mistake of its own
	if !yield(n, by) {
		return false
	}
	if n.IsText() || n.Kind == JSON || n.Kind == File {
		return true
	}
	for _, v := range n.Variants {
		if !v.Node.visit(by, seen, yield) {
			return false
		}
	}
	for _, p := range n.AllFields() {
		if !p.Node.visit(p, seen, yield) {
			return false
		}
	}
	return n.Key.visit(by, seen, yield) && n.Elem.visit(by, seen, yield)
}

// AllFields returns Fields, and then Rest if there is one.
func (n *Node) AllFields() []*Property {
	if n.Rest == nil {
		return n.Fields
	}
	return append(slices.Clip(n.Fields), n.Rest)
}

// Properties yields the fields of every struct in [Node.All].
func (n *Node) Properties() iter.Seq[*Property] {
	return func(yield func(*Property) bool) {
		for node := range n.All() {
			for _, p := range node.AllFields() {
				if node.Kind == Struct && !yield(p) {
					return
				}
			}
		}
	}
}

// HasBindingTags reports whether a field within n has an alias or a default, which only the binder applies.
func (n *Node) HasBindingTags() bool {
	for p := range n.Properties() {
		if p.HasDefault || len(p.Aliases) > 0 {
			return true
		}
	}
	return false
}

// Holds reports whether n, or anything on the wire below it, is of the given kind.
func (n *Node) Holds(kind Kind) bool {
	for node := range n.All() {
		if node.Kind == kind {
			return true
		}
	}
	return false
}
