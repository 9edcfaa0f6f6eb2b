package shape

import (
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

	// Flaw says why the type cannot be used in this direction, and how to fix that. It completes a sentence that begins
	// with a field's name. It is about this node alone: a list of channels has no flaw, but its Elem has.
	Flaw string

	model   *Model
	isInput bool
	// look and writer are computed on first use, and once.
	look   func() *look
	writer func() *writer
}

// Variant is one of a union's types.
type Variant struct {
	Name string
	Node *Node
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

// Fill marks dst, an addressable Optional of n's type, as holding a value. It returns that value, for the caller to set.
func (*Node) Fill(dst reflect.Value) reflect.Value { return optional.Fill(asOptional(dst)) }

func asOptional(v reflect.Value) optional.Any {
	o, _ := reflect.TypeAssert[optional.Any](own.Addressable(v).Addr())
	return o
}

// All yields n and each node below it that appears on the wire, once. With each node comes the nearest field on the
// first path that leads to it, which is nil if that path has no field. An Unsupported node is yielded for each use.
func (n *Node) All() iter.Seq2[*Node, *Property] {
	return func(yield func(*Node, *Property) bool) { n.visit(nil, map[*Node]bool{}, yield) }
}

// visit walks the graph depth first. It reports false once yield has asked to stop.
func (n *Node) visit(by *Property, seen map[*Node]bool, yield func(*Node, *Property) bool) bool {
	if n == nil || seen[n] {
		return true
	}
	seen[n] = n.Kind != Unsupported // so that each field of such a type gets its own error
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
